/* The sizes of the stages' buffers. */
#ifndef AORESP_WORKSPACE_H
#define AORESP_WORKSPACE_H

#include "input/input.h"

/* What the pool holds, so that it is not drawn twice. */
typedef struct {
    sampling_t sampling;
    uint32_t found_count; /* models whose matches are left out */
    bool even;            /* every clump weight is 1 */
} pool_state_t;

/* The stages' buffers. They only ever grow. */
typedef struct {
    device_t *device;
    buffer_t sample, pool, list, clumps, report, found, votes, peaks, axes, histograms, anchored,
        seeds, ranked, scratch, models, deferred, sums;
    uint32_t stride;   /* floats from one column of the sample or the pool to the next */
    size_t vote_cells; /* that `votes` has room for */
    pool_state_t pool_state;
    void *host_sums; /* room for what `sums` holds */
    size_t host_sums_bytes;
} workspace_t;

enum {
    MAX_BALL_TILES = 30, /* 125^3 cells, the finest that noise of 0.01 rad leaves a peak in */
    MAX_DISC_TILES = 64,
    COARSEST_TILES = 4,
    FIRST_BALL_TILES = 6,
    MAX_CLUMP_BITS = 16, /* a table that stays in a core's cache */
    MAX_AXES = AORESP_MAX_MODELS,
    MAX_SEEDS = 128,      /* also the most teams that use scratch at once */
    ANCHOR_BATCH = 16384, /* anchors in one round */
    VOTE_CELLS = 5 << 20  /* 20 MiB: two copies of the finest ball */
};

/* Reserves all that the longest search of this problem could need, so that a later call on no more
 * matches allocates nothing. Pages that a short search leaves untouched cost a CPU nothing. */
bool aoresp__reserve_workspace(problem_t *problem, input_t *input, workspace_t *work);

void aoresp__free_workspace(workspace_t *work);

#endif
