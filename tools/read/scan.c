/* Lines, words and numbers. None of it depends on the locale. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "reader.h"

bool next_line(reader_t *reader, text_t *line)
{
    enum { WINDOW = 512 }; /* so that a file of CR endings is not searched whole for each LF */
    text_t *rest = &reader->rest;
    if (rest->at == rest->end)
        return false;
    reader->line++;
    const char *stop = NULL;
    for (const char *at = rest->at; !stop;) {
        size_t span = (size_t)(rest->end - at) < WINDOW ? (size_t)(rest->end - at) : WINDOW;
        const char *feed = memchr(at, '\n', span);
        const char *carriage = memchr(at, '\r', feed ? (size_t)(feed - at) : span);
        at += span;
        stop = carriage ? carriage : feed ? feed : at == rest->end ? at : NULL;
        if ((stop ? stop : at) - rest->at > MAX_LINE_BYTES)
            return refuse(reader,
                          "the line is longer than the limit of %d MiB: save the points one to a "
                          "line, or as .npy",
                          MAX_LINE_BYTES >> 20);
    }
    *line = (text_t){rest->at, stop};
    rest->at = stop;
    rest->at += text_starts(*rest, "\r\n") ? 2 : stop < rest->end;
    return true;
}

/* The length of the blank at `at`. No-break spaces count, and so do a stray byte-order mark and the
 * end-of-file mark of DOS. */
static inline size_t blank_at(const char *at, const char *end)
{
    unsigned char c = (unsigned char)*at;
    if (c <= ' ')
        return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1a;
    if (c < 0x80)
        return 0;
    text_t text = {at, end};
    return text_starts(text, "\xc2\xa0") ? 2 : text_starts(text, "\xef\xbb\xbf") ? 3 : 0;
}

static const char *after_blanks(text_t text)
{
    for (size_t n = 0; text.at < text.end && (n = blank_at(text.at, text.end));)
        text.at += n;
    return text.at;
}

text_t trimmed(text_t text)
{
    text.at = after_blanks(text);
    for (size_t n = 1; n <= 2 && n <= text_length(text); n++) {
        if (blank_at(text.end - n, text.end) == n) {
            text.end -= n;
            n = 0;
        }
    }
    return text;
}

/* Are all of eight bytes from '!' to 0x7f? Adding 0x5f sets the top bit of just those. */
static inline bool are_printable(const char *at)
{
    const uint64_t ones = 0x0101010101010101u;
    uint64_t bytes = 0;
    memcpy(&bytes, at, sizeof bytes);
    return ((bytes + 0x5f * ones) & ~bytes & 0x80 * ones) == 0x80 * ones;
}

bool next_word(text_t *line, text_t *word)
{
    const char *at = word->at = after_blanks(*line), *end = line->end;
    while (end - at >= 8 && are_printable(at))
        at += 8;
    while (at < end && !blank_at(at, end))
        at++;
    line->at = word->end = at;
    return word->at < word->end;
}

static inline bool digit_at(const char *at, const char *end)
{
    return at < end && (unsigned)(*at - '0') < 10;
}

bool parse_count(text_t text, size_t *count)
{
    *count = 0;
    for (const char *at = text.at; at < text.end; at++) {
        if (!digit_at(at, text.end) || *count > (SIZE_MAX - 9) / 10)
            return false;
        *count = 10 * *count + (size_t)(*at - '0');
    }
    return text.at < text.end;
}

static bool parse_special(text_t text, double *value)
{
    static const struct {
        const char *word;
        double value;
    } words[] = {{"nan", NAN}, {"nan(ind)", NAN}, {"inf", INFINITY}, {"infinity", INFINITY}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (text_is_like(text, words[i].word)) {
            *value = words[i].value;
            return true;
        }
    }
    return false;
}

/* Clinger's fast path, in long double: the digits and the power of ten are both exact, so there is
 * one rounding. It declines when that could tip the second rounding, to double. strtod() alone
 * takes three times as long over a whole file. */
static bool scale_exactly(uint64_t digits, long exponent, double *value)
{
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    if (LDBL_MANT_DIG < 64 || labs(exponent) >= (long)(sizeof powers / sizeof *powers))
        return false;
    long double exact = exponent < 0 ? digits / powers[-exponent] : digits * powers[exponent];
    *value = (double)(exact * (1 + 0x1p-62L));
    return *value == (double)(exact * (1 - 0x1p-62L));
}

static bool parse_slowly(text_t text, double *value)
{
    char copy[512];
    if (text_length(text) >= sizeof copy)
        return false;
    for (size_t i = 0; i < text_length(text); i++)
        copy[i] = (char)(text.at[i] == ',' ? '.' : (text.at[i] | 0x20) == 'd' ? 'e' : text.at[i]);
    copy[text_length(text)] = '\0';
    *value = strtod(copy, NULL);
    return true;
}

/* Takes "e-5", or Fortran's "D-5". */
static bool parse_exponent(text_t text, long *exponent)
{
    size_t size = 0;
    if ((*text.at | 0x20) != 'e' && (*text.at | 0x20) != 'd')
        return false;
    text.at++;
    bool negative = text_starts(text, "-");
    text.at += negative || text_starts(text, "+");
    if (!parse_count(text, &size) || size > 99999)
        return false;
    *exponent += negative ? -(long)size : (long)size;
    return true;
}

/* Appends the digits at *at to *digits, and returns how many there were. */
static inline long take_digits(const char **at, const char *end, uint64_t *digits)
{
    const char *start = *at, *next = start;
    uint64_t number = *digits;
    for (; digit_at(next, end); next++)
        number = 10 * number + (uint64_t)(*next - '0');
    *at = next;
    *digits = number;
    return next - start;
}

static number_form parse_unsigned(text_t text, double *value)
{
    enum { EXACT_DIGITS = 19 };
    number_form form = NUMBER_WHOLE;
    uint64_t digits = 0;
    const char *at = text.at;
    long seen = take_digits(&at, text.end, &digits), exponent = 0;
    long significant = seen == 1 && digits == 0 ? 0 : seen;
    if (at < text.end && (*at == '.' || (*at == ',' && digit_at(at + 1, text.end)))) {
        form = *at++ == '.' ? NUMBER_POINT : NUMBER_COMMA;
        exponent = -take_digits(&at, text.end, &digits);
        seen -= exponent;
        significant -= exponent;
    }
    if (seen == 0)
        return parse_special(text, value) ? NUMBER_OTHER : NOT_A_NUMBER;
    if (at < text.end && !parse_exponent((text_t){at, text.end}, &exponent))
        return NOT_A_NUMBER;
    if (!(significant <= EXACT_DIGITS && scale_exactly(digits, exponent, value)) &&
        !parse_slowly(text, value))
        return NOT_A_NUMBER;
    return at < text.end && form == NUMBER_WHOLE ? NUMBER_OTHER : form;
}

number_form parse_number(text_t text, double *value)
{
    size_t minus = text_starts(text, "-") ? 1 : text_starts(text, "\xe2\x88\x92") ? 3 : 0;
    text.at += minus ? minus : text_starts(text, "+");
    *value = 0;
    number_form form = parse_unsigned(text, value);
    *value = minus ? -*value : *value;
    return form;
}

bool only_padding_left(reader_t *reader)
{
    for (const char *at = reader->rest.at; at < reader->rest.end; at++)
        if (!strchr(" \t\r\n\x1a", *at)) /* which finds NUL too */
            return refuse(reader, "more data follows than the header promises: correct its counts");
    return true;
}
