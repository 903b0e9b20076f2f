#include "workspace.h"

#include <stdlib.h>

#include "input.h"
#include "sample.h"

bool aoresp__reserve_workspace(aoresp_context *context)
{
    device_t *device = &context->device;
    workspace_t *work = &context->work;
    /* An odd multiple of 16 floats, so that the columns fall in different cache sets. It leaves
     * room for the rows of zeros. */
    size_t stride = 32 * blocks_of(aoresp__pool_capacity(&context->problem), 32) + 48;
    size_t tiles = (size_t)MAX_BALL_TILES * MAX_BALL_TILES * MAX_BALL_TILES;
    size_t sums =
        aoresp__block_count(&context->input) * AORESP_MAX_MODELS * REFIT_SUMS * sizeof(float);
    work->stride = (uint32_t)stride;
    work->pool_state = (pool_state_t){0};

    aoresp__reserve(device, &work->sample, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->pool, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->list, stride * sizeof(uint32_t));
    aoresp__reserve(device, &work->clumps, (sizeof(uint32_t) * CLUMP_TABLES) << MAX_CLUMP_BITS);
    aoresp__reserve(device, &work->report, sizeof(report_t));
    aoresp__reserve(device, &work->found, MAX_FINDINGS * sizeof(candidate_t));
    aoresp__reserve(device, &work->votes, (VOTE_CELLS + GRID_OVERREAD) * sizeof(uint32_t));
    aoresp__reserve(device, &work->peaks, tiles * sizeof(peak_t));
    aoresp__reserve(device, &work->axes, MAX_AXES * sizeof(candidate_t));
    aoresp__reserve(device, &work->histograms, sizeof(uint32_t) * MAX_AXES * ANGLE_BINS);
    aoresp__reserve(device, &work->anchored, ANCHOR_BATCH * sizeof(candidate_t));
    aoresp__reserve(device, &work->seeds, MAX_SEEDS * sizeof(candidate_t));
    aoresp__reserve(device, &work->ranked, MAX_FINDINGS * sizeof(candidate_t));
    aoresp__reserve(device, &work->scratch, sizeof(float) * MAX_SEEDS * GATHER_FLOATS);
    aoresp__reserve(device, &work->models, AORESP_MAX_MODELS * sizeof(refit_model_t));
    aoresp__reserve(device, &work->deferred, blocks_of(context->problem.count, device->shape));
    aoresp__reserve(device, &work->sums, sums);
    if (work->host_sums_bytes < sums && aoresp__resize(&context->fault, &work->host_sums, sums))
        work->host_sums_bytes = sums;
    return !failed(&context->fault);
}

void aoresp__free_workspace(workspace_t *work)
{
    buffer_t *buffers[] = {&work->sample, &work->pool,       &work->list,     &work->clumps,
                           &work->report, &work->found,      &work->votes,    &work->peaks,
                           &work->axes,   &work->histograms, &work->anchored, &work->seeds,
                           &work->ranked, &work->scratch,    &work->models,   &work->deferred,
                           &work->sums};
    for (size_t i = 0; i < sizeof buffers / sizeof(buffer_t *); i++)
        aoresp__release(buffers[i]);
    free(work->host_sums);
}
