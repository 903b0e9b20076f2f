#include "sample.h"
#include "vote.h"

void aoresp__vote_angles(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                         size_t axes, float unit)
{
    size_t parts = parts_of(work, pool.sampling.count, GPU_TEAM, GPU_TEAMS / larger(axes, 1));
    aoresp__clear(work, &work->histograms, axes * ANGLE_BINS);
    for (size_t slice = 0; aoresp__draw_slice(problem, input, work, pool, slice); slice++) {
        SHARE(work->device, KERNEL_VOTE_ANGLE, axes * parts,
              (double)(axes * work->pool_state.sampling.count), ARGS_POOL(work),
              ARG_BUFFER(work->axes), ARG_UINT(parts), ARG(unit), ARG_BUFFER(work->histograms));
    }
}

void aoresp__pick_angles(workspace_t *work, size_t axes, slots_t slots)
{
    LAUNCH(work->device, KERNEL_PICK_ANGLES, axes, ARG_BUFFER(work->histograms),
           ARG_BUFFER(work->axes), ARG_BUFFER(work->proposals), ARG_UINT(slots.first),
           ARG_UINT(slots.count / axes));
}
