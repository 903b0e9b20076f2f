/* The reference for the pass over all matches. */
#include "rig.h"

/* Adds to each sum, and its size to `sizes`, against which rounding is judged. */
static void add_row(const fit_t *fit, match_t m, bool rigid, double *sums, double *sizes)
{
    vec3 p = lever_of(fit->pose, m.source), r = residual_of(fit->pose, m.source, m.target),
         g = vec_cross(p, r);
    double r2 = vec_dot(r, r), limit = fit->radius * fit->radius,
           falloff = fit->flat ? 0 : 1 / limit, fall = r2 < limit ? 1 - r2 * falloff : 0;
    double w = m.weight * fall * fall, inlier = r2 <= 1;
    double terms[REFIT_SUMS] = {[SUM_WEIGHT] = w,
                                [SUM_MOMENT] = w * p.x * p.x,
                                w * p.y * p.y,
                                w * p.z * p.z,
                                w * p.x * p.y,
                                w * p.x * p.z,
                                w * p.y * p.z,
                                [SUM_SLOPE] = 2 * m.weight * fall * falloff * vec_dot(g, g),
                                [SUM_NOISE] = w * w * vec_dot(g, g),

                                [SUM_STRETCH] = rigid * w * vec_dot(p, r),
                                [SUM_NEAR] = r2 <= 4,
                                [SUM_INLIERS] = inlier,
                                [SUM_INLIER_WEIGHT] = inlier * m.weight,
                                [SUM_SQUARES] = inlier * r2};
    vec_store(vec_scale(g, w), terms + SUM_TORQUE);
    vec_store(vec_scale(r, rigid * w), terms + SUM_GAP);
    vec_store(vec_scale(p, rigid * w), terms + SUM_POINT);
    for (size_t i = 0; i < REFIT_SUMS; i++) {
        sums[i] += terms[i];
        sizes[i] += fabs(terms[i]);
    }
}

static bool matches_reference(rig_t *rig, const fit_t *fits, size_t count, size_t first_sum)
{
    double sums[2][REFIT_SUMS] = {0}, sizes[2][REFIT_SUMS] = {0};
    const int32_t *labels = rig->labels;
    for (size_t c = 0; c < rig->input->chunk_count; c++)
        aoresp__chunk_is_labelled(rig->input, c, true);
    aoresp__wait(rig->device);
    for (size_t row = 0; row < rig->count; row++) {
        match_t m = input_row(rig, row);
        double distances[2] = {INFINITY, INFINITY};
        for (size_t k = 0; k < count; k++) {
            distances[k] = vec_norm(residual_of(fits[k].pose, m.source, m.target));
            sums[k][SUM_FINITE] += isfinite(distances[k]) != 0;
        }
        int nearest = distances[1]<distances[0], label = m.weight> 0 && distances[nearest] <= 1
                          ? nearest
                          : -1;
        if (m.weight > 0)
            add_row(&fits[nearest], m, rig->problem->kind.rigid, sums[nearest], sizes[nearest]);
        if (!(fabs(distances[nearest] - 1) < 1e-3))
            expect_near(rig, "a label", labels[row], label, 0);
    }
    for (size_t k = 0; k < count; k++)
        for (size_t i = first_sum; i < REFIT_SUMS; i++)
            expect(rig, fabs(fits[k].sums[i] - sums[k][i]) <= 2e-3 * sizes[k][i] + 1e-3,
                   "sum %zu of model %zu is %.9g, but should be %.9g", i, k, fits[k].sums[i],
                   sums[k][i]);
    return !rig->outcome->problem[0];
}

bool check_refit(rig_t *rig)
{
    const job_t job = {rig->problem, rig->input, rig->work};
    const uint32_t all = PASS_LABELS;
    fit_t fits[2] = {{.pose = true_pose(rig, 0), .radius = 1.5},
                     {.pose = true_pose(rig, 1), .radius = 1.2, .flat = true}};
    for (size_t count = 1; count <= 2; count++)
        if (!aoresp__refit_pass(job, fits, count, all) || !matches_reference(rig, fits, count, 0))
            return false;

    /* Counts made before a step, with the deferred rows counted after it, are those after it. */
    fit_t before = fits[0];
    before.pose.rotation = quat_product(turn_about((vec3){3, 1, 2}, 0.2), before.pose.rotation);
    before.margin.turn = 0.2 * PI / 180;
    if (!aoresp__refit_pass(job, &before, 1, all | PASS_DEFER) ||
        !aoresp__refit_pass(job, fits, 1, PASS_LABELS | PASS_MARKED))
        return false;
    double inliers = before.sums[SUM_INLIERS] + fits[0].sums[SUM_INLIERS];
    fits[0].sums[SUM_FINITE] += before.sums[SUM_FINITE];
    return matches_reference(rig, fits, 1, SUM_FINITE) && aoresp__refit_pass(job, fits, 1, all) &&
           expect_near(rig, "the count over both passes", inliers, fits[0].sums[SUM_INLIERS], 0);
}
