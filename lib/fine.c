/* Bounds finer than a float. The problem is solved with a coarser bound. Then its geometry is
 * shrunk while each row keeps its residual, both in double, and that is solved with a finer one. A
 * small turn of the shrunk points is the same residuals' worth of a far smaller turn of the real
 * ones. */
#include <float.h>
#include <stdlib.h>

#include "input/extent.h"
#include "input/rows.h"
#include "solve.h"

/* The size of the points in bounds, in each solve: well within what floats resolve. */
#define SIZE 5e4

/* From one bound to the next. The correction is then small enough to be linear. */
#define REFINEMENT 256.0

/* Models may differ by less than the shrunk points show, so each is turned by its own multiple of
 * this, and found again by that. */
#define APART 0.09

typedef struct {
    const problem_t *problem;
    const arrays_t *arrays;
    vec3 centre; /* of the sources */
    double shrink;
    size_t count;
    aoresp_model models[AORESP_MAX_MODELS];
} stage_t;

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

static void shrink_rows(const stage_t *s, double *pairs)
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

/* Turns a model of the shrunk rows into one of the real ones. */
static void grow_model(const stage_t *s, aoresp_model *model)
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

static bool solve_with(const problem_t *asked, aoresp_options options, engine_t *engine,
                       const arrays_t *arrays, results_t *results)
{
    problem_t problem = {.fault = asked->fault, .watch = asked->watch};
    bool too_fine = false;
    if (!aoresp__pose_problem(&problem, &options, asked->count, asked->count))
        return false;
    return aoresp__solve_arrays(&problem, engine, arrays, results, &too_fine) &&
           (!too_fine || aoresp__fail(asked->fault, AORESP_ERROR_ARGUMENT,
                                      "the noise bound %g is finer than points of such mixed sizes "
                                      "resolve: use a larger bound",
                                      asked->options.noise_bound));
}

static bool refine(stage_t *s, double bound, engine_t *engine, double *pairs, results_t *results)
{
    const problem_t *problem = s->problem;
    const aoresp_points shrunk = {
        sizeof shrunk, pairs, problem->count, 6 * sizeof *pairs, sizeof *pairs, AORESP_DOUBLE, 0};
    arrays_t arrays = {{shrunk, shrunk}, s->arrays->weights, s->arrays->labels};
    arrays.sides[TARGET].data = pairs + 3;
    aoresp_options options = problem->options;
    options.noise_bound = bound;
    options.flags &= ~(uint32_t)(AORESP_DIRECTIONS | AORESP_KEEP_VOTES);
    vec_store((vec3){0}, options.translation);

    s->count = results->count;
    s->shrink = SIZE * bound / problem->distance;
    memcpy(s->models, results->models, s->count * sizeof *s->models);
    shrink_rows(s, pairs);
    if (!solve_with(problem, options, engine, &arrays, results))
        return false;
    for (size_t k = 0; k < results->count; k++)
        grow_model(s, &results->models[k]);
    for (size_t k = 0; k < results->candidate_count; k++)
        grow_model(s, &results->candidates[k]);
    results->cause.scale = 1 + (results->cause.scale - 1) * s->shrink;
    return true;
}

static bool is_worth_refining(const problem_t *problem, const results_t *results)
{
    return results->models[0].inliers >= minimal_set(problem) && !results->cause.code;
}

/* What holds only within a coarser bound than was asked for is just a guess. */
static bool withdraw(const problem_t *problem, const arrays_t *arrays, results_t *results)
{
    results->outcome = AORESP_NO_CONSENSUS, results->count = 1;
    for (size_t row = 0; arrays->labels && row < problem->count; row++)
        arrays->labels[row] = -1;
    return true;
}

/* Far from the origin, a coarse bound hides all but that the points are in one spot. Were they
 * meant to move freely? */
static bool try_as_rigid(const problem_t *problem, engine_t *engine, const arrays_t *arrays,
                         results_t *results)
{
    aoresp_options options = {.size = sizeof options,
                              .noise_bound =
                                  higher(problem->options.noise_bound, problem->radius / SIZE),
                              .min_inlier_share = 0.02,
                              .flags = AORESP_RIGID};
    results_t *rigid = calloc(1, sizeof *rigid);
    if (!rigid)
        return aoresp__out_of_memory(problem->fault, sizeof *rigid);
    if (solve_with(
            problem, options, engine,
            &(arrays_t){{arrays->sides[SOURCE], arrays->sides[TARGET]}, arrays->weights, NULL},
            rigid) &&
        (rigid->outcome == AORESP_OK || rigid->cause.code)) {
        results->cause = rigid->cause.code ? rigid->cause
                                           : (cause_t){.code = AORESP_WARNING_NEEDS_TRANSLATION,
                                                       .inliers = (double)rigid->models[0].inliers};
        results->cause.own_inliers = 0, results->cause.needs_translation = true;
        results->outcome = AORESP_NO_CONSENSUS, results->count = 1;
    }
    free(rigid);
    return !failed(problem->fault);
}

bool aoresp__solve_finely(problem_t *problem, engine_t *engine, const arrays_t *arrays,
                          results_t *results)
{
    const double wanted = problem->options.noise_bound;
    problem_t sized = *problem;
    sized.options.flags |= AORESP_AUTO_BOUND;
    aoresp__place_host_input(&sized, arrays->sides, arrays->weights);
    problem->radius = sized.radius;
    problem->distance = higher(sized.distance, sized.source_distance * sized.scale);
    double magnitude = problem->distance + vec_norm(sized.centres[TARGET]) +
                       vec_norm(sized.centres[SOURCE]) * sized.scale;
    if (wanted < 4 * DBL_EPSILON * magnitude)
        return aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                            "the noise bound %g is finer than doubles resolve at %g from the "
                            "origin: use a larger bound",
                            wanted, magnitude);

    aoresp_options options = problem->options;
    options.noise_bound = higher(problem->distance / SIZE, wanted);
    stage_t stage = {.problem = problem, .arrays = arrays, .centre = sized.centres[SOURCE]};
    void *pairs = NULL;
    bool going = aoresp__resize(problem->fault, &pairs, 6 * sizeof(double) * problem->count) &&
                 solve_with(problem, options, engine, arrays, results);
    while (going && options.noise_bound > wanted && is_worth_refining(problem, results) &&
           !aoresp__is_out_of_time(problem->watch, 0)) {
        options.noise_bound = higher(options.noise_bound / REFINEMENT, wanted);
        going = refine(&stage, options.noise_bound, engine, pairs, results);
    }
    free(pairs);
    if (problem->watch->cut_short && options.noise_bound > wanted)
        return going && withdraw(problem, arrays, results);
    results->noise_bound = wanted;
    if (going && results->outcome != AORESP_OK &&
        !has_flag(problem, AORESP_RIGID | AORESP_DIRECTIONS) &&
        !aoresp__is_out_of_time(problem->watch, 0))
        return try_as_rigid(problem, engine, arrays, results);
    return going;
}
