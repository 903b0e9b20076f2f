#include "sample.h"

#include "input/extent.h"
#include "vote.h"

/* Inliers that a model needs in the sample to stand out of the finest vote, with room to spare. */
#define INLIERS_TO_SHOW 128.0

enum { CPU_SAMPLE_BLOCK = 2048, GPU_SAMPLE_BLOCK = 256 }; /* rows that one team draws */
enum { CPU_CLUMP_BLOCK = 512 };                           /* and weighs */

enum { CPU_SLICE = 1 << 15 }; /* rows of a slice that stay in the caches */

enum {
    MIN_CAPACITY = 1 << 18
}; /* rows in a GPU's slice under vote-all; holds the default search */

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
                          sampling_t sampling, size_t first)
{
    size_t block = work->device->shape == SHAPE_GPU ? GPU_SAMPLE_BLOCK : CPU_SAMPLE_BLOCK;
    SHARE(work->device, KERNEL_SAMPLE, blocks_of(sampling.count - first, block),
          8.0 * (double)(sampling.count - first), ARG_MEM(chunk->source), ARG_MEM(chunk->target),
          ARG_MEM(chunk->weights), ARG(chunk->span), ARG(input->frame), ARG(sampling),
          ARG_UINT(first), ARG_UINT(block), ARG_BUFFER(work->sample), ARG(work->stride));
}

void aoresp__sample(input_t *input, workspace_t *work, sampling_t sampling, size_t first)
{
    chunk_t chunk;
    if (input->readings == READINGS_EACH && aoresp__draw_on_host(input, sampling, &chunk)) {
        launch_sample(input, work, &chunk, (sampling_t){0, 1, sampling.count, sampling.count}, 0);
        return;
    }
    for (size_t c = 0; c < input->chunk_count; c++) {
        if (misses(sampling, span_of(input, c)))
            continue;
        chunk = aoresp__chunk(input, c, false);
        launch_sample(input, work, &chunk, sampling, first);
    }
}

uint32_t aoresp__clump_bits(size_t rows)
{
    uint32_t bits = FEWEST_CLUMP_BITS;
    while (bits < MAX_CLUMP_BITS && (size_t)1 << bits < CLUMP_SLOTS * rows)
        bits++;
    return bits;
}

static void weigh_clumps(workspace_t *work, size_t rows)
{
    uint32_t bits = aoresp__clump_bits(rows);
    size_t parts = parts_of(work, rows, GPU_TEAM, GPU_TEAMS / CLUMP_TABLES);
    if (parts > 1)
        aoresp__clear(work, &work->clumps, (size_t)CLUMP_TABLES << bits);
    SHARE(work->device, KERNEL_COUNT_CLUMPS, CLUMP_TABLES * parts, 4.0 * (double)rows,
          ARGS_POOL(work), ARG(bits), ARG_BUFFER(work->clumps));
    SHARE(work->device, KERNEL_WEIGH_CLUMPS,
          blocks_of(rows, work->device->shape == SHAPE_GPU ? GPU_TEAM : CPU_CLUMP_BLOCK),
          4.0 * (double)rows, ARGS_POOL(work), ARG(bits), ARG_BUFFER(work->clumps));
}

static void screen(const problem_t *problem, workspace_t *work, pool_state_t pool)
{
    size_t rows = pool.sampling.count, parts = parts_of(work, rows, 2 * GPU_TEAM, GPU_TEAMS);
    size_t part_rows = GPU_TEAM * blocks_of(rows, GPU_TEAM * parts);
    /* Beyond this, doubles are worth a second solve. The best rows' sigmas are far below the bound.
     */
    float longest = !problem->has_doubles || finds_bound(problem) ? MAX_RESOLVED_LENGTH
                    : has_own_bounds(problem)                     ? MAX_EXACT_LENGTH / 8
                                                                  : MAX_EXACT_LENGTH;
    for (int only_tally = parts > 1; only_tally >= 0; only_tally--)
        LAUNCH(work->device, KERNEL_SCREEN, parts, ARG_BUFFER(work->sample), ARG_BUFFER(work->pool),
               ARG(work->stride), ARG_UINT(rows), ARG_UINT(part_rows), ARG_UINT(only_tally),
               ARG(problem->kind), ARG(longest), ARG_BUFFER(work->found), ARG(pool.found_count),
               ARG_BUFFER(work->parts), ARG_BUFFER(work->report));
}

void aoresp__draw_pool(const problem_t *problem, input_t *input, workspace_t *work,
                       pool_state_t wanted)
{
    pool_state_t held = work->pool_state;
    sampling_t had = held.sampling, sampling = wanted.sampling;
    size_t drawn = had.start == sampling.start && had.step == sampling.step ? had.count : 0;
    bool new_pool = drawn != sampling.count || held.found_count != wanted.found_count ||
                    held.is_unscreened || held.even != wanted.even ||
                    held.uncovered != wanted.uncovered;
    if (drawn < sampling.count)
        aoresp__sample(input, work, sampling, drawn / MAX_LANES * MAX_LANES);
    if (wanted.uncovered && (drawn < sampling.count || !held.uncovered))
        aoresp__cover(work, sampling.count);
    if (new_pool)
        screen(problem, work, wanted);
    if (new_pool && !wanted.even)
        weigh_clumps(work, sampling.count);
    work->pool_state = wanted;
}

size_t aoresp__slice_rows(const problem_t *problem, const workspace_t *work)
{
    return smaller(aoresp__pool_capacity(problem),
                   work->device->shape == SHAPE_GPU ? SIZE_MAX : CPU_SLICE);
}

bool aoresp__is_sliced(const problem_t *problem, pool_state_t pool)
{
    return has_flag(problem, AORESP_VOTE_ALL) && pool.sampling.count < problem->count;
}

bool aoresp__draw_slice(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                        size_t slice)
{
    enum { SLICES_PER_WAIT = 8 }; /* so that a long vote can be cancelled */
    size_t rows = aoresp__slice_rows(problem, work), first = slice * rows;
    if (slice == (aoresp__is_sliced(problem, pool) ? blocks_of(problem->count, rows) : 1) ||
        (slice > 0 && problem->watch->limit > 0 &&
         (!aoresp__wait(work->device) || aoresp__is_out_of_time(problem->watch, 0))))
        return false;
    if (aoresp__is_sliced(problem, pool)) {
        pool.sampling = (sampling_t){(uint32_t)first, 1, (uint32_t)problem->count,
                                     (uint32_t)smaller(rows, problem->count - first)};
        pool.even = true; /* a slice is no fair sample to count neighbours in */
        if (problem->options.progress && (slice + 1) % SLICES_PER_WAIT == 0 &&
            aoresp__wait(work->device))
            aoresp__report_progress(problem->watch, 0.9 * (double)first / (double)problem->count);
    }
    aoresp__draw_pool(problem, input, work, pool);
    return true;
}

/* The host cannot see the points, so it reads back a small sample of them. */
bool aoresp__place_by_sample(problem_t *problem, input_t *input, workspace_t *work)
{
    enum { ROWS = 4 * GLANCE_ROWS, WEIGHT = 6 }; /* spare rows stand in for unusable ones */
    float columns[WEIGHT + 1][ROWS];
    size_t rows = smaller(ROWS, problem->count);
    input->frame =
        (frame_t){.source.scale = 1, .target.scale = 1, .weight_scale = input->has_weights};
    aoresp__sample(input, work, scattered_rows(problem, rows), 0);
    for (size_t k = 0; k <= WEIGHT; k++)
        aoresp__read(work->device, &work->sample, k * work->stride * sizeof(float), columns[k],
                     rows * sizeof(float));
    if (!aoresp__wait(work->device))
        return false;

    glance_t glance = {.count = 0};
    for (size_t j = 0; j < rows && aoresp__wants_more(problem, &glance); j++)
        if (columns[WEIGHT][j] > 0)
            aoresp__add_to_glance(problem, &glance,
                                  (vec3){columns[0][j], columns[1][j], columns[2][j]},
                                  (vec3){columns[3][j], columns[4][j], columns[5][j]});
    aoresp__place_problem(problem, &glance);
    return true;
}
