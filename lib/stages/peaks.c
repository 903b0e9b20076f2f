#include "vote.h"

static size_t teams_to_search(const workspace_t *work, grid_t grid)
{
    size_t layer = (size_t)grid.side * grid.side;
    if (grid.bricks && work->device->shape != SHAPE_GPU) /* each needs room for a slab */
        return teams_for(work, larger(1, grid.copies_at / (SLAB_LAYERS * layer + GRID_OVERREAD)),
                         grid.cells);
    return blocks_of((size_t)grid.tiles * grid.tiles * (grid.ball ? grid.tiles : 1), PEAK_BLOCK);
}

void aoresp__pick_peaks(workspace_t *work, grid_t grid, const buffer_t *proposals, slots_t slots)
{
    SHARE(work->device, KERNEL_FIND_PEAKS, teams_to_search(work, grid), grid.cells,
          ARG_BUFFER(work->votes), ARG(grid), ARG_UINT(work->vote_copies),
          ARG_BUFFER(work->counter), ARG_BUFFER(work->peaks));
    LAUNCH(work->device, KERNEL_PICK_PEAKS, 1, ARG_BUFFER(work->peaks), ARG(grid),
           ARG_BUFFER(*proposals), ARG_UINT(slots.first), ARG_UINT(slots.count),
           ARG_BUFFER(work->report));
}
