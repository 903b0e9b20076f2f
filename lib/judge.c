#include "candidates.h"
#include "sample.h"

void aoresp__judge(aoresp_context *context, size_t count, report_t *report)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_JUDGE, count, ARGS_POOL(work), ARG_UINT(context->problem.rigid),
           ARG_BUFFER(work->sample), ARG(work->pool_state.sampling.count), ARG_BUFFER(work->list),
           ARG_BUFFER(work->ranked), ARG_BUFFER(work->scratch));
    aoresp__read(&context->device, &work->report, 0, report,
                 offsetof(report_t, findings) + count * sizeof(finding_t));
}
