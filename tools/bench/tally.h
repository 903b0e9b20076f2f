/* The trials of one row of `aoresp bench`, and how the row is printed. */
#ifndef AORESP_TOOLS_TALLY_H
#define AORESP_TOOLS_TALLY_H

#include "common/cli.h"
#include "common/scene.h"

enum { MAX_STAGES = 48 };

typedef struct {
    aoresp_context *context;
    aoresp_options options;
    uint64_t trials, max_matches;
    bool csv, profile, strict;
    bool has_printed;
    const char *stage_names[MAX_STAGES];
    meter_t meter;
} bench_t;

typedef struct {
    aoresp_points source, target;
    aoresp_options options;
    const truth_t *truths;            /* options.max_models of them */
    double max_degrees, max_distance; /* of a success */
} trial_t;

typedef struct {
    const char *name;
    size_t models, trials, solved, vouched, wrong;
    double matches, outliers; /* summed over the trials */
    double *errors, *times;
    double stage_seconds[MAX_STAGES];
} tally_t;

/* These return 0 or, after a complaint, an exit status. */
int tally_begin(tally_t *tally, const char *name, size_t models, size_t max_trials);
int tally_run(bench_t *bench, tally_t *tally, const trial_t *trial, double outliers);
/* Makes scene number `i` of a row, and runs it. */
int tally_synthetic(bench_t *bench, tally_t *tally, size_t count, double outliers, uint64_t i);
/* Prints the row unless `status` is a failure, frees the tally and hands the status on. */
int tally_end(bench_t *bench, tally_t *tally, int status);

void tally_free(tally_t *tally);

/* pairs.c: one row for each set in a folder of real pairs. */
int bench_pairs(bench_t *bench, const char *path);

#endif
