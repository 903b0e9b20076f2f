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

bool aoresp__wants_more(const problem_t *problem, const glance_t *glance)
{
    return glance->count == FEW_ROWS ? !is_compact(problem, glance) : glance->count < GLANCE_ROWS;
}

static bool is_finite(vec3 p)
{
    return isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
}

void aoresp__add_to_glance(glance_t *glance, vec3 source, vec3 target)
{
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

void aoresp__place_problem(problem_t *problem, const glance_t *glance)
{
    bool any_will_do = glance->count <= FEW_ROWS && is_compact(problem, glance);
    for (size_t side = 0; side < 2 && glance->count > 0; side++)
        problem->centres[side] = any_will_do ? glance->points[side][0]
                                             : median_point(glance->points[side], glance->count);
}
