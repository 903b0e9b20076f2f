#include "candidates.h"
#include "sample.h"

void aoresp__judge(problem_t *problem, workspace_t *work, size_t count, report_t *report)
{
    LAUNCH(work->device, KERNEL_JUDGE, count, ARGS_POOL(work), ARG_UINT(problem->rigid),
           ARG_BUFFER(work->sample), ARG(work->pool_state.sampling.count), ARG_BUFFER(work->list),
           ARG_BUFFER(work->ranked), ARG_BUFFER(work->scratch));
    aoresp__read(work->device, &work->report, 0, report,
                 offsetof(report_t, findings) + count * sizeof(finding_t));
}
