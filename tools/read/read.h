/* Reads tables of numbers from the files that people have. docs/files.md gives the rules. */
#ifndef AORESP_TOOLS_READ_H
#define AORESP_TOOLS_READ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_WANTED = 6 };

typedef struct {
    const char *path; /* "-" is standard input */
    size_t
        wanted; /* columns: 6 for pairs, 4 for a pose, 3 for points, 2 for indices, 1 for weights */
    const char *columns; /* which, as in --columns; NULL to work it out */
    size_t column_count; /* of those in `columns`, that are for this table */
    bool transposed;     /* each point is a column of the file */
    bool may_be_flat;    /* points may have two coordinates */
    bool is_quiet;       /* its note has been given before */
    bool keep_lines;
    bool keep_faces;         /* of a mesh */
    bool keep_names;         /* of the rows, if a column has them */
    bool has_names;          /* one does, even if they are numbers */
    const char *name_column; /* which, by name or number, up to any comma; NULL to work it out */
} request_t;

typedef struct {
    size_t rows, room;
    size_t wanted;
    bool is_double;
    bool is_flat;        /* each point has two coordinates, and its third repeats the second */
    void *groups[2];     /* packed rows of the first three columns, and of the next three */
    uint32_t *triangles; /* three rows for each; NULL unless it is a mesh */
    size_t triangle_count;
    size_t *lines; /* if asked for and the file has a line for each row: its number */
    char *names;   /* of all rows, each ending in NUL; NULL if there are none */
    size_t name_bytes, name_room;
    size_t columns[MAX_WANTED]; /* those that were taken, from 0 */
    char choice[2][192];        /* for each three of them, in words; empty if there was no choice */
    size_t name_column;
    char name_choice[64]; /* that column in words, if the rows are paired by it */
    char note[160];       /* something that was read in a way that the user should know of */
    char error[1024];
    bool out_of_memory;
} table_t;

/* On failure table->error names the file and the cause. Free the table either way. */
bool read_table(const request_t *request, table_t *table);
bool parse_table(const request_t *request, const char *bytes, size_t size, table_t *table);

typedef struct {
    char text[512];
} place_t;

/* Where a row is, for a message. */
place_t place_of(const char *path, const table_t *table, size_t row);

/* Advice to the system, for a block that is yet to be filled. With it, a large array takes fewer
 * page faults to fill and fewer misses to read. */
void prefer_huge_pages(void *block, size_t bytes);

double table_get(const table_t *table, size_t row, size_t column);
void table_free(table_t *table);

#endif
