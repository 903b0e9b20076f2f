#include "candidates.h"

void aoresp__rank(workspace_t *work, const buffer_t *candidates, size_t count,
                  const buffer_t *ranked, slots_t slots, float same)
{
    LAUNCH(work->device, KERNEL_RANK, 1, ARG_BUFFER(*candidates), ARG_UINT(count),
           ARG_BUFFER(work->found), ARG(work->pool_state.found_count), ARG_BUFFER(*ranked),
           ARG_UINT(slots.first), ARG_UINT(slots.count), ARG(same));
}
