/* Text tables: CSV, XYZ, PTS and the like. */
#include <math.h>

#include "dialect.h"

typedef struct {
    reader_t *reader;
    dialect_t dialect;
    size_t point_line, comma_line; /* where each decimal mark was first seen */
    bool comma_is_decimal;         /* some comma cannot have been a thousands separator */
} text_reader_t;

/* As in "1,234" and "-12,500", but not in "0,125" or "1,5". */
static bool may_be_thousands(text_t field)
{
    field.at += text_starts(field, "-") || text_starts(field, "+");
    return text_length(field) >= 5 && text_length(field) <= 7 && field.end[-4] == ',' &&
           *field.at != '0';
}

static bool read_number(text_reader_t *t, text_t field, size_t column, double *value)
{
    reader_t *reader = t->reader;
    number_form form = parse_cell(field, value);
    if (text_length(field) == 0 && reader->request->wanted == 2) { /* an index, and no match */
        *value = NAN;
        return true;
    }
    if (text_length(field) == 0)
        return refuse(reader, "column %zu is empty: write nan there to skip the row", column + 1);
    if (form == NOT_A_NUMBER)
        return refuse(
            reader,
            "\"%.*s\" in column %zu is not a number: correct it, or write nan to skip the row",
            QUOTED(field), column + 1);
    if (form == NUMBER_POINT && !t->point_line)
        t->point_line = reader->line;
    if (form == NUMBER_COMMA) {
        t->comma_line = t->comma_line ? t->comma_line : reader->line;
        t->comma_is_decimal |= t->dialect.separator == ';' || !may_be_thousands(field);
    }
    return !t->point_line || !t->comma_line ||
           refuse(reader,
                  "line %zu has a decimal point and line %zu a comma in a number: use one decimal "
                  "mark, and no thousands separators",
                  t->point_line, t->comma_line);
}

/* The next line of data. */
static bool next_row(text_reader_t *t, text_t *row)
{
    const text_t header = t->dialect.header;
    while (next_line(t->reader, row)) {
        if (t->reader->line < t->dialect.first_line)
            continue;
        *row = content_of(*row, t->dialect.separator);
        /* The header comes again where files were joined. */
        bool is_header = text_length(*row) == text_length(header) && header.at &&
                         memcmp(row->at, header.at, text_length(header)) == 0;
        if (text_length(*row) > 0 && !is_header)
            return true;
    }
    return false;
}

static bool wrong_count(reader_t *reader, size_t promised)
{
    return refuse(reader,
                  "the counts in the file promise %zu points, but it holds %zu: it is cut short, "
                  "or a count is wrong",
                  promised, reader->table->rows);
}

/* Empty cells at the end of a row count as far as the table is wide. */
static size_t split_row(const dialect_t *dialect, text_t row, text_t *fields)
{
    size_t width = split_fields(row, dialect->separator, fields);
    if (width == dialect->width || dialect->separator == ' ')
        return width;
    size_t cells = 0;
    for (text_t rest = row;
         cells < dialect->width && next_field(&rest, dialect->separator, &fields[cells]);)
        cells++;
    if (width < dialect->width && cells == dialect->width)
        return cells;
    /* Tabs and spaces get mixed when a file is edited. */
    return dialect->separator == '\t' ? split_fields(row, ' ', fields) : width;
}

static bool is_summary(text_t cell)
{
    static const char *const words[] = {"total", "totals", "sum", "mean", "average"};
    for (size_t i = 0; text_length(cell) > 0 && *cell.at > '9' && i < sizeof words / sizeof *words;
         i++)
        if (text_is_like(cell, words[i]))
            return true;
    return false;
}

static bool read_rows(text_reader_t *t, const size_t *chosen, size_t name_column)
{
    reader_t *reader = t->reader;
    const dialect_t *dialect = &t->dialect;
    size_t promised = dialect->count, more = 0;
    text_t row, fields[MAX_COLUMNS + 1];
    double values[MAX_WANTED];
    while (next_row(t, &row)) {
        size_t width = split_row(dialect, row, fields);
        if (dialect->counted && width == 1 &&
            parse_count(fields[0], &more)) { /* the next scan of a PTS file */
            if (promised != reader->table->rows)
                return wrong_count(reader, promised);
            promised += more;
            continue;
        }
        if (width != dialect->width)
            return refuse(reader,
                          "the line has %zu field%s where the others have %zu: correct it, or "
                          "start it with # (\"%.*s\")",
                          width, width == 1 ? "" : "s", dialect->width, QUOTED(row));
        if (is_summary(fields[0]) || (width > 1 && is_summary(fields[1])))
            return refuse(reader, "this looks like a row of totals: delete it, or start it with #");
        for (size_t k = 0; k < reader->request->wanted; k++)
            if (!read_number(t, fields[chosen[k]], chosen[k], &values[k]))
                return false;
        if (!table_append(reader, values) ||
            (name_column < width && !table_add_name(reader, fields[name_column])))
            return false;
    }
    return !dialect->counted || promised == reader->table->rows || wrong_count(reader, promised);
}

static size_t count_fields(text_t row, char separator)
{
    size_t count = 0, filled = 0;
    for (text_t field; next_field(&row, separator, &field);) {
        count++;
        filled = text_length(field) ? count : filled;
    }
    return filled;
}

/* One line for each coordinate. */
static bool read_transposed(text_reader_t *t)
{
    reader_t *reader = t->reader;
    table_t *table = reader->table;
    text_t row, field;
    for (size_t k = 0; k < table->wanted && next_row(t, &row); k++) {
        size_t count = count_fields(row, t->dialect.separator);
        if (k > 0 && count != table->rows)
            return refuse(reader, "the line has %zu numbers where the first has %zu", count,
                          table->rows);
        if (!table_reserve(reader, count))
            return false;
        table->rows = count;
        for (size_t i = 0; i < count && next_field(&row, t->dialect.separator, &field); i++) {
            double value = 0;
            if (!read_number(t, field, i, &value))
                return false;
            table_set(table, i, k, value);
            if (table->lines)
                table->lines[i] = 0; /* a match has no line of its own */
        }
        if (k + 1 == table->wanted)
            return true;
    }
    return refuse(reader, "it has too few rows of numbers");
}

static bool read_upright(text_reader_t *t)
{
    reader_t *reader = t->reader;
    const dialect_t *dialect = &t->dialect;
    size_t chosen[MAX_WANTED] = {0};
    heading_t heading = {dialect->width,        dialect->header.at ? dialect->names : NULL,
                         dialect->numeric,      dialect->numbered,
                         dialect->points_first, dialect->has_classes};
    if (dialect->width > MAX_COLUMNS)
        return refuse(reader, "it has more columns than the limit of %d, and is not %zu x N",
                      MAX_COLUMNS, reader->request->wanted);
    if (heading.names && dialect->header_width != dialect->width && !reader->request->columns)
        return refuse(reader,
                      "the header has %zu names, but the rows have %zu fields: look for a missing "
                      "column or for decimal commas between commas, or choose with --columns",
                      dialect->header_width, dialect->width);
    return choose_columns(reader, heading, chosen) &&
           (!reader->request->keep_names || choose_name_column(reader, heading)) &&
           read_rows(t, chosen,
                     reader->request->keep_names ? reader->table->name_column : SIZE_MAX);
}

bool read_text(reader_t *reader)
{
    text_reader_t t = {.reader = reader};
    const dialect_t *dialect = &t.dialect;
    bool transposed = false;
    if (!sniff_dialect(reader, &t.dialect))
        return false;
    bool upright =
        !reader->request->transposed &&
        (dialect->counted ||
         (reader->request->has_names && (reader->request->wanted > 1 || dialect->rows > 1)) ||
         (reader->request->wanted == 2 && dialect->header.at) ||
         (dialect->points_first && dialect->width <= 7) ||
         (dialect->header.at && names_coordinates(dialect->names, dialect->width)));
    if ((!upright && !choose_orientation(reader, dialect->rows, dialect->width, &transposed)) ||
        !(transposed ? read_transposed(&t) : read_upright(&t)))
        return false;
    reader->line = t.comma_line;
    return !t.comma_line || t.comma_is_decimal ||
           refuse(reader,
                  "every comma has three digits after it, so it could mark decimals or thousands: "
                  "save the file with decimal points, or with semicolons between the columns");
}
