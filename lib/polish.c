#include "candidates.h"
#include "sample.h"

void aoresp__polish(aoresp_context *context, size_t count)
{
    workspace_t *work = &context->work;
    LAUNCH(&context->device, KERNEL_POLISH, count, ARGS_POOL(work),
           ARG_UINT(context->problem.rigid), ARG_BUFFER(work->seeds), ARG_BUFFER(work->scratch));
}
