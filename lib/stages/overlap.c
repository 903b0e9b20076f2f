#include "candidates.h"
#include "sample.h"

/* Sources that stand for their surface. More would fill the table with strangers. */
enum { OVERLAP_SOURCES = 16384 };

static uint32_t clear_marks(workspace_t *work, size_t rows)
{
    uint32_t bits = aoresp__clump_bits(rows) + SURFACE_BITS;
    aoresp__clear(work, &work->marks, ((size_t)1 << bits) / 32);
    return bits;
}

static void mark(workspace_t *work, const buffer_t *columns, void *report, size_t rows, float cell,
                 uint32_t bits)
{
    LAUNCH(work->device, KERNEL_MARK_SURFACE, parts_of(work, rows, GPU_TEAM, GPU_TEAMS),
           ARG_BUFFER(*columns), ARG(work->stride), ARG_MEM(report), ARG_UINT(rows), ARG(cell),
           ARG(bits), ARG_BUFFER(work->marks));
}

void aoresp__weigh_overlap(workspace_t *work, const buffer_t *candidates, size_t count)
{
    size_t rows = work->pool_state.sampling.count;
    uint32_t bits = clear_marks(work, rows);
    mark(work, &work->pool, work->report.handle, smaller(rows, OVERLAP_SOURCES), FINE_CELL, bits);
    mark(work, &work->pool, work->report.handle, smaller(rows, OVERLAP_SOURCES), COARSE_CELL, bits);
    SHARE(work->device, KERNEL_OVERLAP, count, 3.0 * (double)(count * smaller(rows, OVERLAP_ROWS)),
          ARGS_POOL(work), ARG_UINT(bits - SURFACE_BITS), ARG_BUFFER(work->clumps),
          ARG_BUFFER(work->marks), ARG_BUFFER(*candidates));
}

void aoresp__cover(workspace_t *work, size_t rows)
{
    uint32_t bits = clear_marks(work, rows);
    mark(work, &work->sample, NULL, smaller(rows, COVER_ROWS), COVER_CELL, bits);
    LAUNCH(work->device, KERNEL_COVER, parts_of(work, rows, GPU_TEAM, GPU_TEAMS),
           ARG_BUFFER(work->sample), ARG(work->stride), ARG_UINT(rows), ARG_BUFFER(work->found),
           ARG(bits), ARG_BUFFER(work->marks));
}
