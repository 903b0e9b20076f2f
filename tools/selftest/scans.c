#include "scans.h"

#include "common/room.h"

static void see_level(rig_t *rig, side_t *side, seen_t *seen)
{
    size_t stride = side->level.size.stride, padded = padded_count(side);
    const float *rows =
        fetch(rig, &side->made[PART_ROWS_AND_SURFELS], sizeof(float) * ROW_FLOATS * stride);
    *seen = (seen_t){
        side,
        side->level.size.count,
        rows,
        rows ? rows + 3 * stride : NULL,
        fetch(rig, &side->sums, sizeof(float) * FEATURE_SIZE * padded),
        fetch(rig, &side->made[PART_FEATURES], sizeof(float) * (FEATURE_SIZE + 1) * padded)};
}

bool see_scans(rig_t *rig, seen_t *seen)
{
    size_t count = rig->count + FEWEST_POINTS;
    free_scene(&rig->scene);
    if (!expect(rig,
                make_scans(&(recipe_t){.count = count, .noise = 0.01, .seed = count},
                           ROOM_FURNISHED, &rig->scene),
                "there is not enough memory"))
        return false;
    rig->scene.source[4] = NAN;
    if (!aoresp__open_desk(rig->context, &rig->pair))
        return device_is_well(rig);
    side_t *sides = rig->pair.desk->sides;
    rig->pair.moving = &sides[SOURCE], rig->pair.fixed = &sides[TARGET];
    for (size_t k = 0; k < 2; k++) {
        aoresp_points points = float_points(k ? rig->scene.target : rig->scene.source, count);
        aoresp_surface surface = {.size = sizeof surface, .points = &points};
        if (!aoresp__enter_side(&sides[k], &surface, &rig->scans[k], "scan") ||
            !aoresp__use_level(&sides[k], 8 / sqrt((double)count), true))
            return device_is_well(rig);
        see_level(rig, &sides[k], &seen[k]);
    }
    return !rig->outcome->problem[0];
}

pose_t true_level_pose(const rig_t *rig)
{
    const truth_t *truth = rig->scene.truths;
    vec3 image =
        vec_sub(vec_add(mat_apply(truth->rotation, rig->scans[SOURCE].centre), truth->translation),
                rig->scans[TARGET].centre);
    return (pose_t){truth->turn, {0, 0, 0}, vec_scale(image, 1 / rig->pair.fixed->level.voxel), 1};
}

double likeness(const seen_t *a, size_t i, const seen_t *b, size_t j)
{
    double sum = 0;
    for (size_t k = 0; k < FEATURE_SIZE; k++)
        sum += (double)a->features[FEATURE_AT(i, k)] * b->features[FEATURE_AT(j, k)];
    return sum;
}

uint32_t nearest_row(const seen_t *seen, vec3 point, double radius, bool needs_normal)
{
    uint32_t nearest = ABSENT;
    double least = radius * radius;
    for (uint32_t row = 0; row < seen->count; row++) {
        vec3 gap = vec_sub(surfel_point(seen, row), point);
        if (vec_dot(gap, gap) < least && (!needs_normal || vec_norm(surfel_normal(seen, row)) > 0))
            least = vec_dot(gap, gap), nearest = row;
    }
    return nearest;
}
