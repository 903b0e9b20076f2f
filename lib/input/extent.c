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
    return has_flag(problem, AORESP_SCALE) || !is_bound_given(problem);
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

/* Hoare's selection. */
double aoresp__nth_least(double *values, size_t count, size_t n)
{
    ptrdiff_t middle = (ptrdiff_t)n, low = 0, high = (ptrdiff_t)count - 1;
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

static double median_of(double *values, size_t count)
{
    return aoresp__nth_least(values, count, count / 2);
}

vec3 aoresp__median_point(const vec3 *points, size_t count)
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
        radii[i] = vec_length(vec_sub(points[i], centre));
        *largest = higher(radii[i], *largest);
    }
    double median = median_of(radii, count);
    return median > 0 ? median : *largest;
}

/* Of the points' size: what floats leave of an exact plane or sphere. */
#define EXACT 1e-6

/* The normal of the plane through three points that are far apart. NaN if all are on a line. */
static vec3 normal_of(const vec3 *points, size_t count, double size)
{
    vec3 along = {0}, normal = {0};
    for (size_t i = 1; i < count; i++) {
        vec3 gap = vec_scale(vec_sub(points[i], points[0]), 1 / size);
        along = vec_dot(gap, gap) > vec_dot(along, along) ? gap : along;
    }
    for (size_t i = 1; i < count; i++) {
        vec3 across = vec_cross(along, vec_scale(vec_sub(points[i], points[0]), 1 / size));
        normal = vec_dot(across, across) > vec_dot(normal, normal) ? across : normal;
    }
    return vec_unit(normal);
}

/* Noise has no part across a plane, or a sphere about the origin, that all targets lie on. */
static void count_dimensions(problem_t *problem, const vec3 *targets, size_t count)
{
    double size = problem->distance;
    vec3 origin = has_flag(problem, AORESP_DIRECTIONS) ? (vec3){0} : problem->centres[TARGET],
         normal = problem->kind.has_axis ? problem->axis : normal_of(targets, count, size);
    bool is_flat = problem->kind.has_axis || count > 3,
         is_round = !problem->kind.rigid && problem->radius > 0.01 * size;
    for (size_t i = 0; i < count && (is_flat || is_round); i++) {
        is_flat &=
            fabs(vec_dot(normal, vec_sub(targets[i], targets[0]))) <= EXACT * problem->radius;
        is_round &= fabs(vec_norm(vec_scale(vec_sub(targets[i], origin), 1 / size)) - 1) <= EXACT;
    }
    problem->is_flat |= is_flat;
    problem->dimensions = 3 - problem->is_flat - (is_round || has_flag(problem, AORESP_DIRECTIONS));
}

static void size_problem(problem_t *problem, const glance_t *glance)
{
    const vec3 *targets = glance->points[TARGET];
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    double largest = 0;
    vec3 middle = problem->kind.rigid ? problem->centres[TARGET]
                                      : aoresp__median_point(targets, glance->count);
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
        problem->centres[side] = any_will_do
                                     ? glance->points[side][0]
                                     : aoresp__median_point(glance->points[side], glance->count);
    if (!needs_sizes(problem))
        return;
    if (glance->count > 0)
        size_problem(problem, glance);
    problem->distance = problem->distance > 0 ? problem->distance : 1;
    problem->radius = problem->radius > 0 ? problem->radius : problem->distance;
    if (finds_bound(problem))
        count_dimensions(problem, glance->points[TARGET], glance->count);
    /* Until the search has found the bound, the radius stands in as the unit. */
    aoresp__set_bound(problem, !is_bound_given(problem) ? lower(problem->radius, problem->distance)
                                                        : problem->options.noise_bound);
}
