#include "scan.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/sized.h"
#include "input/extent.h"
#include "input/input.h"
#include "input/rows.h"

bool aoresp__copy_surface(fault_t *fault, const char *name, aoresp_surface *ours,
                          aoresp_points *points, const aoresp_surface *theirs)
{
    if (!aoresp__copy_sized(fault, name, ours, sizeof *ours, theirs,
                            SIZE_UP_TO(aoresp_surface, triangle_count)))
        return false;
    if (ours->prepared)
        return (!ours->points && !ours->triangles) ||
               aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "the %s has both a prepared scan and points: give one or the other",
                            name);
    if (!ours->triangles && ours->triangle_count > 0)
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "%s->triangles is NULL: point it at the first index", name);
    return aoresp__copy_points(fault, name, points, ours->points) &&
           (points->count <= AORESP_MAX_MATCHES ||
            aoresp__fail(fault, AORESP_ERROR_ARGUMENT, "the %s has %zu points: pass at most %d",
                         name, points->count, AORESP_MAX_MATCHES));
}

/* Points from all over the scan. A pile in one spot counts once. */
static size_t glance_at(const aoresp_points *points, vec3 *seen)
{
    size_t count = 0;
    sampling_t order = aoresp__scattered_order(&(problem_t){.count = points->count});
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

bool aoresp__glance_at_scan(fault_t *fault, aoresp_scan *scan, const char *name)
{
    const double furthest = 2.5; /* radii, at which a point stops adding to the moment */
    vec3 seen[GLANCE_ROWS];
    size_t count = scan->points.count ? glance_at(&scan->points, seen) : 0;
    if (count < FEWEST_POINTS)
        return aoresp__fail(
            fault, AORESP_ERROR_ARGUMENT,
            "the %s has too few distinct finite points (%zu): a scan needs at least %d, and should "
            "have thousands. For points that are matched already, use estimate",
            name, count, FEWEST_POINTS);
    vec3 centre = aoresp__median_point(seen, count);
    double radii[GLANCE_ROWS];
    for (size_t k = 0; k < count; k++)
        radii[k] = vec_length(seen[k] = vec_sub(seen[k], centre));
    scan->radius = aoresp__nth_least(radii, count, count / 2);
    scan->centre = vec_add(centre, scan->offset);
    scan->rounding = higher(fabs(centre.x), higher(fabs(centre.y), fabs(centre.z))) *
                     (scan->points.type == AORESP_FLOAT ? FLT_EPSILON : DBL_EPSILON);
    for (size_t k = 0; k < count; k++) {
        vec3 p = vec_scale(seen[k], 1 / higher(scan->radius, vec_length(seen[k]) / furthest));
        scan->moment = mat_add(scan->moment, mat_outer(p, vec_scale(p, 1 / (double)count)));
    }
    return true;
}

bool aoresp__own_points(fault_t *fault, aoresp_scan *scan, size_t most)
{
    aoresp_points *points = &scan->points;
    size_t size = number_bytes(points), count = smaller(points->count, most);
    void *copy = NULL;
    if ((scan->own_points && count == points->count) ||
        !aoresp__resize(fault, &copy, 3 * size * count))
        return !failed(fault);
    sampling_t order = aoresp__scattered_order(&(problem_t){.count = points->count});
    if (count == points->count)
        order.start = 0, order.step = 1;
    if (order.step == 1 && points->row_stride == (ptrdiff_t)(3 * size) &&
        points->axis_stride == (ptrdiff_t)size)
        memcpy(copy, points->data, 3 * size * count);
    else
        for (size_t j = 0, row = order.start; j < count; j++, row = next_row(order, row))
            for (size_t k = 0; k < 3; k++)
                memcpy((char *)copy + (3 * j + k) * size,
                       (const char *)points->data + (ptrdiff_t)row * points->row_stride +
                           (ptrdiff_t)k * points->axis_stride,
                       size);
    free(scan->own_points);
    scan->spacing *= sqrt((double)points->count / (double)count);
    points->data = scan->own_points = copy, points->count = count;
    points->row_stride = (ptrdiff_t)(3 * size), points->axis_stride = (ptrdiff_t)size;
    return true;
}

void aoresp__free_level(kept_level_t *level)
{
    for (size_t k = 0; level && k < LEVEL_PARTS; k++)
        free(level->parts[k]);
    free(level);
}

void aoresp__empty_scan(aoresp_scan *scan)
{
    for (kept_level_t *level = scan->levels, *next = NULL; level; level = next) {
        next = level->next;
        aoresp__free_level(level);
    }
    free(scan->own_points);
}

const kept_level_t *aoresp__kept_level(aoresp_scan *scan, double voxel, bool is_searched)
{
    const kept_level_t *kept = scan->levels;
    while (kept && (kept->level.voxel != voxel || kept->level.is_searched < is_searched))
        kept = kept->next;
    return kept;
}

void aoresp__keep_level(aoresp_scan *scan, kept_level_t *level)
{
    level->next = scan->levels;
    while (!atomic_compare_exchange_weak(&scan->levels, &level->next, level))
        continue;
}
