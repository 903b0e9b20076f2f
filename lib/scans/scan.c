#include "scan.h"

#include <stdlib.h>

#include "input/extent.h"
#include "input/rows.h"

/* Points from all over the scan. A pile in one spot counts once. */
static size_t glance_at(const aoresp_points *points, sampling_t order, vec3 *seen)
{
    size_t count = 0;
    for (size_t j = 0, row = order.start; j < order.count && count < GLANCE_ROWS;
         j++, row = next_row(order, row)) {
        vec3 p = point_at(points, row);
        bool is_new = isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
        for (size_t k = 0; k < count && is_new; k++)
            is_new = p.x != seen[k].x || p.y != seen[k].y || p.z != seen[k].z;
        if (is_new)
            seen[count++] = p;
    }
    return count;
}

bool aoresp__hold_scan(scan_t *scan, device_t *device, const aoresp_points *points,
                       const char *name)
{
    const aoresp_points sides[2] = {*points, *points};
    problem_t *frame = &scan->frame;
    *frame = (problem_t){.fault = device->fault, .count = points->count, .scale = 1};
    if (points->count > AORESP_MAX_MATCHES)
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "the %s has %zu points: pass at most %d", name, points->count,
                            AORESP_MAX_MATCHES);
    vec3 seen[GLANCE_ROWS];
    size_t count = points->count ? glance_at(points, aoresp__scattered_order(frame), seen) : 0;
    if (count < FEWEST_POINTS)
        return aoresp__fail(
            device->fault, AORESP_ERROR_ARGUMENT,
            "the %s has too few distinct finite points (%zu): a scan needs at least %d, and should "
            "have thousands. For points that are matched already, use estimate",
            name, count, FEWEST_POINTS);
    vec3 centre = frame->centres[SOURCE] = frame->centres[TARGET] =
        aoresp__median_point(seen, count);
    double radii[GLANCE_ROWS];
    for (size_t k = 0; k < count; k++)
        radii[k] = vec_length(vec_sub(seen[k], centre));
    scan->radius = aoresp__nth_least(radii, count, 3 * count / 4);
    scan->input.device = device;
    aoresp__set_bound(frame, scan->radius);
    return aoresp__hold_host_input(frame, &scan->input, sides, NULL, NULL);
}

void aoresp__free_scan(scan_t *scan)
{
    if (!scan->input.device)
        return;
    for (size_t i = 0; i < sizeof scan->buffers / sizeof *scan->buffers; i++)
        aoresp__release(scan->input.device, &scan->buffers[i]);
    aoresp__free_input(&scan->input);
    free(scan->host.block);
    free(scan->host_sums.block);
    *scan = (scan_t){0};
}
