#include "candidates.h"
#include "sample.h"

/* A pose moves as it is polished, and then needs its rows gathered anew. In the GPU shape, three
 * more launches spare one group the scan of a pool with more rows than this. */
enum { RESCANNED_ROWS = 8 * GATHER_ROWS };

void aoresp__polish(workspace_t *work, kind_t kind, size_t count)
{
    size_t rows = work->pool_state.sampling.count;
    size_t parts =
        rows > GATHER_ROWS && work->device->shape == SHAPE_GPU ? blocks_of(rows, PART_ROWS) : 0;
    for (int again = parts > 0 && rows > RESCANNED_ROWS; again >= 0; again--) {
        for (int only_count = 1; only_count >= 0 && parts > 0; only_count--)
            LAUNCH(work->device, KERNEL_GATHER, count * parts, ARGS_POOL(work),
                   ARG_BUFFER(work->proposals), ARG_UINT(parts), ARG_UINT(only_count),
                   ARG_BUFFER(work->parts), ARG_BUFFER(work->scratch));
        SHARE(work->device, KERNEL_POLISH, count, (double)count * (1000 + (double)rows),
              ARGS_POOL(work), ARG(kind), ARG_BUFFER(work->proposals), ARG_UINT(parts),
              ARG_UINT(again), ARG_BUFFER(work->parts), ARG_BUFFER(work->scratch));
    }
}
