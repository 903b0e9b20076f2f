/* The sizes of a scan's levels. Between octaves, and beyond them, counts follow a power law. */
#include "scan.h"

/* Of the count in each octave, beyond the survey. */
#define SURFACE_GROWTH 4.0

double aoresp__cells_at(const aoresp_scan *scan, double voxel)
{
    double octave = log2(scan->radius / voxel), within = clamp(octave, 0, OCTAVES - 1);
    size_t below = smaller((size_t)within, OCTAVES - 2);
    return scan->cells[below] *
           pow(scan->cells[below + 1] / scan->cells[below], within - (double)below) *
           pow(SURFACE_GROWTH, octave - within);
}

double aoresp__voxel_for(const aoresp_scan *scan, double cells)
{
    double within = clamp(cells, scan->cells[0], scan->cells[OCTAVES - 1]);
    size_t below = 0;
    while (below < OCTAVES - 2 && scan->cells[below + 1] < within)
        below++;
    double octave =
        (double)below +
        log(within / scan->cells[below]) / log(scan->cells[below + 1] / scan->cells[below]) +
        log(cells / within) / log(SURFACE_GROWTH);
    return scan->radius * exp2(-octave);
}

int aoresp__rung_of(double voxel)
{
    return (int)lround(RUNGS * log2(voxel));
}

double aoresp__voxel_on(int rung)
{
    return exp2((double)rung / RUNGS);
}
