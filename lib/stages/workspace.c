#include "workspace.h"

#include <stdlib.h>

#include "input/input.h"
#include "sample.h"
#include "vote.h"

/* The most tiles along the edge of any ball that this many matches will vote in. */
static size_t finest_tiles(size_t count)
{
    return (size_t)clamp(aoresp__tiles_for((double)count), FIRST_BALL_TILES, MAX_BALL_TILES);
}

/* Room for the grids of any one vote: the private copies of the finest that this many matches get,
 * one for each team of anchors, or the picture's. */
static size_t vote_cells(const device_t *device, size_t count)
{
    size_t ball = aoresp__grid(finest_tiles(count), true, 1).cells;
    size_t copies = device->shape == SHAPE_GPU ? 1 : larger(1, device->info.compute_units);
    size_t anchors = smaller(MAX_SEEDS, count + MAX_LANES) *
                     (aoresp__grid(ANCHOR_TILES, true, 1).cells + GRID_OVERREAD);
    return larger(larger(smaller(ball * copies, VOTE_CELLS), anchors),
                  aoresp__grid(MAX_DISC_TILES, false, 1).cells);
}

bool aoresp__reserve_workspace(problem_t *problem, input_t *input, workspace_t *work)
{
    device_t *device = work->device;
    size_t count = problem->count, tiles = finest_tiles(count);
    /* An odd multiple of 16 floats, so that the columns fall in different cache sets. It leaves
     * room for the rows of zeros. */
    size_t stride = 32 * blocks_of(aoresp__pool_capacity(problem), 32) + 48;
    size_t sums = aoresp__block_count(input) * AORESP_MAX_MODELS * REFIT_SUMS * sizeof(float);
    work->vote_cells = vote_cells(device, count);
    work->stride = (uint32_t)stride;
    work->pool_state = (pool_state_t){0};

    aoresp__reserve(device, &work->sample, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->pool, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->list, stride * sizeof(uint32_t));
    aoresp__reserve(device, &work->clumps,
                    (sizeof(uint32_t) * CLUMP_TABLES) << aoresp__clump_bits(count));
    aoresp__reserve(device, &work->report, sizeof(report_t));
    aoresp__reserve(device, &work->found, MAX_FINDINGS * sizeof(candidate_t));
    aoresp__reserve(device, &work->votes, (work->vote_cells + GRID_OVERREAD) * sizeof(uint32_t));
    aoresp__reserve(device, &work->peaks, tiles * tiles * tiles * sizeof(peak_t));
    aoresp__reserve(device, &work->axes, MAX_AXES * sizeof(candidate_t));
    aoresp__reserve(device, &work->histograms, sizeof(uint32_t) * MAX_AXES * ANGLE_BINS);
    aoresp__reserve(device, &work->anchored,
                    smaller(ANCHOR_BATCH, count + MAX_LANES) * sizeof(candidate_t));
    aoresp__reserve(device, &work->seeds, MAX_SEEDS * sizeof(candidate_t));
    aoresp__reserve(device, &work->ranked, MAX_FINDINGS * sizeof(candidate_t));
    aoresp__reserve(device, &work->scratch,
                    sizeof(float) * MAX_SEEDS * SCRATCH_COLUMNS *
                        smaller(stride, MAX_SCRATCH_STRIDE));
    aoresp__reserve(device, &work->models, AORESP_MAX_MODELS * sizeof(refit_model_t));
    aoresp__reserve(device, &work->deferred, blocks_of(count, device->shape));
    aoresp__reserve(device, &work->sums, sums);
    if (work->host_sums_bytes < sums && aoresp__resize(problem->fault, &work->host_sums, sums))
        work->host_sums_bytes = sums;
    return !failed(problem->fault);
}

void aoresp__free_workspace(workspace_t *work)
{
    buffer_t *buffers[] = {&work->sample, &work->pool,       &work->list,     &work->clumps,
                           &work->report, &work->found,      &work->votes,    &work->peaks,
                           &work->axes,   &work->histograms, &work->anchored, &work->seeds,
                           &work->ranked, &work->scratch,    &work->models,   &work->deferred,
                           &work->sums};
    for (size_t i = 0; i < sizeof buffers / sizeof(buffer_t *); i++)
        aoresp__release(work->device, buffers[i]);
    free(work->host_sums);
}
