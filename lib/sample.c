#include "sample.h"

#include <string.h>

#include "problem.h"
#include "workspace.h"

/* Inliers that a model needs in the sample to stand out of the finest vote, with room to spare. */
#define INLIERS_TO_SHOW 128.0

enum { MIN_CAPACITY = 1 << 18 }; /* rows in a slice under vote-all; holds the default search */

size_t aoresp__largest_sample(const problem_t *problem)
{
    return smaller(problem->count, (size_t)(INLIERS_TO_SHOW / problem->options.min_inlier_share));
}

size_t aoresp__pool_capacity(const problem_t *problem)
{
    return larger(aoresp__largest_sample(problem), smaller(problem->count, MIN_CAPACITY));
}

/* The finaliser of SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

static bool coprime(size_t a, size_t b)
{
    while (b) {
        size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

/* Steps of the golden ratio spread every prefix evenly over the input. A step that shares no factor
 * with the count visits no row twice. */
sampling_t aoresp__scattered_rows(const problem_t *problem, size_t count)
{
    size_t total = problem->count, step = (size_t)(0.6180339887498949 * (double)total);
    while (!coprime(step, total))
        step++;
    uint64_t start = mix(problem->options.seed + 0x9e3779b97f4a7c15u) % total;
    return (sampling_t){(uint32_t)start, (uint32_t)step, (uint32_t)total, (uint32_t)count};
}

static bool misses(sampling_t sampling, span_t span)
{
    size_t end = (size_t)sampling.start + sampling.count;
    return sampling.step == 1 && end <= sampling.total &&
           (end <= span.first || sampling.start >= span.first + span.count);
}

void aoresp__sample(aoresp_context *context, sampling_t sampling)
{
    for (size_t c = 0; c < context->input.chunk_count; c++) {
        const chunk_t *chunk = &context->input.chunks[c];
        if (!misses(sampling, chunk->span))
            LAUNCH(&context->device, KERNEL_SAMPLE, blocks_of(sampling.count, SAMPLE_BLOCK),
                   ARG_MEM(chunk->source), ARG_MEM(chunk->target), ARG_MEM(chunk->weights),
                   ARG(chunk->span), ARG(context->problem.frame), ARG(sampling),
                   ARG_BUFFER(context->work.sample), ARG(context->work.stride));
    }
}

uint32_t aoresp__clump_bits(size_t rows)
{
    enum { SLOTS_PER_ROW = 8, FEWEST_BITS = 12 }; /* so that few rows meet a stranger */
    uint32_t bits = FEWEST_BITS;
    while (bits < MAX_CLUMP_BITS && (size_t)1 << bits < SLOTS_PER_ROW * rows)
        bits++;
    return bits;
}

static void weigh_clumps(aoresp_context *context, size_t rows)
{
    workspace_t *work = &context->work;
    uint32_t bits = aoresp__clump_bits(rows);
    LAUNCH(&context->device, KERNEL_COUNT_CLUMPS, CLUMP_TABLES, ARGS_POOL(work), ARG(bits),
           ARG_BUFFER(work->clumps));
    LAUNCH(&context->device, KERNEL_WEIGH_CLUMPS, blocks_of(rows, CLUMP_BLOCK), ARGS_POOL(work),
           ARG(bits), ARG_BUFFER(work->clumps));
}

void aoresp__draw_pool(aoresp_context *context, pool_state_t wanted)
{
    workspace_t *work = &context->work;
    pool_state_t held = work->pool_state;
    bool new_sample = memcmp(&held.sampling, &wanted.sampling, sizeof(sampling_t)) != 0;
    bool new_pool =
        new_sample || held.found_count != wanted.found_count || held.even != wanted.even;
    if (new_sample)
        aoresp__sample(context, wanted.sampling);
    if (new_pool)
        LAUNCH(&context->device, KERNEL_SCREEN, 1, ARG_BUFFER(work->sample), ARG_BUFFER(work->pool),
               ARG(work->stride), ARG(wanted.sampling.count), ARG_UINT(context->problem.rigid),
               ARG_BUFFER(work->found), ARG(wanted.found_count), ARG_BUFFER(work->list),
               ARG_BUFFER(work->report));
    if (new_pool && !wanted.even)
        weigh_clumps(context, wanted.sampling.count);
    work->pool_state = wanted;
}

size_t aoresp__ballot_count(const problem_t *problem, pool_state_t pool)
{
    bool in_slices = has_flag(problem, AORESP_VOTE_ALL) && pool.sampling.count < problem->count;
    return in_slices ? blocks_of(problem->count, aoresp__pool_capacity(problem)) : 1;
}

void aoresp__draw_ballot(aoresp_context *context, pool_state_t pool, size_t ballot)
{
    enum { SLICES_PER_WAIT = 8 }; /* so that a long vote can be cancelled */
    const problem_t *problem = &context->problem;
    if (has_flag(problem, AORESP_VOTE_ALL) && pool.sampling.count < problem->count) {
        size_t rows = aoresp__pool_capacity(problem), first = ballot * rows;
        pool.sampling = (sampling_t){(uint32_t)first, 1, (uint32_t)problem->count,
                                     (uint32_t)smaller(rows, problem->count - first)};
        pool.even = true; /* a slice is no fair sample to count neighbours in */
        if (problem->options.progress && (ballot + 1) % SLICES_PER_WAIT == 0 &&
            aoresp__wait(&context->device))
            aoresp__report_progress(context, 0.9 * (double)first / (double)problem->count);
    }
    aoresp__draw_pool(context, pool);
}
