/* Poses in the caller's frames, about the scans' centres, and in the levels' voxels. */
#include "base/eigen.h"

#include "pair.h"

static pose_t inverse_of(pose_t pose)
{
    return (pose_t){quat_inverse(pose.rotation), pose.image, pose.pivot, 1 / pose.scale};
}

/* From the source to the target, or back again. */
static pose_t oriented(const pair_t *pair, pose_t pose)
{
    return pair->is_swapped ? inverse_of(pose) : pose;
}

static vec3 centre_of(const pair_t *pair, size_t side)
{
    return pair->desk->sides[side].scan->centre;
}

pose_t aoresp__pose_of_matrix(const pair_t *pair, const double *matrix)
{
    mat3 rotation = {{vec_of(matrix), vec_of(matrix + 4), vec_of(matrix + 8)}};
    vec3 translation = {matrix[3], matrix[7], matrix[11]};
    double scale = scale_of(rotation);
    vec3 image = vec_add(mat_apply(rotation, centre_of(pair, SOURCE)), translation);
    pose_t pose = oriented(
        pair, (pose_t){aoresp__best_rotation(mat_scale(mat_transpose(rotation), 1 / scale)),
                       {0, 0, 0},
                       vec_sub(image, centre_of(pair, TARGET)),
                       asks_for(pair, AORESP_SCALE) ? scale : 1});
    return aoresp__constrained(
        pair, (pose_t){pose.rotation, {0, 0, 0}, moved_by(pose, (vec3){0}), pose.scale});
}

/* Any pose that takes the source's origin to the known translation. */
static pose_t pinned(const pair_t *pair)
{
    return oriented(pair,
                    (pose_t){{1, 0, 0, 0},
                             vec_scale(centre_of(pair, SOURCE), -1),
                             vec_sub(vec_of(pair->options.translation), centre_of(pair, TARGET)),
                             1});
}

pose_t aoresp__constrained(const pair_t *pair, pose_t pose)
{
    if (asks_for(pair, AORESP_AXIS)) {
        vec3 v = vec_scale(pair->axis, vec_dot(pair->axis, quat_vector(pose.rotation)));
        pose.rotation = quat_unit((quat){pose.rotation.w + 1e-100, v.x, v.y, v.z});
    }
    if (asks_for(pair, AORESP_KNOWN_TRANSLATION))
        pose.pivot = pinned(pair).pivot, pose.image = pinned(pair).image;
    return pose;
}

void aoresp__set_model_pose(const pair_t *pair, pose_t pose, aoresp_model *model)
{
    pose = oriented(pair, aoresp__constrained(pair, pose));
    aoresp__set_rotation(model, pose.rotation);
    model->scale = asks_for(pair, AORESP_SCALE) ? pose.scale : (pose.scale = 1);
    vec_store(asks_for(pair, AORESP_KNOWN_TRANSLATION)
                  ? vec_of(pair->options.translation)
                  : vec_add(moved_by(pose, vec_scale(centre_of(pair, SOURCE), -1)),
                            centre_of(pair, TARGET)),
              model->translation);
}

/* A small motion (a, s, g) of the moving scan about the point c moves the image t of the source's
 * origin by d = a x (t - c) + s + g (t - c). If the target moves, the source does the opposite. */
void aoresp__set_covariance(const pair_t *pair, pose_t pose, const symmetric_t *scatter,
                            aoresp_model *model)
{
    vec3 origin = pair->is_swapped ? (vec3){0} : vec_of(model->translation),
         arm = vec_sub(vec_sub(origin, pair->fixed->scan->centre), pose.image);
    mat3 across = pair->is_swapped ? mat_scale(rotation_of(model), -1)
                                   : (mat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
         swept = mat_product(across, mat_cross(vec_scale(arm, -1)));
    double change[6][FREEDOMS] = {{0}};
    for (size_t i = 0; i < 3; i++) {
        vec_store(across.row[i], change[i]);
        if (asks_for(pair, AORESP_KNOWN_TRANSLATION))
            continue;
        vec_store(swept.row[i], change[3 + i]);
        vec_store(across.row[i], change[3 + i] + 3);
        change[3 + i][6] = vec_dot(across.row[i], arm);
    }
    for (size_t i = 0; i < 6; i++) {
        for (size_t k = 0; k <= i; k++) {
            double sum = 0;
            for (size_t a = 0; a < FREEDOMS; a++)
                for (size_t b = 0; b < FREEDOMS; b++)
                    sum += change[i][a] * scatter->at[a][b] * change[k][b];
            model->covariance[i][k] = model->covariance[k][i] = sum;
        }
    }
    model->stddev = sqrt(scatter->at[0][0] + scatter->at[1][1] + scatter->at[2][2]);
    model->scale_stddev = model->scale * sqrt(scatter->at[6][6]);
}

candidate_t aoresp__in_voxels(const double *voxels, pose_t pose)
{
    double from = voxels[0], to = voxels[1];
    candidate_t candidate = {.spread = 1};
    set_pose(&candidate, (pose_t){pose.rotation, vec_scale(pose.pivot, 1 / from),
                                  vec_scale(pose.image, 1 / to), pose.scale * from / to});
    return candidate;
}

pose_t aoresp__off_levels(const pair_t *pair, const candidate_t *candidate)
{
    double from = pair->moving->level.voxel, to = pair->fixed->level.voxel;
    pose_t pose = pose_of(candidate);
    return (pose_t){pose.rotation, vec_scale(pose.pivot, from), vec_scale(pose.image, to),
                    pose.scale * to / from};
}

known_t aoresp__known(const pair_t *pair)
{
    known_t known = {
        asks_for(pair, AORESP_AXIS), asks_for(pair, AORESP_KNOWN_TRANSLATION), {0}, {{0}}};
    vec_store_floats(pair->axis, known.axis);
    if (known.is_pinned) {
        vec_store_floats(vec_scale(pinned(pair).pivot, 1 / pair->moving->level.voxel),
                         known.pins[0]);
        vec_store_floats(vec_scale(pinned(pair).image, 1 / pair->fixed->level.voxel),
                         known.pins[1]);
    }
    return known;
}

/* As displacement() in the kernels, with the scan's own moment. */
double aoresp__displacement(const aoresp_scan *scan, const pose_t *a, const pose_t *b)
{
    vec3 shift = vec_sub(moved_by(*a, (vec3){0}), moved_by(*b, (vec3){0})),
         v = quat_vector(quat_product(quat_inverse(b->rotation), a->rotation));
    double size2 = mat_trace(scan->moment),
           turned = 4 * (size2 * vec_dot(v, v) - vec_dot(v, mat_apply(scan->moment, v))),
           grown = a->scale - b->scale;
    return hypot(vec_length(shift),
                 scan->radius *
                     sqrt(higher(a->scale * b->scale * turned + grown * grown * size2, 0)));
}

bool aoresp__is_distinct(const pair_t *pair, const pose_t *pose, const trial_t *others,
                         size_t count, double voxels)
{
    for (size_t k = 0; k < count; k++)
        if (!(aoresp__displacement(pair->moving->scan, pose, &others[k].pose) >
              voxels * pair->match_voxels[1]))
            return false;
    return true;
}

/* By insertion, which is stable. */
void aoresp__keep_distinct(const pair_t *pair, trials_t *trials, size_t most, double voxels)
{
    trial_t *at = trials->at;
    size_t kept = 0;
    for (size_t i = 1; i < trials->count; i++) {
        trial_t own = at[i];
        size_t k = i;
        for (; k > 0 && at[k - 1].touch.score < own.touch.score; k--)
            at[k] = at[k - 1];
        at[k] = own;
    }
    for (size_t i = 0; i < trials->count && kept < most; i++)
        if (aoresp__is_distinct(pair, &at[i].pose, at, kept, voxels))
            at[kept++] = at[i];
    trials->count = kept;
}
