/* The references for matching two scans, and for their contact. */
#include "scans.h"
#include "scans/surfaces.h"

static double likeness(const seen_t *a, size_t i, const seen_t *b, size_t j)
{
    double sum = 0;
    for (size_t k = 0; k < FEATURE_SIZE; k++)
        sum += (double)a->features[FEATURE_AT(i, k)] * b->features[FEATURE_AT(j, k)];
    return sum;
}

bool check_match(rig_t *rig)
{
    seen_t seen[2];
    watch_t watch = {.fault = rig->problem->fault};
    if (!see_scans(rig, seen) || !aoresp__match_scans(rig->scans, rig->work, &watch))
        return false;
    for (size_t side = 0; side < 2; side++) {
        const seen_t *own = &seen[side], *other = &seen[!side];
        for (size_t row = 0; row < own->count; row += 1 + own->count / 300) {
            uint32_t key = keys_of(&rig->scans[side])[row], partner = ~key % MAX_VOXELS;
            double best = 0;
            for (size_t j = 0; j < other->count; j++)
                best = higher(likeness(own, row, other, j), best);
            if (best == 0)
                expect(rig, key < LEAST_KEY, "point %zu has no feature, but has a match", row);
            else if (expect(rig, partner < other->count, "point %zu is matched to none", row))
                expect_near(rig, "the likeness of a match", likeness(own, row, other, partner),
                            best, 1e-3 * (1 - best) + 1e-5);
        }
    }
    return !rig->outcome->problem[0];
}

static void add_point(const seen_t *seen, size_t row, pose_t pose, const contact_t *contact,
                      double *terms)
{
    vec3 p = lever_of(pose, column_at(seen, CLOUD_POINT, row)), gap = {contact->radius, 0, 0},
         theirs = {0},
         own = mat_apply(mat_of_quat(pose.rotation), column_at(seen, CLOUD_NORMAL, row));
    for (size_t other = 0; other < seen[TARGET].count; other++) {
        vec3 to = vec_sub(column_at(&seen[TARGET], CLOUD_POINT, other), vec_add(p, pose.image));
        if (vec_dot(to, to) < vec_dot(gap, gap))
            gap = to, theirs = column_at(&seen[TARGET], CLOUD_NORMAL, other);
    }
    own = vec_scale(own, vec_dot(own, theirs) < 0 ? -1 : 1);
    bool agrees = vec_dot(own, theirs) >= AGREEING,
         is_over = vec_dot(own, theirs) > 0 && vec_norm(vec_cross(gap, theirs)) <= OVER_DISTANCE;
    terms[CONTACT_NEAR] = vec_norm(gap) <= 1, terms[CONTACT_OVER] = is_over;
    terms[CONTACT_TOUCHING] = is_over && agrees && fabs(vec_dot(gap, theirs)) <= TOUCH_DISTANCE;
    if (!agrees)
        return;
    vec3 n = vec_unit(vec_add(own, theirs)),
         off = vec_scale(vec_sub(theirs, own), contact->doubt / 2);
    double error = vec_dot(gap, n),
           w = terms[CONTACT_WEIGHT] = pow(higher(1 - pow(error / contact->cutoff, 2), 0), 2), j[6],
           h[6];
    vec_store(vec_cross(p, n), j), vec_store(n, j + 3), vec_store(vec_cross(p, off), h),
        vec_store(off, h + 3);
    for (size_t i = 0, at = CONTACT_NORMAL; i < 6; i++) {
        terms[CONTACT_PULL + i] = w * j[i] * error;
        for (size_t k = 0; k <= i; k++)
            terms[at++] = w * (j[i] * j[k] - h[i] * h[k]);
    }
}

bool check_contact(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    const problem_t *source = &rig->scans[SOURCE].frame, *target = &rig->scans[TARGET].frame;
    const truth_t *truth = rig->scene.truths;
    vec3 image =
        vec_sub(vec_add(mat_apply(truth->rotation, source->centres[SOURCE]), truth->translation),
                target->centres[SOURCE]);
    pose_t pose = {truth->turn, {0.1, 0, 0}, vec_scale(image, 1 / target->units[SOURCE]), 1};
    contact_t contact = {motion_for(pose), 3, 0.7f, 1};
    double got[CONTACT_SUMS], sums[CONTACT_SUMS] = {0}, sizes[CONTACT_SUMS] = {0};
    if (!aoresp__measure_contact(rig->scans, SOURCE, contact, got))
        return device_is_well(rig);
    for (size_t row = 0; row < seen->count; row++) {
        double terms[CONTACT_SUMS] = {0};
        add_point(seen, row, pose, &contact, terms);
        for (size_t k = 0; k < CONTACT_SUMS; k++)
            sums[k] += terms[k], sizes[k] += fabs(terms[k]);
    }
    for (size_t k = 0; k < CONTACT_SUMS; k++)
        expect(rig, fabs(got[k] - sums[k]) <= 3e-3 * sizes[k] + 1e-4,
               "sum %zu is %.9g, but should be %.9g", k, got[k], sums[k]);
    return !rig->outcome->problem[0];
}
