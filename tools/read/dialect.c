/* Works out a text table's dialect from its first lines. */
#include "dialect.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

enum { PROBE_LINES = 96 };

/* The first lines that are neither empty nor comments. */
typedef struct {
    text_t lines[PROBE_LINES];
    text_t comments[PROBE_LINES]; /* the last comment before each */
    size_t numbers[PROBE_LINES];
    size_t count;
} probe_t;

typedef struct {
    text_t fields[MAX_COLUMNS + 1];
    number_form forms[MAX_COLUMNS + 1];
    double values[MAX_COLUMNS + 1];
    size_t width, numbers;
} row_t;

static bool take_probe(reader_t reader, probe_t *probe)
{
    text_t line, comment = {0};
    probe->count = 0;
    while (probe->count < PROBE_LINES && next_line(&reader, &line)) {
        if (memchr(line.at, '\0', text_length(line)))
            return refuse(&reader, "this is neither text nor .npy, PLY, PCD, LAS or STL: save the "
                                   "points as one of those");
        if (text_length(content_of(line, ' ')) == 0) {
            comment = text_length(trimmed(line)) ? trimmed(line) : comment;
            continue;
        }
        probe->lines[probe->count] = line;
        probe->comments[probe->count] = comment;
        probe->numbers[probe->count++] = reader.line;
        comment = (text_t){0};
    }
    return !reader.table->error[0];
}

static void parse_row(text_t line, char separator, row_t *row)
{
    row->width = split_fields(content_of(line, separator), separator, row->fields);
    row->numbers = 0;
    for (size_t k = 0; k < row->width; k++) {
        row->forms[k] = parse_cell(row->fields[k], &row->values[k]);
        row->numbers += row->forms[k] != NOT_A_NUMBER;
    }
}

/* The one that gives the most numbers. Tabs that give enough win outright, since a cell may hold
 * blanks, unless they leave cells empty, for then they just line the columns up. */
static char choose_separator(const probe_t *probe, size_t wanted)
{
    char best = ' ';
    size_t most = 0;
    row_t row;
    for (const char *separator = "\t ;,|"; *separator; separator++) {
        size_t numbers = 0, gaps = 0, enough = 0;
        for (size_t i = 0; i < probe->count; i++) {
            parse_row(probe->lines[i], *separator, &row);
            numbers += row.numbers;
            enough += row.numbers >= wanted && row.width > 1;
            for (size_t k = 0; k < row.width && row.numbers > 0; k++)
                gaps += text_length(row.fields[k]) == 0;
        }
        if (*separator == '\t' && 2 * gaps >= probe->count)
            continue;
        if (*separator == '\t' && 2 * enough > probe->count)
            return *separator;
        if (numbers > most) {
            most = numbers;
            best = *separator;
        }
    }
    return best;
}

/* Is it a lone number, with only empty cells after it? */
static bool is_cut_short(text_t line, const dialect_t *dialect, const row_t *row)
{
    return row->width == 1 && row->numbers == 1 && dialect->separator != ' ' &&
           memchr(line.at, dialect->separator, text_length(line));
}

/* The commonest width among lines with numbers, and the columns that mostly hold them there. Where
 * rows may have gaps, those cut short by one do not count, and any number does. */
static size_t find_body(const probe_t *probe, bool has_gaps, dialect_t *dialect)
{
    size_t lines_of_width[MAX_COLUMNS + 2] = {0}, numbers_in[MAX_COLUMNS + 1] = {0}, numeric = 0;
    row_t row;
    for (size_t i = 0; i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        if (row.numbers > 0 && !(has_gaps && is_cut_short(probe->lines[i], dialect, &row)) &&
            ++lines_of_width[row.width] >= lines_of_width[dialect->width])
            dialect->width = row.width;
    }
    for (size_t i = 0; i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        for (size_t k = 0; row.width == dialect->width && k < row.width; k++)
            numbers_in[k] += row.forms[k] != NOT_A_NUMBER;
    }
    for (size_t k = 0; k < dialect->width; k++)
        numeric += dialect->numeric[k] =
            has_gaps ? numbers_in[k] > 0 : 2 * numbers_in[k] >= lines_of_width[dialect->width];
    return numeric;
}

/* A mistyped number has more digits than letters, and a missing one has a word of its own. */
static bool stands_for_a_number(text_t field)
{
    long lead = 0;
    for (const char *at = field.at; at < field.end; at++)
        lead += (isdigit((unsigned char)*at) != 0) - (isalpha((unsigned char)*at) != 0);
    return lead > 0 || text_is(field, "?") || text_is(field, "-") ||
           name_is_among(field, " na null none ");
}

/* A first row with a typing error must be refused, and not be taken for a title. */
static bool looks_like_data(const row_t *row, const dialect_t *dialect, size_t numeric)
{
    for (size_t k = 0; numeric == 1 && row->width == dialect->width && k < row->width; k++)
        if (dialect->numeric[k] && stands_for_a_number(row->fields[k]))
            return true;
    if (row->width == dialect->width)
        return row->numbers > 0 && 3 * row->numbers >= numeric;
    return row->numbers >= 2 && row->forms[0] != NOT_A_NUMBER && 2 * row->numbers > row->width;
}

/* pandas names columns 0, 1, 2 and so on, after an empty name for its index. */
static bool is_pandas_header(const row_t *row, const probe_t *probe, size_t line, char separator)
{
    size_t first = text_length(row->fields[0]) == 0;
    for (size_t k = first; k < row->width; k++)
        if (row->forms[k] != NUMBER_WHOLE || row->values[k] != (double)(k - first))
            return false;
    if (first || separator == ' ' || row->width < 3 || line + 1 == probe->count)
        return first;
    /* Without the index, only this tells it from data: below it no number is written whole. */
    row_t next;
    for (size_t i = line + 1; i < probe->count; i++) {
        parse_row(probe->lines[i], separator, &next);
        for (size_t k = 0; k < next.width; k++)
            if (next.forms[k] == NUMBER_WHOLE)
                return false;
    }
    return true;
}

static bool has_point_extension(const reader_t *reader)
{
    return is_named(reader, ".xyz") || is_named(reader, ".xyzn") || is_named(reader, ".xyzrgb") ||
           is_named(reader, ".pts");
}

/* Does the first column count the rows, and are the columns after the third colours? */
static void study_body(const probe_t *probe, size_t first, const dialect_t *dialect, bool *counts,
                       bool *colours)
{
    row_t row;
    double before = 0;
    bool fractions = false;
    *counts = probe->count - first > 1;
    *colours = dialect->width == 6 || dialect->width == 7;
    for (size_t i = first; i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        if (row.width != dialect->width)
            continue;
        *counts &= row.forms[0] == NUMBER_WHOLE && (i == first || row.values[0] > before);
        before = row.values[0];
        fractions |= row.values[0] != floor(row.values[0]);
        for (size_t k = row.width - 3; *colours && k < row.width; k++)
            *colours =
                row.values[k] == floor(row.values[k]) && row.values[k] >= 0 && row.values[k] <= 255;
    }
    *colours &= fractions;
}

/* Point numbers are whole and distinct, beside coordinates that are not whole. Times rise. */
static bool is_numbered(const probe_t *probe, size_t first, const dialect_t *dialect, bool *rises)
{
    row_t row;
    double firsts[PROBE_LINES];
    size_t count = 0;
    bool own = true, fractions = false;
    *rises = true;
    for (size_t i = first; i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        if (row.width != dialect->width || row.width < 4)
            continue;
        own &= row.forms[0] == NUMBER_WHOLE;
        for (size_t k = 0; k < count; k++)
            own &= firsts[k] != row.values[0];
        *rises &= count == 0 || row.values[0] > firsts[count - 1];
        firsts[count++] = row.values[0];
        fractions |= row.forms[1] != NUMBER_WHOLE || row.forms[2] != NUMBER_WHOLE;
    }
    *rises &= count > 3;
    return count > 1 && own && fractions;
}

static size_t count_cells(text_t line, char separator)
{
    size_t count = 0;
    line = content_of(line, separator);
    for (text_t field; count < MAX_COLUMNS && next_field(&line, separator, &field);)
        count++;
    return count;
}

static bool labels_repeat(const probe_t *probe, size_t first, const dialect_t *dialect)
{
    size_t column = 0;
    while (column < dialect->width && !name_is_among(dialect->names[column], " label "))
        column++;
    text_t labels[PROBE_LINES];
    row_t row;
    for (size_t i = first; column < dialect->width && i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        if (column >= row.width)
            return true;
        labels[i] = row.fields[column];
        for (size_t k = first; k < i; k++)
            if (text_length(labels[k]) == text_length(labels[i]) &&
                memcmp(labels[k].at, labels[i].at, text_length(labels[i])) == 0)
                return true;
    }
    return false;
}

/* Returns the first line of data, as an index into the probe. */
static size_t skip_preamble(reader_t *reader, const probe_t *probe, size_t numeric,
                            dialect_t *dialect)
{
    row_t row;
    size_t i = 0;
    for (; i < probe->count; i++) {
        parse_row(probe->lines[i], dialect->separator, &row);
        if (reader->request->wanted == 2 && (is_cut_short(probe->lines[i], dialect, &row) ||
                                             (row.width == 2 && row.forms[1] != NOT_A_NUMBER)))
            break;
        if (row.width == 1 && dialect->width >= 3 && parse_count(row.fields[0], &dialect->count)) {
            dialect->counted = true;
        } else if (row.width == dialect->width &&
                   is_pandas_header(&row, probe, i, dialect->separator)) {
            if (text_length(row.fields[0]))
                snprintf(reader->table->note, sizeof reader->table->note,
                         "line %zu numbers the columns, and was read as a header",
                         probe->numbers[i]);
        } else if (looks_like_data(&row, dialect, numeric)) {
            break;
        }
    }
    return i;
}

bool sniff_dialect(reader_t *reader, dialect_t *dialect)
{
    probe_t probe = {0};
    if (!take_probe(*reader, &probe))
        return false;
    *dialect = (dialect_t){.separator = choose_separator(&probe, reader->request->wanted)};
    size_t numeric = find_body(&probe, reader->request->wanted == 2, dialect),
           first = skip_preamble(reader, &probe, numeric, dialect);
    if (probe.count == 0)
        return refuse(reader, "it holds no rows");
    if (first == probe.count) {
        reader->line = probe.numbers[0];
        return refuse(reader, "no row of numbers starts here or in the next %zu lines: \"%.*s\"",
                      probe.count - 1, QUOTED(probe.lines[0]));
    }
    dialect->first_line = probe.numbers[first];
    dialect->rows = probe.count - first;

    bool counts = false, colours = false;
    study_body(&probe, first, dialect, &counts, &colours);
    dialect->row_names = counts || !dialect->numeric[0];
    bool rises = false,
         has_numbers = !dialect->counted && is_numbered(&probe, first, dialect, &rises);
    dialect->cells = count_cells(probe.lines[first], dialect->separator);
    for (size_t i = 0; i < first; i++)
        offer_header(content_of(probe.lines[i], dialect->separator), false, dialect);
    if (probe.comments[first].at)
        offer_header(probe.comments[first], true, dialect);
    dialect->has_classes = dialect->header.at && labels_repeat(&probe, first, dialect);
    counts |= has_numbers;
    dialect->points_first = !counts && (colours || dialect->counted || has_point_extension(reader));
    dialect->numbered = counts || (rises && !dialect->points_first);
    return true;
}
