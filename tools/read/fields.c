/* Splits a line of a text table into fields. */
#include "dialect.h"

text_t content_of(text_t line, char separator)
{
    text_t bare = trimmed(line), nothing = {line.at, line.at};
    bare.at += text_starts(bare, "\"#"); /* a comment that a spreadsheet has quoted */
    if (text_starts(bare, "#") || text_starts(bare, "%") || text_starts(bare, "//"))
        return nothing;
    /* Further on, a # starts a comment only between blanks, since "#N/A" and "#ff0000" are cells.
     */
    for (const char *mark = bare.at; (mark = memchr(mark, '#', (size_t)(bare.end - mark)));
         mark++) {
        if (mark[-1] == ' ' || (mark[-1] == '\t' && (mark + 1 == bare.end || mark[1] == ' '))) {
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
