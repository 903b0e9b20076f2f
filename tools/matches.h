/* Turns the files of `aoresp estimate` into matched points and weights. */
#ifndef AORESP_TOOLS_MATCHES_H
#define AORESP_TOOLS_MATCHES_H

#include "cli.h"
#include "read/read.h"

typedef struct {
    const char *source; /* the pairs, if there is no target */
    const char *target, *indices, *weights, *columns;
    bool one_based, transposed;
} match_files_t;

typedef struct {
    aoresp_points source, target;
    float *weights;
    table_t tables[2];
} matches_t;

/* Returns 0 or, after a complaint, an exit status. Free the matches either way. */
int load_matches(const match_files_t *files, matches_t *matches);
void free_matches(matches_t *matches);

#endif
