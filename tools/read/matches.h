/* Turns the files of `aoresp estimate` into matched points and weights. */
#ifndef AORESP_TOOLS_MATCHES_H
#define AORESP_TOOLS_MATCHES_H

#include "common/cli.h"
#include "read.h"

typedef struct {
    const char *source; /* the pairs, if there is no target */
    const char *target, *indices, *weights, *sigmas, *columns, *name_column;
    bool one_based, transposed, by_name;
} match_files_t;

typedef struct {
    aoresp_points source, target;
    float *weights; /* or sigmas */
    table_t tables[2], indices;
    match_files_t files;
} matches_t;

/* The columns that were taken for a side's points, then for its indices and then for its names. */
enum { CHOICES = 6 };
typedef struct {
    const char *role, *path;
    const char *words; /* empty if there was no choice */
    const size_t *columns;
    size_t count;
} choice_t;

choice_t choice_of(const matches_t *matches, size_t index);

/* Returns 0 or, after a complaint, an exit status. Free the matches either way. */
int load_matches(const match_files_t *files, matches_t *matches);
/* The same for a source and a target whose rows are not matched. */
int load_scans(const match_files_t *files, matches_t *matches);
void free_matches(matches_t *matches);

/* The same for one table, and for a 4 x 4 matrix. */
int load_table(request_t request, table_t *table);
int load_pose(const char *path, double *matrix);

/* Of a table's first or second three columns. */
aoresp_points points_of(const table_t *table, size_t group);
aoresp_surface surface_of(const table_t *table, const aoresp_points *points);

#endif
