#include "candidates.h"
#include "sample.h"

void aoresp__polish(problem_t *problem, workspace_t *work, size_t count)
{
    LAUNCH(work->device, KERNEL_POLISH, count, ARGS_POOL(work), ARG_UINT(problem->rigid),
           ARG_BUFFER(work->seeds), ARG_BUFFER(work->scratch));
}
