#include "extent.h"

/* A centre only has to keep the digits that floats would lose. If a few rows lie this close, in
 * bounds, any of them will do. */
enum { FEW_ROWS = 6 };
#define COMPACT 1e4

static bool is_compact(const problem_t *problem, const glance_t *glance)
{
    bool compact = true;
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 1; i < glance->count; i++) {
            vec3 gap = vec_sub(glance->points[side][i], glance->points[side][0]);
            compact &= fabs(gap.x) + fabs(gap.y) + fabs(gap.z) < COMPACT * problem->units[side];
        }
    }
    return compact;
}

static bool needs_sizes(const problem_t *problem)
{
    return has_flag(problem, AORESP_SCALE | AORESP_AUTO_BOUND);
}

bool aoresp__wants_more(const problem_t *problem, const glance_t *glance)
{
    return glance->count == FEW_ROWS && !needs_sizes(problem) ? !is_compact(problem, glance)
                                                              : glance->count < GLANCE_ROWS;
}

static bool is_finite(vec3 p)
{
    return isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
}

void aoresp__add_to_glance(const problem_t *problem, glance_t *glance, vec3 source, vec3 target)
{
    if (has_flag(problem, AORESP_DIRECTIONS)) {
        source = vec_direction(source);
        target = vec_direction(vec_sub(target, problem->centres[TARGET]));
    }
    glance->points[SOURCE][glance->count] = source;
    glance->points[TARGET][glance->count] = target;
    glance->count += is_finite(source) && is_finite(target);
}

/* Hoare's selection. It reorders the values, of which there must be one or more. */
static double median_of(double *values, size_t count)
{
    ptrdiff_t middle = (ptrdiff_t)count / 2, low = 0, high = (ptrdiff_t)count - 1;
    while (low < high) {
        double pivot = values[middle];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (i < high && values[i] < pivot)
                i++;
            while (j > low && values[j] > pivot)
                j--;
            if (i <= j) {
                double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
    return values[middle];
}

/* The median in each coordinate, which outliers cannot drag. */
static vec3 median_point(const vec3 *points, size_t count)
{
    double x[GLANCE_ROWS], y[GLANCE_ROWS], z[GLANCE_ROWS];
    for (size_t i = 0; i < count; i++)
        x[i] = points[i].x, y[i] = points[i].y, z[i] = points[i].z;
    return (vec3){median_of(x, count), median_of(y, count), median_of(z, count)};
}

/* The median distance from a centre, or where most points are on it, the largest. */
static double radius_about(vec3 centre, const vec3 *points, size_t count, double *largest)
{
    double radii[GLANCE_ROWS];
    *largest = 0;
    for (size_t i = 0; i < count; i++) {
        vec3 gap = vec_sub(points[i], centre);
        double size = fabs(gap.x) + fabs(gap.y) + fabs(gap.z); /* so that no square overflows */
        radii[i] = size > 0 ? size * vec_norm(vec_scale(gap, 1 / size)) : 0;
        *largest = higher(radii[i], *largest);
    }
    double median = median_of(radii, count);
    return median > 0 ? median : *largest;
}

static void size_problem(problem_t *problem, const glance_t *glance)
{
    const vec3 *targets = glance->points[TARGET];
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    double largest = 0;
    vec3 middle =
        problem->kind.rigid ? problem->centres[TARGET] : median_point(targets, glance->count);
    problem->radius = problem->distance =
        radius_about(middle, targets, glance->count, &problem->span);
    if (!problem->kind.rigid)
        problem->distance =
            directions ? 1
                       : radius_about(problem->centres[TARGET], targets, glance->count, &largest);
    problem->source_distance =
        radius_about(problem->centres[SOURCE], glance->points[SOURCE], glance->count, &largest);
    if (has_flag(problem, AORESP_SCALE)) {
        double scale = problem->radius / problem->source_distance;
        problem->scale = isfinite(scale) && scale > 0 ? scale : 1;
    }
}

void aoresp__place_problem(problem_t *problem, const glance_t *glance)
{
    bool any_will_do =
        glance->count <= FEW_ROWS && !needs_sizes(problem) && is_compact(problem, glance);
    for (size_t side = 0; side < 2 && glance->count > 0 && problem->kind.rigid; side++)
        problem->centres[side] = any_will_do ? glance->points[side][0]
                                             : median_point(glance->points[side], glance->count);
    if (!needs_sizes(problem))
        return;
    if (glance->count > 0)
        size_problem(problem, glance);
    problem->distance = problem->distance > 0 ? problem->distance : 1;
    problem->radius = problem->radius > 0 ? problem->radius : problem->distance;
    /* Until the search has found the bound, the radius stands in as the unit. */
    aoresp__set_bound(problem, has_flag(problem, AORESP_AUTO_BOUND)
                                   ? lower(problem->radius, problem->distance)
                                   : problem->options.noise_bound);
}
