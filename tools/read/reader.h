/* What the readers of the formats share. */
#ifndef AORESP_TOOLS_READER_H
#define AORESP_TOOLS_READER_H

#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "read.h"

enum {
    MAX_COLUMNS = 256,
    MAX_LINE_BYTES = 64 << 20 /* a row of a 3 x N table of two million points */
};

/* Bytes that need not end in NUL. */
typedef struct {
    const char *at, *end;
} text_t;

typedef struct {
    const request_t *request;
    table_t *table;
    text_t rest;
    size_t line; /* of the last line taken; 0 in binary data */
} reader_t;

static inline size_t text_length(text_t text)
{
    return (size_t)(text.end - text.at);
}

static inline bool text_starts(text_t text, const char *start)
{
    return text_length(text) >= strlen(start) && memcmp(text.at, start, strlen(start)) == 0;
}

static inline bool text_is(text_t text, const char *word)
{
    return text_length(text) == strlen(word) && text_starts(text, word);
}

/* In any case. */
static inline bool text_is_like(text_t text, const char *word)
{
    return text_length(text) == strlen(word) && strncasecmp(text.at, word, strlen(word)) == 0;
}

/* The arguments of "%.*s", cut to a length that suits a message. */
#define QUOTED(text) (int)(text_length(text) < 40 ? text_length(text) : 40), (text).at

/* table.c */

/* Sets the table's error, after the file's name and the current line. Returns false. */
__attribute__((format(printf, 2, 3))) bool refuse(reader_t *reader, const char *format, ...);
bool refuse_memory(reader_t *reader);
/* Makes room for `rows` rows in all. */
bool table_reserve(reader_t *reader, size_t rows);
/* Adds a row of the wanted columns. */
bool table_append(reader_t *reader, const double *values);
void table_set(table_t *table, size_t row, size_t column, double value);

/* scan.c */

/* Takes a line that ends in LF, CR LF or CR. False at the end, or with an error if it is too long.
 */
bool next_line(reader_t *reader, text_t *line);
/* Takes a run of bytes that are not blank. */
bool next_word(text_t *line, text_t *word);
text_t trimmed(text_t text);
/* Refuses data after the last row that a header promised. */
bool only_padding_left(reader_t *reader);
bool parse_count(text_t text, size_t *count);

typedef enum { NOT_A_NUMBER, NUMBER_WHOLE, NUMBER_POINT, NUMBER_COMMA, NUMBER_OTHER } number_form;
/* Parses all of `text`, to the nearest double. OTHER has no decimal mark, as "nan" and "1e5". */
number_form parse_number(text_t text, double *value);

/* binary.c */
typedef struct {
    char kind; /* 'f', 'i' or 'u' */
    size_t size;
    bool big_endian;
} scalar_t;

bool scalar_is_known(scalar_t scalar);
double scalar_at(const char *bytes, scalar_t scalar);

/* Row i of a column is at first + i * stride. */
typedef struct {
    const char *first;
    size_t stride;
    scalar_t scalar;
} column_t;

/* Fills the table from the wanted columns, whose rows the caller has checked to lie in the file. */
bool table_from_columns(reader_t *reader, const column_t *columns, size_t rows);

/* columns.c */
typedef struct {
    size_t width;
    const text_t *names; /* NULL if there are none */
    const bool *numeric; /* NULL if all are */
    bool points_first;   /* the format says that x, y and z lead and the rest are attributes */
} heading_t;

/* Are these names of coordinates? */
bool names_coordinates(const text_t *names, size_t width);
/* Finds the wanted columns. */
bool choose_columns(reader_t *reader, heading_t heading, size_t *chosen);
/* The same for a format whose columns always have names, and so are never taken by position. */
bool choose_named_columns(reader_t *reader, heading_t heading, size_t *chosen);
/* Is each point a column of this table, which has no names? Refuses if it could be either. */
bool choose_orientation(reader_t *reader, size_t rows, size_t width, bool *transposed);

/* One for each format. */
bool read_npy(reader_t *reader);
bool read_ply(reader_t *reader);
bool is_pcd(text_t bytes);
bool read_pcd(reader_t *reader);
bool read_text(reader_t *reader);

#endif
