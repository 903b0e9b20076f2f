/* Splits a line of a text table into fields. */
#include "dialect.h"

/* As in #N/A, #DIV/0! and #NAME?. A row that starts with one is no comment. */
static bool is_spreadsheet_error(text_t text)
{
    const char *at = text.at + 1;
    while (at < text.end && ((*at >= 'A' && *at <= 'Z') || *at == '/' || *at == '0'))
        at++;
    return text_starts(text, "#N/A") || text_starts(text, "#NV") ||
           (at > text.at + 1 && at < text.end && (*at == '!' || *at == '?'));
}

text_t content_of(text_t line, char separator)
{
    text_t bare = trimmed(line), nothing = {line.at, line.at};
    bare.at += text_starts(bare, "\"#"); /* a comment that a spreadsheet has quoted */
    if ((text_starts(bare, "#") && !is_spreadsheet_error(bare)) || text_starts(bare, "%") ||
        text_starts(bare, "//"))
        return nothing;
    /* Further on, a # starts a comment only after a blank, since "#N/A" and "#ff0000" are cells.
     */
    for (const char *mark = bare.at; (mark = memchr(mark, '#', (size_t)(bare.end - mark)));
         mark++) {
        if (mark > bare.at &&
            (mark[-1] == ' ' || (mark[-1] == '\t' && (mark + 1 == bare.end || mark[1] == ' ')))) {
            line.end = bare.end = mark;
            break;
        }
    }
    const char *at = bare.at;
    while (at < bare.end && *at && strchr(",;|\t \"", *at))
        at++;
    /* A leading tab is an empty first cell. */
    return at == bare.end ? nothing : separator == '\t' ? line : trimmed(line);
}

static text_t unquoted(text_t field)
{
    field = trimmed(field);
    if (text_length(field) >= 2 && (*field.at == '"' || *field.at == '\'') &&
        field.end[-1] == *field.at)
        return trimmed((text_t){field.at + 1, field.end - 1});
    return field;
}

/* Where a field that starts with a quote ends. A doubled quote stands for one. */
static const char *after_quotes(text_t text)
{
    while (text.at < text.end && *text.at == ' ')
        text.at++;
    const char *at = text.at;
    while (at < text.end && *at == '"') {
        const char *close = memchr(at + 1, '"', (size_t)(text.end - at - 1));
        if (!close)
            return text.at;
        at = close + 1;
    }
    return at;
}

bool next_field(text_t *line, char separator, text_t *field)
{
    if (!line->at)
        return false;
    if (separator == ' ') {
        if (!next_word(line, field))
            return false;
        const char *end = after_quotes((text_t){field->at, line->end});
        line->at = field->end = end > field->end ? end : field->end;
        field->end -= field->end[-1] == ';'; /* the end of a row, in MATLAB */
    } else {
        const char *from = after_quotes(*line),
                   *end = memchr(from, separator, (size_t)(line->end - from));
        *field = (text_t){line->at, end ? end : line->end};
        line->at = end ? end + 1 : NULL;
        field->end -= !end && field->at < field->end && field->end[-1] == ';';
    }
    /* Most fields end in a digit and start with one or a sign, and need no more care. */
    if (field->at == field->end || *field->at < '+' || *field->at > '9' || field->end[-1] < '0' ||
        field->end[-1] > '9')
        *field = unquoted(*field);
    return true;
}

size_t split_fields(text_t line, char separator, text_t *fields)
{
    size_t count = 0;
    while (count <= MAX_COLUMNS && next_field(&line, separator, &fields[count]))
        count++;
    while (count > 0 && text_length(fields[count - 1]) == 0)
        count--;
    return count;
}

static size_t digits_at(const char *at, const char *end)
{
    size_t count = 0;
    while (at + count < end && at[count] >= '0' && at[count] <= '9')
        count++;
    return count;
}

/* Takes out the `mark` between groups of three digits. A decimal mark must follow, to show that it
 * is not one itself. */
static number_form parse_grouped(text_t cell, const char *mark, double *value)
{
    char plain[64];
    size_t sign = text_starts(cell, "-"), length = sign + digits_at(cell.at + sign, cell.end);
    if (text_length(cell) > sizeof plain || length == sign || length > sign + 3)
        return NOT_A_NUMBER;
    memcpy(plain, cell.at, length);
    for (cell.at += length; text_starts(cell, mark); cell.at += 3, length += 3) {
        cell.at += strlen(mark);
        if (digits_at(cell.at, cell.end) != 3)
            return NOT_A_NUMBER;
        memcpy(plain + length, cell.at, 3);
    }
    if (!text_starts(cell, ".") && !text_starts(cell, ","))
        return NOT_A_NUMBER;
    memcpy(plain + length, cell.at, text_length(cell));
    return parse_number((text_t){plain, plain + length + text_length(cell)}, value);
}

number_form parse_cell(text_t cell, double *value)
{
    static const char *const marks[] = {",", ".", "'", " ", "\xc2\xa0", "\xe2\x80\xaf"};
    number_form form = parse_number(cell, value);
    for (size_t i = 0; form == NOT_A_NUMBER && i < sizeof marks / sizeof *marks; i++)
        form = parse_grouped(cell, marks[i], value);
    return form;
}
