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
    double row, as_written;
    size_t face, line;
} corner_t;

/* A mesh's faces so far: for each, the count of its corners and then their rows. */
typedef struct {
    uint32_t *words;
    size_t count, room, open; /* `open` is where the last face begins */
    size_t faces, triangles;
    corner_t highest;
} faces_t;

typedef struct {
    const request_t *request;
    table_t *table;
    text_t rest;
    size_t line;    /* of the last line taken; 0 in binary data */
    text_t mapping; /* of the file, if the bytes are one */
    faces_t faces;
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

/* Does the file's name end in this extension, in any case? */
static inline bool is_named(const reader_t *reader, const char *extension)
{
    const char *dot = strrchr(reader->request->path, '.');
    return dot && strcasecmp(dot, extension) == 0;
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
bool table_add_name(reader_t *reader, text_t name);

/* faces.c. `row` counts from 0, and need not have been read yet. */
bool begin_face(reader_t *reader);
bool add_corner(reader_t *reader, double row, double as_written);
/* Checks the indices, and gives the table its triangles. */
bool finish_faces(reader_t *reader);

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

/* Call it for each row, so that a large file is not held twice. */
void give_back_pages(const reader_t *reader, size_t row);

/* Row i of a column is at first + i * stride. */
typedef struct {
    const char *first;
    size_t stride;
    scalar_t scalar;
} column_t;

/* Fills the table from the wanted columns, whose rows the caller has checked to lie in the file. */
bool table_from_columns(reader_t *reader, const column_t *columns, size_t rows);

/* names.c: what a column's name says. */
enum { NAME_BYTES = 48, MAX_GROUPS = 16 };

/* Three columns whose names differ only in the axis that they name. The tag is the rest. */
typedef struct {
    char tag[NAME_BYTES];
    size_t columns[3];
    unsigned seen;
} group_t;

/* The groups of x, y and z, and if those are fewer than `wanted`, of easting, northing and height.
 */
size_t find_groups(const text_t *names, size_t width, size_t wanted, group_t *groups);
/* The groups of x and y alone, whose third column repeats the second. */
size_t find_flat_groups(const text_t *names, size_t width, group_t *groups);
/* Are these names of coordinates? */
bool names_coordinates(const text_t *names, size_t width);
/* Are these three northing, easting and some height? North, east and down are in order as they are.
 */
bool is_northing_first(const text_t *names, const size_t *columns);
/* `list` is words in lower case, with a space on each side. */
bool name_is_among(text_t name, const char *list);
/* Lower for a source than for a target; 0 if the name does not say. */
int side_of(const char *tag);
int side_of_index(text_t name);
bool names_a_score(text_t name);

/* columns.c */
typedef struct {
    size_t width;
    const text_t *names; /* NULL if there are none */
    const bool *numeric; /* NULL if all are */
    bool numbered;       /* the first column seems to number the rows, or to time them */
    bool points_first;   /* the format says that x, y and z lead and the rest are attributes */
    bool has_classes;    /* a column headed "label" repeats itself, and so names no rows */
} heading_t;

static inline bool is_numeric(heading_t heading, size_t column)
{
    return !heading.numeric || heading.numeric[column];
}

/* Refuses unless just one column has the name, in any case. */
bool find_named(reader_t *reader, heading_t heading, text_t name, size_t *column);
/* Adds its number and name to a list in words. */
void describe_column(char *words, size_t size, heading_t heading, size_t column);
/* Finds the wanted columns, and records them in the table. */
bool choose_columns(reader_t *reader, heading_t heading, size_t *chosen);
/* The same for a format whose columns always have names, and so are never taken by position. */
bool choose_named_columns(reader_t *reader, heading_t heading, size_t *chosen);
/* The same for a format that has x, y and z alone. The second adds such a point. */
bool choose_xyz(reader_t *reader, const char *format, size_t *chosen);
bool append_xyz(reader_t *reader, const double *xyz, const size_t *chosen);
/* Is each point a column of this table, which has no names? Refuses if it could be either. */
bool choose_orientation(reader_t *reader, size_t rows, size_t width, bool *transposed);

/* indices.c. The source's column, and then the target's. */
bool choose_indices(reader_t *reader, heading_t heading, size_t *chosen);

/* row_names.c. Records the column that names the rows in the table, or the width if there is none.
 */
bool choose_name_column(reader_t *reader, heading_t heading);

/* npy_type.c: the "descr" of an .npy header. A plain type is one field without a name. */
typedef struct {
    size_t width, bytes;
    bool is_record;
    bool takes_any_triple; /* for a point, whatever its name */
    text_t names[MAX_COLUMNS];
    char made_names[MAX_COLUMNS][NAME_BYTES];
    scalar_t scalars[MAX_COLUMNS];
    size_t offsets[MAX_COLUMNS];
} npy_type_t;

bool parse_npy_type(reader_t *reader, const char *descr, npy_type_t *type);

/* One for each format. */
bool read_npy(reader_t *reader);
bool is_kitti(const reader_t *reader);
bool read_kitti(reader_t *reader);
bool read_ply(reader_t *reader);
bool is_pcd(text_t bytes);
bool read_pcd(reader_t *reader);
bool is_las(const reader_t *reader);
bool read_las(reader_t *reader);
bool is_obj(const reader_t *reader);
bool read_obj(reader_t *reader);
bool is_binary_stl(const reader_t *reader);
bool read_binary_stl(reader_t *reader);
bool is_text_stl(const reader_t *reader);
bool read_text_stl(reader_t *reader);
bool read_text(reader_t *reader);

#endif
