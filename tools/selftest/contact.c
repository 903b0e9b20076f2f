/* The references for the contact of two levels, and for a step of ICP. */
#include "scans.h"

static const contact_t PASS = {.parts = 3,
                               .first_scaling = 0,
                               .radius = 3,
                               .cutoff = 0.9f,
                               .floor = 0.5f,
                               .spread = 0.1f,
                               .rough = 2,
                               .tail = 0.4f};

/* A little off the truth, and on the device. */
static pose_t send_pose(rig_t *rig)
{
    pose_t pose = true_level_pose(rig);
    pose.pivot.x = 0.1, pose.scale = 1.01;
    pose.rotation = quat_product(turn_about((vec3){1, 0, 0}, 0.5), pose.rotation);
    candidate_t candidate = candidate_at(pose, 1);
    aoresp__send_poses(&rig->pair, &(trial_t){.pose = aoresp__off_levels(&rig->pair, &candidate)},
                       1);
    return pose;
}

static void add_products(const double *j, double weight, double *terms)
{
    for (size_t i = 0; i < FREEDOMS; i++)
        for (size_t k = 0; k <= i; k++)
            terms[NORMAL_AT(i, k)] += weight * j[i] * j[k];
}

static void motions_along(vec3 p, vec3 n, double *j)
{
    vec_store(vec_cross(p, n), j), vec_store(n, j + 3), j[6] = vec_dot(p, n);
}

static void add_point(const seen_t *from, const seen_t *to, size_t row, pose_t pose,
                      const contact_t *how, double *terms)
{
    vec3 p = lever_of(pose, surfel_point(from, row)), moved = vec_add(p, pose.image);
    uint32_t partner =
        how->is_paired
            ? nearest_row(to, moved, how->radius, false)
            : nearest_row(to, vec_add(floor_of(moved), (vec3){0.5, 0.5, 0.5}), FIELD_RADIUS, true);
    vec3 gap =
        partner == ABSENT ? (vec3){INFINITY, 0, 0} : vec_sub(surfel_point(to, partner), moved);
    if (vec_norm(gap) > how->radius)
        return;
    vec3 theirs = surfel_normal(to, partner),
         own = mat_apply(mat_of_quat(pose.rotation), surfel_normal(from, row));
    own = vec_scale(own, vec_dot(own, theirs) < 0 ? -1 : 1);
    bool is_over = vec_dot(own, theirs) > 0 && vec_norm(vec_cross(gap, theirs)) <= OVER_DISTANCE;
    terms[CONTACT_NEAR] = vec_norm(gap) <= 1;
    terms[CONTACT_CLASHING] = is_over && fabs(vec_dot(gap, theirs)) >= CLASH_DISTANCE;
    if (vec_dot(own, theirs) < AGREEING)
        return;
    vec3 n = vec_unit(vec_add(own, theirs));
    double error = vec_dot(gap, n), j[FREEDOMS], noise[FREEDOMS],
           variance = how->floor + how->spread + how->tail * error * error +
                      how->rough * (roughness_of(from, row) * pose.scale * pose.scale +
                                    roughness_of(to, partner)),
           w = pow(higher(1 - pow(error / how->cutoff, 2), 0), 2) / variance;
    terms[CONTACT_TOUCHING] = is_over && fabs(vec_dot(gap, theirs)) <= TOUCH_DISTANCE;
    terms[CONTACT_SQUARES] = terms[CONTACT_TOUCHING] * error * error;
    terms[CONTACT_WEIGHT] = w, terms[CONTACT_MISFIT] = w * error * error;
    vec_store(vec_scale(p, w), terms + CONTACT_POINT);
    motions_along(p, n, j);
    motions_along(p, vec_scale(vec_sub(theirs, own), 0.5), noise);
    add_products(j, w, terms);
    add_products(noise, -w, terms);
    for (size_t i = 0; i < FREEDOMS; i++)
        terms[CONTACT_PULL + i] = w * j[i] * error;
}

static bool fetch_sums(rig_t *rig, double *sums)
{
    const float *parts =
        fetch(rig, &rig->pair.desk->sums, sizeof(float) * CONTACT_SUMS * PASS.parts);
    if (parts)
        add_parts(parts, PASS.parts, sums);
    return parts != NULL;
}

/* With partners from the field, and then the other way round with exact ones. */
bool check_contact(rig_t *rig)
{
    seen_t seen[2];
    for (uint32_t way = 0; way < 2 && (way || see_scans(rig, seen)); way++) {
        pose_t pose = send_pose(rig);
        contact_t how = PASS;
        how.samples = (uint32_t)seen[way].count, how.is_measure = true,
        how.is_paired = how.is_inverse = way;
        if (way) {
            pose = (pose_t){quat_inverse(pose.rotation), pose.image, pose.pivot, 1 / pose.scale};
            aoresp__pair_points(&rig->pair, how);
        }
        aoresp__launch_contact(&rig->pair, 1, how);
        double got[CONTACT_SUMS], sums[CONTACT_SUMS] = {0}, sizes[CONTACT_SUMS] = {0};
        if (!fetch_sums(rig, got))
            return false;
        for (size_t row = 0; row < how.samples; row++) {
            double terms[CONTACT_SUMS] = {0};
            add_point(&seen[way], &seen[!way], row, pose, &how, terms);
            for (size_t k = 0; k < CONTACT_SUMS; k++)
                sums[k] += terms[k], sizes[k] += fabs(terms[k]);
        }
        expect(rig, sums[CONTACT_WEIGHT] > 0, "the levels do not meet");
        for (size_t k = 0; k < CONTACT_SUMS; k++)
            expect(rig, fabs(got[k] - sums[k]) <= 0.01 * sizes[k] + 2e-3,
                   "sum %zu is %.9g, but should be %.9g", k, got[k], sums[k]);
    }
    return !rig->outcome->problem[0];
}

/* The damped solution of the sums that the device has made, in doubles. */
bool check_step(rig_t *rig)
{
    seen_t seen[2];
    double sums[CONTACT_SUMS];
    if (!see_scans(rig, seen))
        return false;
    pose_t pose = send_pose(rig);
    contact_t how = PASS;
    how.samples = (uint32_t)seen->count;
    aoresp__launch_step(&rig->pair, 1, how);
    const candidate_t *stepped = fetch(rig, &rig->pair.desk->poses, sizeof *stepped);
    if (!stepped || !fetch_sums(rig, sums))
        return false;
    symmetric_t m = {.size = FREEDOMS};
    double *x = sums + CONTACT_PULL, weight = sums[CONTACT_WEIGHT],
           turning = weight +
                     1.5 * (sums[NORMAL_AT(0, 0)] + sums[NORMAL_AT(1, 1)] + sums[NORMAL_AT(2, 2)]);
    for (size_t i = 0; i < FREEDOMS; i++) {
        for (size_t k = 0; k <= i; k++)
            m.at[i][k] = m.at[k][i] = sums[NORMAL_AT(i, k)];
        m.at[i][i] += STEP_DAMPING * (i / 3 == 1 ? weight : turning);
    }
    if (!expect(rig, aoresp__solve_symmetric(&m, x), "the sums have no solution"))
        return false;
    pose.rotation = quat_product(quat_unit((quat){1, x[0] / 2, x[1] / 2, x[2] / 2}), pose.rotation);
    pose.image = vec_add(pose.image, vec_of(x + 3)),
    pose.scale *= 1 + clamp(x[6], -MOST_GROWTH, MOST_GROWTH);
    for (size_t row = 0; row < seen->count; row += 1 + seen->count / 9) {
        vec3 p = surfel_point(seen, row);
        expect_near(rig, "a point's distance from its place after the step",
                    vec_norm(vec_sub(moved_by(pose_of(stepped), p), moved_by(pose, p))), 0, 2e-3);
    }
    return expect_near(rig, "the spread", stepped->spread, sqrt(sums[CONTACT_MISFIT] / weight),
                       1e-4) &&
           !rig->outcome->problem[0];
}
