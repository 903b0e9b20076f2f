#include "shrink.h"

#include "input/rows.h"

/* Models may differ by less than the shrunk points show, so each is turned by its own multiple of
 * this, and found again by that. */
#define APART 0.09

static vec3 side_at(const stage_t *s, size_t side, size_t row)
{
    vec3 p = point_at(&s->arrays->sides[side], row);
    if (!has_flag(s->problem, AORESP_DIRECTIONS))
        return p;
    return vec_direction(
        vec_sub(p, side == TARGET ? vec_of(s->problem->options.translation) : (vec3){0}));
}

static vec3 turned(const aoresp_model *model, vec3 p)
{
    return vec_scale(mat_apply(rotation_of(model), p), model->scale);
}

static quat turn_apart(const stage_t *s, size_t model)
{
    vec3 axis = vec_scale(s->problem->kind.has_axis ? s->problem->axis : (vec3){0.48, 0.6, 0.64},
                          sin(APART * (double)model));
    return (quat){cos(APART * (double)model), axis.x, axis.y, axis.z};
}

void aoresp__shrink_rows(const stage_t *s, double *pairs)
{
    bool directions = has_flag(s->problem, AORESP_DIRECTIONS);
    mat3 apart[AORESP_MAX_MODELS];
    for (size_t k = 0; k < s->count; k++)
        apart[k] = mat_of_quat(turn_apart(s, k));
    for (size_t row = 0; row < s->problem->count; row++) {
        vec3 source = side_at(s, SOURCE, row), target = side_at(s, TARGET, row), least = {0};
        size_t nearest = 0;
        for (size_t k = 0; k < s->count; k++) {
            vec3 shift = directions ? (vec3){0} : vec_of(s->models[k].translation);
            vec3 residual = vec_sub(vec_sub(target, shift), turned(&s->models[k], source));
            if (k == 0 || vec_dot(residual, residual) < vec_dot(least, least))
                nearest = k, least = residual;
        }
        source = vec_scale(vec_sub(source, s->centre), s->shrink);
        vec_store(source, pairs + 6 * row);
        vec_store(mat_apply(apart[nearest], vec_add(turned(&s->models[nearest], source), least)),
                  pairs + 6 * row + 3);
    }
}

/* C -> J C J', with J = [shrink B, 0; shrink [c]x B, B]: the turn B takes the model back, and c is
 * where it puts the centre. */
static void grow_covariance(const stage_t *s, mat3 back, vec3 c, aoresp_model *model)
{
    double j[6][6] = {0}, half[6][6] = {0}, growth = model->scale_stddev / model->scale;
    mat3 turn = mat_scale(back, s->shrink), swing = mat_product(mat_cross(c), turn),
         own = mat_outer(c, vec_scale(c, growth * growth));
    for (int i = 0; i < 3; i++) {
        vec_store(turn.row[i], j[i]);
        vec_store(swing.row[i], j[3 + i]);
        vec_store(back.row[i], j[3 + i] + 3);
    }
    for (int i = 0; i < 36; i++)
        for (int k = 0; k < 6; k++)
            half[i / 6][i % 6] += j[i / 6][k] * model->covariance[k][i % 6];
    for (int i = 0; i < 36; i++) {
        double *entry = &model->covariance[i / 6][i % 6], row[3];
        vec_store(own.row[i / 6 % 3], row);
        *entry = i / 6 >= 3 && i % 6 >= 3 ? row[i % 3] : 0;
        for (int k = 0; k < 6; k++)
            *entry += half[i / 6][k] * j[i % 6][k];
    }
}

void aoresp__grow_model(const stage_t *s, aoresp_model *model)
{
    quat step = {0}, back = {1, 0, 0, 0};
    const aoresp_model *coarse = s->models;
    for (size_t k = 0; k < s->count; k++) {
        quat undo = quat_inverse(turn_apart(s, k));
        quat left = quat_unit(quat_product(quat_product(undo, model->quaternion),
                                           quat_inverse(s->models[k].quaternion)));
        if (left.w >= step.w)
            step = left, back = undo, coarse = &s->models[k];
    }
    vec3 turn = vec_scale(quat_vector(step), s->shrink),
         shift = mat_apply(mat_of_quat(back), vec_of(model->translation));
    aoresp__set_rotation(
        model, quat_unit(quat_product((quat){1, turn.x, turn.y, turn.z}, coarse->quaternion)));
    model->scale = coarse->scale + (model->scale - coarse->scale) * s->shrink;
    vec3 image = turned(model, s->centre);
    vec_store(vec_add(vec_of(coarse->translation),
                      vec_add(shift, vec_sub(turned(coarse, s->centre), image))),
              model->translation);
    model->stddev *= s->shrink;
    model->scale_stddev *= s->shrink;
    grow_covariance(s, mat_of_quat(back), image, model);
}
