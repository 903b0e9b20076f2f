/* The sizes of the stages' buffers. */
#ifndef AORESP_WORKSPACE_H
#define AORESP_WORKSPACE_H

#include "input/input.h"

/* What the pool holds, so that it is not drawn twice. */
typedef struct {
    sampling_t sampling;
    uint32_t found_count; /* models whose matches are left out */
    bool even;            /* every clump weight is 1 */
    bool uncovered;       /* it holds only rows whose target the first model does not cover */
    bool is_unscreened;   /* the sample is drawn, and the pool is yet to be made of it */
} pool_state_t;

/* The stages' buffers. They only ever grow. */
typedef struct {
    device_t *device;
    union {
        struct {
            buffer_t sample, pool, parts, clumps, report, chances, found, votes, peaks, axes,
                histograms, anchored, proposals, ranked, scratch, models, row_marks, sums, marks,
                counter, gain, places;
        };
        buffer_t buffers[22];
    };
    size_t count, capacity, blocks; /* of the problem that they were last reserved for */
    uint32_t stride;    /* floats from one column of the sample or the pool to the next */
    size_t vote_words;  /* that `votes` has room for */
    size_t vote_copies; /* that the last vote has left there; none on a GPU */
    pool_state_t pool_state;
    room_t host_sums; /* for what `sums` or `chances` holds */
} workspace_t;

/* The parts for work that goes from stage to stage. */
typedef struct {
    problem_t *problem;
    input_t *input;
    workspace_t *work;
} job_t;

enum {
    MAX_BALL_TILES = 30, /* 125^3 cells, the finest that noise of 0.01 rad leaves a peak in */
    MAX_DISC_TILES = 64,
    COARSEST_TILES = 4,
    FIRST_BALL_TILES = 6,
    MAX_CLUMP_BITS = 16, /* a table that stays in a core's cache */
    MAX_AXES = AORESP_MAX_MODELS,
    GPU_TEAMS = 512, /* several for each multiprocessor of a large GPU */
    CHANCE_TEAMS = 256,
    MAX_PROPOSALS = 128,  /* also the most teams that use scratch at once */
    ANCHOR_BATCH = 16384, /* anchors in one round */
    VOTE_WORDS = 7 << 20  /* 28 MiB: the finest ball and two copies of it */
};

/* Reserves all that the longest search of this problem could need, so that a later call on no more
 * matches allocates nothing. Pages that a short search leaves untouched cost a CPU nothing. */
bool aoresp__reserve_workspace(const problem_t *problem, const input_t *input, workspace_t *work);

/* The teams that share a pass over `rows` rows: up to `most` on a GPU, and one on a CPU. */
static inline size_t parts_of(const workspace_t *work, size_t rows, size_t part_rows, size_t most)
{
    return work->device->shape == SHAPE_GPU ? larger(1, smaller(blocks_of(rows, part_rows), most))
                                            : 1;
}

/* The teams for a kernel that on a CPU takes its jobs from the workspace's counter. */
static inline size_t teams_for(const workspace_t *work, size_t jobs, double cost)
{
    return work->device->shape == SHAPE_GPU ? jobs
                                            : smaller(jobs, aoresp__cores_for(work->device, cost));
}

/* Queues the zeroing of a buffer's first 32-bit words. */
void aoresp__clear(workspace_t *work, const buffer_t *buffer, size_t words);

void aoresp__free_workspace(workspace_t *work);

#endif
