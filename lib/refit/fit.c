/* With p = R (source - pivot) about the weighted mean, a small turn a and a shift d solve
 *
 *     inertia a = torque,   inertia = mean(p.p I - p p'),   torque = mean(p x r),   d = mean(r).
 *
 * The sums are of residuals, not of coordinates, so float keeps the digits that matter. */
#include "fit.h"

/* A step is dropped if it adds less than this share to the squared error that the noise leaves
 * anyway. Where passes are cheap and steps are whole, they go on until the starting point no longer
 * shows. */
#define LONG_TOLERANCE 0.03
#define SHORT_TOLERANCE 1e-5

/* A step this small is lost in the rounding of floats. */
#define FLOAT_TURN 1.5e-7

/* The gain is one number for all directions, and from 2 on the stiffest would oscillate. */
#define MAX_GAIN 1.9

/* Gaussian noise within the bound gives about 1.2. Above this the cost is far from quadratic. */
#define WHOLE_GAIN 1.6

/* Standard deviations that an error stays below, all but once in a thousand times. */
#define DOUBT 3.0

typedef struct {
    bool solvable;
    vec3 mean, gap, torque;
    mat3 inertia, compliance; /* the second is the inverse of the first */
    /* The weights fall as residuals grow, which flattens the cost. A Newton step is this much
     * longer than a least-squares step. */
    double gain;
    double variance; /* of a weighted mean of the residuals, in one coordinate */
} system_t;

static system_t system_of(const fit_t *fit, bool rigid)
{
    const double *sums = fit->sums, *m = sums + SUM_MOMENT;
    double weight = sums[SUM_WEIGHT];
    system_t s = {0};
    if (!(weight > 0))
        return s;
    vec3 c = s.mean = vec_scale(vec_of(sums + SUM_POINT), 1 / weight);
    s.gap = vec_scale(vec_of(sums + SUM_GAP), 1 / weight);
    s.torque = vec_sub(vec_scale(vec_of(sums + SUM_TORQUE), 1 / weight), vec_cross(c, s.gap));
    double xx = m[0] / weight - c.x * c.x, yy = m[1] / weight - c.y * c.y;
    double zz = m[2] / weight - c.z * c.z, xy = m[3] / weight - c.x * c.y;
    double xz = m[4] / weight - c.x * c.z, yz = m[5] / weight - c.y * c.z;
    double raw_trace = 2 * (m[0] + m[1] + m[2]);
    double damping = 1e-7 * raw_trace / weight; /* the rounding of the sums */
    s.inertia = (mat3){{{yy + zz + damping, -xy, -xz},
                        {-xy, xx + zz + damping, -yz},
                        {-xz, -yz, xx + yy + damping}}};
    s.compliance = mat_inverse(s.inertia);
    s.solvable = isfinite(mat_trace(s.compliance)) && mat_trace(s.compliance) > 0;
    if (!s.solvable)
        return s;

    s.gain = 1 / fmax(1 - 2 * sums[SUM_SLOPE] / raw_trace, 0.1);
    /* Huber's sandwich. The fit uses up 3 or 5 of the coordinates, of which each p x r has two.
     * Counting them twice makes up for how uncertain a variance from few matches is. A pass that
     * has not counted stands the weight in for the inliers. */
    double coordinates = 2 * (sums[SUM_INLIERS] > 0 ? sums[SUM_INLIERS] : weight),
           used = rigid ? 10 : 6;
    s.variance = (1 + LONG_TOLERANCE) * s.gain * s.gain * sums[SUM_NOISE] / raw_trace / weight *
                 fmax(coordinates, 1) / fmax(coordinates - used, 1);
    return s;
}

step_t aoresp__step(const problem_t *problem, const fit_t *fit)
{
    bool rigid = problem->rigid;
    system_t s = system_of(fit, rigid);
    step_t step = {.pose = fit->pose, .is_negligible = true};
    if (!s.solvable)
        return step;
    double gain = fmin(s.gain, MAX_GAIN);
    vec3 turn = vec_scale(mat_apply(s.compliance, s.torque), gain), shift = vec_scale(s.gap, gain);
    quat q = quat_unit((quat){1, turn.x / 2, turn.y / 2, turn.z / 2});
    step.pose.rotation = quat_unit(quat_product(q, fit->pose.rotation));
    /* The turn is about the mean. The image is rounded as the next pass will see it. */
    float image[3];
    vec3 swing = vec_sub(s.mean, mat_apply(mat_of_quat(q), s.mean));
    vec_store_floats(vec_add(fit->pose.image, vec_add(shift, swing)), image);
    step.pose.image = vec_of_floats(image);

    double extent = sqrt(mat_trace(s.inertia) + vec_dot(step.pose.image, step.pose.image));
    step.size = (change_t){vec_norm(turn), vec_norm(vec_sub(step.pose.image, fit->pose.image))};
    step.doubt.turn = DOUBT * (sqrt(s.variance * mat_trace(s.compliance)) + FLOAT_TURN);
    if (rigid)
        step.doubt.shift = DOUBT * (sqrt(3 * s.variance) + FLOAT_TURN * extent) +
                           step.doubt.turn * vec_norm(s.mean);
    step.squared_move = vec_dot(turn, mat_apply(s.inertia, turn)) + vec_dot(shift, shift);
    step.is_whole = s.gain < WHOLE_GAIN;
    /* What counts is how far the optimum still is, though only part of the way may be gone. */
    double tolerance =
        problem->count <= SHORT_INPUT && step.is_whole ? SHORT_TOLERANCE : LONG_TOLERANCE;
    step.is_negligible = step.squared_move * pow(s.gain / gain, 2) <=
                         tolerance * (rigid ? 6 : 3) * s.variance + pow(FLOAT_TURN * extent, 2);
    return step;
}

static void put_block(aoresp_model *model, int row, int column, mat3 block)
{
    for (int i = 0; i < 3; i++)
        vec_store(block.row[i], &model->covariance[row + i][column]);
}

static void add_covariance(const problem_t *problem, const fit_t *fit, mat3 rotation,
                           aoresp_model *model)
{
    const double unknown = PI * PI / 3; /* an error of half a turn, shared among three axes */
    system_t s = system_of(fit, problem->rigid);
    mat3 turn = mat_scale(s.compliance, s.variance);
    if (!s.solvable || fit->sums[SUM_INLIERS] < (double)minimal_set(problem) ||
        mat_trace(turn) > 3 * unknown)
        turn = (mat3){{{unknown, 0, 0}, {0, unknown, 0}, {0, 0, unknown}}};
    put_block(model, 0, 0, turn);
    model->stddev = sqrt(mat_trace(turn));
    if (!problem->rigid)
        return;

    /* t is the image of the origin, which the turn about the inliers' centre c swings by c x a. */
    vec3 pivot =
        vec_add(problem->centres[SOURCE], vec_scale(fit->pose.pivot, problem->units[SOURCE]));
    mat3 swing =
        mat_cross(vec_add(mat_apply(rotation, pivot), vec_scale(s.mean, problem->units[TARGET])));
    mat3 mixed = mat_product(swing, turn);
    put_block(model, 3, 0, mixed);
    put_block(model, 0, 3, mat_transpose(mixed));
    put_block(model, 3, 3, mat_product(mixed, mat_transpose(swing)));
    for (int i = 3; i < 6; i++)
        model->covariance[i][i] += s.variance * problem->units[TARGET] * problem->units[TARGET];
}

aoresp_model aoresp__finish_model(const problem_t *problem, const fit_t *fit)
{
    aoresp_model model = {.quaternion = fit->pose.rotation,
                          .inliers = (uint64_t)fit->sums[SUM_INLIERS],
                          .expected_by_chance = fit->expected_by_chance};
    mat3 rotation = mat_of_quat(model.quaternion);
    for (int i = 0; i < 3; i++)
        vec_store(rotation.row[i], model.rotation[i]);
    vec3 pivot =
        vec_add(problem->centres[SOURCE], vec_scale(fit->pose.pivot, problem->units[SOURCE]));
    vec3 image =
        vec_add(problem->centres[TARGET], vec_scale(fit->pose.image, problem->units[TARGET]));
    vec_store(vec_sub(image, mat_apply(rotation, pivot)), model.translation);

    vec3 axis = quat_vector(model.quaternion);
    model.angle = 2 * atan2(vec_norm(axis), model.quaternion.w);
    vec_store(vec_norm(axis) > 0 ? vec_unit(axis) : (vec3){0, 0, 1}, model.axis);

    model.rms =
        problem->units[TARGET] * sqrt(fit->sums[SUM_SQUARES] / fmax(fit->sums[SUM_INLIERS], 1));
    if (has_flag(problem, AORESP_DIRECTIONS))
        model.rms = 2 * asin(model.rms / 2);
    add_covariance(problem, fit, rotation, &model);
    return model;
}
