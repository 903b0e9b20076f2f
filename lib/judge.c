#include "judge.h"

#include "sample.h"

void aoresp__polish(aoresp_context *context, size_t count)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_POLISH, count, ARGS_POOL(work),
           ARG_UINT(context->problem.rigid), ARG_BUFFER(work->seeds), ARG_BUFFER(work->scratch));
}

void aoresp__rank(aoresp_context *context, const buffer_t *candidates, size_t count,
                  const buffer_t *ranked, slots_t slots)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_RANK, 1, ARG_BUFFER(*candidates), ARG_UINT(count),
           ARG_BUFFER(work->found), ARG(work->pool_state.found_count), ARG_BUFFER(*ranked),
           ARG_UINT(slots.first), ARG_UINT(slots.count));
}

void aoresp__judge(aoresp_context *context, size_t count, report_t *report)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_JUDGE, count, ARGS_POOL(work), ARG_UINT(context->problem.rigid),
           ARG_BUFFER(work->sample), ARG(work->pool_state.sampling.count), ARG_BUFFER(work->list),
           ARG_BUFFER(work->ranked), ARG_BUFFER(work->scratch));
    aoresp__read(&context->device, &work->report, 0, report,
                 offsetof(report_t, findings) + count * sizeof(finding_t));
}
