/* The references for the normals and the features of a level. */
#include "base/eigen.h"
#include "scans.h"

/* A normal must leave little more than the least variance that any direction does. */
bool check_normals(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    size_t wrong = 0;
    for (size_t row = 0; row < seen->count; row++) {
        double near = 0;
        vec3 sum = {0}, normal = surfel_normal(seen, row);
        mat3 moment = {{{1e-6, 0, 0}, {0, 1e-6, 0}, {0, 0, 1e-6}}};
        for (size_t other = 0; other < seen->count; other++) {
            vec3 gap = gap_between(seen, row, other);
            if (vec_norm(gap) <= NORMAL_RADIUS)
                near++, sum = vec_add(sum, gap), moment = mat_add(moment, mat_outer(gap, gap));
        }
        moment = mat_add(moment, mat_outer(sum, vec_scale(sum, -1 / near)));
        vec3 best = aoresp__main_axis(mat_inverse(moment));
        double trace = mat_trace(moment), misfit = vec_dot(normal, mat_apply(moment, normal)),
               minors = (trace * trace - mat_trace(mat_product(moment, moment))) / 2;
        wrong += near < FEWEST_FOR_A_NORMAL || minors <= LINE_SHARE * trace * trace
                     ? vec_norm(normal) != 0
                     : !(fabs(vec_norm(normal) - 1) < 1e-4 &&
                         misfit <= 1.1 * vec_dot(best, mat_apply(moment, best)) + 1e-3 &&
                         fabs(roughness_of(seen, row) - misfit / (near - 2.99)) < 1e-4);
    }
    return expect(rig, wrong <= seen->count / 200, "%zu normals are wrong", wrong);
}

static void add_pair(vec3 u, vec3 d, vec3 n, double *bins)
{
    n = vec_scale(n, vec_dot(u, n) < 0 ? -1 : 1);
    double sign = vec_dot(u, d) < 0 ? -1 : 1;
    u = vec_scale(u, sign), n = vec_scale(n, sign);
    vec3 v = vec_scale(vec_cross(d, u), 1 / sqrt(1.01 - pow(vec_dot(u, d), 2))),
         w = vec_cross(u, v);
    double values[FEATURE_ANGLES] = {vec_dot(u, d), (1 + vec_dot(v, n)) / 2,
                                     (1 + vec_dot(w, n)) / 2, fabs(vec_dot(n, d))};
    for (size_t k = 0; k < FEATURE_ANGLES; k++)
        bins[k * FEATURE_BINS + (size_t)clamp(values[k] * FEATURE_BINS, 0, FEATURE_BINS - 1)]++;
}

/* Adds the errors of a point's histogram and of its feature. */
static void add_errors(const seen_t *seen, size_t row, double *errors)
{
    double own[FEATURE_SIZE] = {0}, theirs[FEATURE_SIZE] = {0}, near = 0, weight = 0;
    vec3 u = surfel_normal(seen, row);
    for (size_t other = 0; other < seen->count && vec_norm(u) > 0; other++) {
        vec3 gap = gap_between(seen, row, other), n = surfel_normal(seen, other);
        if (other == row || vec_dot(gap, gap) > FEATURE_RADIUS * FEATURE_RADIUS || vec_norm(n) == 0)
            continue;
        double w = 1 / sqrt(vec_dot(gap, gap) + 0.25);
        add_pair(u, vec_unit(gap), n, own);
        near++, weight += w;
        for (size_t k = 0; k < FEATURE_SIZE; k++)
            theirs[k] += w * seen->histograms[other * FEATURE_SIZE + k];
    }
    for (size_t k = 0; k < FEATURE_SIZE; k++) {
        double histogram = seen->histograms[row * FEATURE_SIZE + k],
               feature = seen->features[FEATURE_AT(row, k)];
        errors[0] += fabs(histogram - own[k] / higher(near, 1)) / FEATURE_ANGLES;
        errors[1] += fabs(feature * feature -
                          (near > 0 ? (histogram + theirs[k] / weight) / (2 * FEATURE_ANGLES) : 0));
    }
}

static double rarity_of(const seen_t *seen, size_t row)
{
    double alike = 1;
    for (size_t i = 0; i < RARITY_SAMPLE; i++)
        alike +=
            1 /
            (1 + pow((1 - likeness(seen, row, seen, i * seen->count / RARITY_SAMPLE)) / ALIKE, 2));
    return 1 / alike;
}

/* The kernel's quick roots carry a few angles into the next bin. */
bool check_features(rig_t *rig)
{
    seen_t seen[2];
    double errors[2] = {0};
    if (!see_scans(rig, seen))
        return false;
    for (size_t row = 0; row < seen->count; row++) {
        add_errors(seen, row, errors);
        expect_near(rig, "a feature's rarity", rarities_of(seen)[row], rarity_of(seen, row), 1e-4);
    }
    return !rig->outcome->problem[0] &&
           expect_near(rig, "the histograms' mean error", errors[0] / (double)seen->count, 0,
                       0.025) &&
           expect_near(rig, "the features' mean error", errors[1] / (double)seen->count, 0, 0.002);
}
