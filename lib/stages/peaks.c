#include "vote.h"

void aoresp__pick_peaks(workspace_t *work, grid_t grid, const buffer_t *seeds, slots_t slots)
{
    size_t tiles = (size_t)grid.tiles * grid.tiles * (grid.ball ? grid.tiles : 1);
    LAUNCH(work->device, KERNEL_FIND_PEAKS, blocks_of(tiles, PEAK_BLOCK), ARG_BUFFER(work->votes),
           ARG(grid), ARG_BUFFER(work->peaks));
    LAUNCH(work->device, KERNEL_PICK_PEAKS, 1, ARG_BUFFER(work->peaks), ARG(grid),
           ARG_BUFFER(*seeds), ARG_UINT(slots.first), ARG_UINT(slots.count),
           ARG_BUFFER(work->report));
}
