#include "sample.h"
#include "vote.h"

void aoresp__vote_angles(aoresp_context *context, pool_state_t pool, size_t axes, float unit)
{
    workspace_t *work = &context->work;
    aoresp__merge_votes(context, &work->histograms, axes * ANGLE_BINS, 0);
    for (size_t ballot = 0; ballot < aoresp__ballot_count(&context->problem, pool); ballot++) {
        aoresp__draw_ballot(context, pool, ballot);
        LAUNCH(&context->device, KERNEL_VOTE_ANGLE, axes, ARGS_POOL(work), ARG_BUFFER(work->axes),
               ARG(unit), ARG_BUFFER(work->histograms));
    }
}

void aoresp__pick_angles(aoresp_context *context, size_t axes, slots_t slots)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_PICK_ANGLES, axes, ARG_BUFFER(work->histograms),
           ARG_BUFFER(work->axes), ARG_BUFFER(work->seeds), ARG_UINT(slots.first),
           ARG_UINT(slots.count / axes));
}
