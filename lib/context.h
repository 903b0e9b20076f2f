/* What a context holds. Names that start with aoresp__ are internal, and are not exported. */
#ifndef AORESP_CONTEXT_H
#define AORESP_CONTEXT_H

#include "algebra.h"
#include "opencl/device.h"
#include "shared.h"

/* One call's options, checked and with the defaults filled in. */
typedef struct {
    aoresp_options options;
    size_t count;
    bool rigid;
    double unit; /* the noise bound as a distance, which is the device's unit of length */
    vec3 source_centre, target_centre; /* the points at the device's origin */
    frame_t frame;
    double progress; /* the highest fraction reported */
} problem_t;

/* A run of rows that fits in one buffer and one launch. */
typedef struct {
    span_t span;
    cl_mem source, target, weights, labels; /* what kernels get; the last two may be NULL */
    buffer_t own_source, own_target, own_weights, own_labels; /* copies or views of host memory */
} chunk_t;

typedef struct {
    chunk_t *chunks;
    size_t chunk_count, chunk_room;
    uint32_t block_rows; /* rows for one team, in a pass over all of them */
    float *staged;       /* packed copies of the source and the target */
    size_t staged_rows;
    int32_t *host_labels;
} input_t;

/* What the pool holds, so that it is not drawn twice. */
typedef struct {
    sampling_t sampling;
    uint32_t found_count; /* models whose matches are left out */
    bool even;            /* every clump weight is 1 */
} pool_state_t;

/* The stages' buffers. They only ever grow. */
typedef struct {
    buffer_t sample, pool, list, clumps, report, found, votes, peaks, axes, histograms, anchored,
        seeds, ranked, scratch, models, deferred, sums;
    uint32_t stride;   /* floats from one column of the sample or the pool to the next */
    size_t vote_cells; /* that `votes` has room for */
    pool_state_t pool_state;
    void *host_sums; /* room for what `sums` holds */
    size_t host_sums_bytes;
} workspace_t;

typedef struct {
    aoresp_status outcome;
    aoresp_model models[AORESP_MAX_MODELS]; /* or the best guess */
    size_t count, skipped;
    aoresp_votes votes;
    void *vote_storage;
} results_t;

struct aoresp_context {
    fault_t fault;
    bool is_open;
    device_t device;
    problem_t problem;
    input_t input;
    workspace_t work;
    results_t results;
};

/* aoresp_create(), with the shape of the kernels chosen by the caller. */
aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape);

static inline size_t blocks_of(size_t count, size_t block)
{
    return (count + block - 1) / block;
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline bool has_flag(const problem_t *problem, uint32_t flag)
{
    return (problem->options.flags & flag) != 0;
}

/* The matches that fix a model. */
static inline size_t minimal_set(const problem_t *problem)
{
    return problem->rigid ? 3 : 2;
}

#endif
