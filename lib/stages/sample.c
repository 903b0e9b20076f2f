#include "sample.h"

#include <string.h>

#include "input/extent.h"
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

static bool misses(sampling_t sampling, span_t span)
{
    size_t end = (size_t)sampling.start + sampling.count;
    return sampling.step == 1 && end <= sampling.total &&
           (end <= span.first || sampling.start >= span.first + span.count);
}

static void launch_sample(const input_t *input, workspace_t *work, const chunk_t *chunk,
                          sampling_t sampling)
{
    LAUNCH(work->device, KERNEL_SAMPLE, blocks_of(sampling.count, SAMPLE_BLOCK),
           ARG_MEM(chunk->source), ARG_MEM(chunk->target), ARG_MEM(chunk->weights),
           ARG(chunk->span), ARG(input->frame), ARG(sampling), ARG_BUFFER(work->sample),
           ARG(work->stride));
}

void aoresp__sample(input_t *input, workspace_t *work, sampling_t sampling)
{
    chunk_t chunk;
    if (aoresp__draw_on_host(input, sampling, &chunk)) {
        launch_sample(input, work, &chunk, (sampling_t){0, 1, sampling.count, sampling.count});
        return;
    }
    for (size_t c = 0; c < input->chunk_count; c++) {
        if (misses(sampling, span_of(input, c)))
            continue;
        chunk = aoresp__chunk(input, c, false);
        launch_sample(input, work, &chunk, sampling);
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

static void weigh_clumps(workspace_t *work, size_t rows)
{
    uint32_t bits = aoresp__clump_bits(rows);
    LAUNCH(work->device, KERNEL_COUNT_CLUMPS, CLUMP_TABLES, ARGS_POOL(work), ARG(bits),
           ARG_BUFFER(work->clumps));
    LAUNCH(work->device, KERNEL_WEIGH_CLUMPS, blocks_of(rows, CLUMP_BLOCK), ARGS_POOL(work),
           ARG(bits), ARG_BUFFER(work->clumps));
}

void aoresp__draw_pool(problem_t *problem, input_t *input, workspace_t *work, pool_state_t wanted)
{
    pool_state_t held = work->pool_state;
    bool new_sample = memcmp(&held.sampling, &wanted.sampling, sizeof(sampling_t)) != 0;
    bool new_pool =
        new_sample || held.found_count != wanted.found_count || held.even != wanted.even;
    if (new_sample)
        aoresp__sample(input, work, wanted.sampling);
    if (new_pool)
        LAUNCH(work->device, KERNEL_SCREEN, 1, ARG_BUFFER(work->sample), ARG_BUFFER(work->pool),
               ARG(work->stride), ARG(wanted.sampling.count), ARG_UINT(problem->rigid),
               ARG_BUFFER(work->found), ARG(wanted.found_count), ARG_BUFFER(work->list),
               ARG_BUFFER(work->report));
    if (new_pool && !wanted.even)
        weigh_clumps(work, wanted.sampling.count);
    work->pool_state = wanted;
}

size_t aoresp__ballot_count(const problem_t *problem, pool_state_t pool)
{
    bool in_slices = has_flag(problem, AORESP_VOTE_ALL) && pool.sampling.count < problem->count;
    return in_slices ? blocks_of(problem->count, aoresp__pool_capacity(problem)) : 1;
}

void aoresp__draw_ballot(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                         size_t ballot)
{
    enum { SLICES_PER_WAIT = 8 }; /* so that a long vote can be cancelled */
    if (has_flag(problem, AORESP_VOTE_ALL) && pool.sampling.count < problem->count) {
        size_t rows = aoresp__pool_capacity(problem), first = ballot * rows;
        pool.sampling = (sampling_t){(uint32_t)first, 1, (uint32_t)problem->count,
                                     (uint32_t)smaller(rows, problem->count - first)};
        pool.even = true; /* a slice is no fair sample to count neighbours in */
        if (problem->options.progress && (ballot + 1) % SLICES_PER_WAIT == 0 &&
            aoresp__wait(work->device))
            aoresp__report_progress(problem, 0.9 * (double)first / (double)problem->count);
    }
    aoresp__draw_pool(problem, input, work, pool);
}

/* The host cannot see the points, so it reads back a small sample of them. */
bool aoresp__place_by_sample(problem_t *problem, input_t *input, workspace_t *work)
{
    enum { ROWS = 4 * GLANCE_ROWS, WEIGHT = 6 }; /* spare rows stand in for unusable ones */
    float columns[WEIGHT + 1][ROWS];
    size_t rows = smaller(ROWS, problem->count);
    input->frame =
        (frame_t){.source.scale = 1, .target.scale = 1, .weight_scale = input->has_weights};
    aoresp__sample(input, work, aoresp__scattered_rows(problem, rows));
    for (size_t k = 0; k <= WEIGHT; k++)
        aoresp__read(work->device, &work->sample, k * work->stride * sizeof(float), columns[k],
                     rows * sizeof(float));
    if (!aoresp__wait(work->device))
        return false;

    glance_t glance = {.count = 0};
    for (size_t j = 0; j < rows && aoresp__wants_more(problem, &glance); j++)
        if (columns[WEIGHT][j] > 0)
            aoresp__add_to_glance(&glance, (vec3){columns[0][j], columns[1][j], columns[2][j]},
                                  (vec3){columns[3][j], columns[4][j], columns[5][j]});
    aoresp__place_problem(problem, &glance);
    return true;
}
