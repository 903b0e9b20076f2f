/* How a text table is written: its separator, its header and its columns. */
#ifndef AORESP_TOOLS_DIALECT_H
#define AORESP_TOOLS_DIALECT_H

#include "reader.h"

typedef struct {
    size_t first_line;   /* of data. What comes before is a title, a header or a count. */
    size_t rows;         /* of data, counted only up to a few dozen */
    size_t width;        /* fields in a row, counted only up to MAX_COLUMNS + 1 */
    size_t cells;        /* the same in the first row, with the empty ones at its end */
    size_t count;        /* of rows, as promised */
    text_t header;       /* the line of names; empty if there is none */
    size_t header_width; /* names in it, which should be as many as fields in a row */
    text_t names[MAX_COLUMNS + 1];
    bool numeric[MAX_COLUMNS + 1];
    char separator;    /* ' ' stands for any run of blanks */
    bool row_names;    /* the first column counts or names the rows */
    bool numbered;     /* it rises, or has a whole number of its own for each row */
    bool counted;      /* a line with the number of rows comes first, as in PTS */
    bool has_classes;  /* a column headed "label" repeats itself */
    bool points_first; /* x, y and z lead, and the rest are attributes */
} dialect_t;

/* fields.c */

/* The line without blanks at its ends and without a comment. Empty if it holds only separators. */
text_t content_of(text_t line, char separator);
/* Takes a field, without its quotes and blanks. `line->at` is NULL once the last is taken. */
bool next_field(text_t *line, char separator, text_t *field);
/* Splits into at most MAX_COLUMNS + 1 fields, and leaves out empty ones at the end. */
size_t split_fields(text_t line, char separator, text_t *fields);

/* parse_number(), which also takes thousands separators before a decimal mark. */
number_form parse_cell(text_t cell, double *value);

/* header.c. Takes `line` for the header if it has a name for each column. Names of coordinates win
 * over a later line, such as one of units. */
void offer_header(text_t line, bool is_comment, dialect_t *dialect);

/* dialect.c. Looks at the first lines, and leaves the reader where it was. */
bool sniff_dialect(reader_t *reader, dialect_t *dialect);

#endif
