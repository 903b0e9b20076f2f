#include "cli.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static void print_escaped(FILE *stream, const char *text, bool keep_newlines)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool wide_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        at += wide_control;
        if (wide_control || *at == 0x7f || (*at < ' ' && !(keep_newlines && *at == '\n')))
            fprintf(stream, "\\x%02x", *at);
        else
            fputc(*at, stream);
    }
}

void print_safely(FILE *stream, const char *text)
{
    print_escaped(stream, text, false);
}

static void say(const char *message, bool keep_newlines)
{
    fputs("aoresp: ", stderr);
    print_escaped(stderr, message, keep_newlines);
    fputc('\n', stderr);
}

int complain(int status, const char *format, ...)
{
    char message[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    say(message, false);
    return status;
}

int complain_of(const aoresp_context *context, aoresp_status status)
{
    say(aoresp_message(context), status == AORESP_ERROR_BUILD); /* a build log has many lines */
    return status == AORESP_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_SYSTEM;
}

int out_of_memory(void)
{
    return complain(EXIT_SYSTEM, "there is not enough memory");
}

static void print_field(FILE *stream, const char *text, bool quoted)
{
    fprintf(stream, "%s%s", quoted ? "\"" : "", *text && strchr("=+-@", *text) ? "'" : "");
    for (size_t length = 0; *text; text += length) {
        char run[256];
        length = (size_t)snprintf(run, sizeof run, "%.*s",
                                  (int)(*text == '"' ? 1 : strcspn(text, "\"")), text);
        length = length < sizeof run ? length : sizeof run - 1;
        print_safely(stream, *text == '"' ? "\"\"" : run);
    }
    fputs(quoted ? "\"" : "", stream);
}

void print_cell(FILE *stream, const char *text)
{
    print_field(stream, text, strpbrk(text, ",;\"") != NULL);
}

void print_word(FILE *stream, const char *text)
{
    print_field(stream, text, strpbrk(text, ",;\" #") != NULL);
}

int parse_options(int argc, char **argv, const struct option *options, const char *help,
                  option_handler handle, void *settings)
{
    opterr = 0;
    for (int option = 0, index = 0;
         (option = getopt_long(argc, argv, ":h", options, &index)) != -1;) {
        const char letter[] = {'-', (char)optopt, '\0'}, *word = argv[optind - 1];
        if (option == 'h') {
            fputs(help, stdout);
            return EXIT_FOUND;
        }
        if (option == ':')
            return complain(EXIT_USAGE, "%s needs a value", word);
        if (option == '?')
            return complain(EXIT_USAGE,
                            "cannot make sense of the option %s: see `aoresp %s --help`",
                            strncmp(word, "--", 2) == 0 ? word : letter, argv[0]);
        if (!handle(settings, option, options[index].name, optarg))
            return EXIT_USAGE;
    }
    return GO_ON;
}

bool option_number(const char *name, const char *text, double low, double high, double *value)
{
    char *end = NULL;
    *value = strtod(text, &end);
    if (end == text || *end)
        return !complain(EXIT_USAGE, "--%s needs a number such as 0.05, not \"%s\"", name, text);
    return (*value >= low && *value <= high) || (isinf(low) && isinf(high)) ||
           !complain(EXIT_USAGE, "--%s must be from %g to %g, not %s", name, low, high, text);
}

bool option_whole(const char *name, const char *text, uint64_t low, uint64_t high, uint64_t *value)
{
    char *end = NULL;
    errno = 0;
    *value = strtoull(text, &end, 10);
    bool valid = *text >= '0' && *text <= '9' && errno == 0;
    if (valid && *end) { /* perhaps 1e6 */
        double number = strtod(text, &end);
        valid = !*end && number == floor(number) && number < 0x1p53;
        *value = valid ? (uint64_t)number : 0;
    }
    return (valid && *value >= low && *value <= high) ||
           !complain(EXIT_USAGE,
                     "--%s needs a whole number from %" PRIu64 " to %" PRIu64 ", not \"%s\"", name,
                     low, high, text);
}

bool option_vector(const char *name, const char *text, double *vector)
{
    const char *at = text;
    for (int k = 0; k < 3; k++) {
        char *end = NULL;
        vector[k] = strtod(at, &end);
        if (end == at || *end != (k < 2 ? ',' : '\0'))
            return !complain(EXIT_USAGE, "--%s needs three numbers such as 1.5,0,-2, not \"%s\"",
                             name, text);
        at = end + 1;
    }
    return true;
}

bool option_axis(const char *name, const char *text, double *axis)
{
    return option_vector(name, text, axis) &&
           (axis[0] != 0 || axis[1] != 0 || axis[2] != 0 ||
            !complain(EXIT_USAGE, "--%s is zero: give a direction, such as 0,0,1", name));
}

bool option_word(const char *name, const char *text, const char *const *words, size_t *index)
{
    char choices[256] = "";
    for (*index = 0; words[*index]; ++*index) {
        if (strcmp(text, words[*index]) == 0)
            return true;
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", used ? ", " : "", words[*index]);
    }
    return !complain(EXIT_USAGE, "the %s \"%s\" is unknown: choose from %s", name, text, choices);
}

bool option_method(const char *name, const char *text, aoresp_method *method)
{
    static const char *const words[] = {"auto", "axis-angle", "joint", NULL};
    size_t index = 0;
    bool known = option_word(name, text, words, &index);
    *method = (aoresp_method)index;
    return known;
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    const double *left = a, *right = b;
    return (*left > *right) - (*left < *right);
}

double median_of(double *values, size_t count)
{
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, ascending);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

meter_t meter_start(void)
{
    return (meter_t){.started = isatty(STDERR_FILENO) ? seconds_now() : INFINITY};
}

void meter_show(meter_t *meter, const char *what, double fraction)
{
    const double patience = 1, refresh = 0.1;
    double now = seconds_now();
    if (now - meter->started < patience || now - meter->shown < refresh)
        return;
    fprintf(stderr, "\r%s: %3.0f %%\033[K", what, 100 * fraction);
    meter->shown = now;
    meter->visible = true;
}

void meter_clear(meter_t *meter)
{
    if (meter->visible)
        fputs("\r\033[K", stderr);
    meter->visible = false;
}
