/* With p = scale R (source - pivot) about the weighted mean, a small turn a and a shift d solve
 *
 *     inertia a = torque,   inertia = mean(p.p I - p p'),   torque = mean(p x r),   d = mean(r).
 *
 * A free scale grows by mean(p.r) / mean(p.p).
 *
 * The sums are of residuals, not of coordinates, so float keeps the digits that matter. */
#include "fit.h"

/* A step is dropped if it adds less than this share to the squared error that the noise leaves
 * anyway. Where passes are cheap and steps are whole, they go on a little longer. */
#define LONG_TOLERANCE 0.03
#define SHORT_TOLERANCE 0.01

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
    mat3 inertia, compliance; /* the second is the inverse of the first, where a turn is free */
    double growth, looseness; /* the step of the scale, as a share; and its compliance */
    /* The weights fall as residuals grow, which flattens the cost. A Newton step is this much
     * longer than a least-squares step. */
    double gain;
    double variance; /* of a weighted mean of the residuals, in one coordinate */
} system_t;

static system_t system_of(const problem_t *problem, const fit_t *fit)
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
    vec3 axis = problem->axis;
    s.compliance = problem->kind.has_axis ? mat_scale(mat_outer(axis, axis),
                                                      1 / vec_dot(axis, mat_apply(s.inertia, axis)))
                                          : mat_inverse(s.inertia);
    if (problem->kind.most_scale > 0) {
        s.looseness = 2 / mat_trace(s.inertia);
        s.growth = s.looseness * (sums[SUM_STRETCH] / weight - vec_dot(c, s.gap));
    }
    s.solvable = isfinite(mat_trace(s.compliance)) && mat_trace(s.compliance) > 0;
    if (!s.solvable)
        return s;

    s.gain = 1 / higher(1 - 2 * sums[SUM_SLOPE] / raw_trace, 0.1);
    if (problem->sigma > 0) { /* the noise is known */
        s.variance = pow(s.gain * problem->sigma / problem->units[TARGET], 2) / weight;
        return s;
    }
    /* Huber's sandwich. Each p x r has two coordinates, or one in a plane, and the fit has used up
     * some. */
    double inliers = higher(sums[SUM_INLIERS], 1);
    s.variance = (1 + LONG_TOLERANCE) * s.gain * s.gain * sums[SUM_NOISE] / raw_trace / weight *
                 (problem->is_flat ? 2 : 1) * problem->dimensions * inliers /
                 higher(spare_numbers(problem, inliers), 1);
    return s;
}

step_t aoresp__step(const problem_t *problem, const fit_t *fit)
{
    bool rigid = problem->kind.rigid;
    system_t s = system_of(problem, fit);
    step_t step = {.pose = fit->pose, .is_negligible = true};
    if (!s.solvable)
        return step;
    double gain = lower(s.gain, MAX_GAIN);
    vec3 turn = vec_scale(mat_apply(s.compliance, s.torque), gain), shift = vec_scale(s.gap, gain);
    quat q = quat_unit((quat){1, turn.x / 2, turn.y / 2, turn.z / 2});
    double growth = clamp(gain * s.growth, -0.5, 1);
    step.pose.scale *= 1 + growth;
    step.pose.rotation = quat_unit(quat_product(q, fit->pose.rotation));
    /* The turn is about the mean. The image is rounded as the next pass will see it. */
    float image[3];
    vec3 swing = vec_sub(s.mean, vec_scale(mat_apply(mat_of_quat(q), s.mean), 1 + growth));
    vec_store_floats(vec_add(fit->pose.image, vec_add(shift, swing)), image);
    step.pose.image = vec_of_floats(image);

    double extent = sqrt(mat_trace(s.inertia) + vec_dot(step.pose.image, step.pose.image));
    step.size = (change_t){vec_norm(turn) + fabs(growth),
                           vec_norm(vec_sub(step.pose.image, fit->pose.image))};
    step.doubt.turn =
        DOUBT * (sqrt(s.variance * (mat_trace(s.compliance) + s.looseness)) + FLOAT_TURN);
    if (rigid)
        step.doubt.shift = DOUBT * (sqrt(3 * s.variance) + FLOAT_TURN * extent) +
                           step.doubt.turn * vec_norm(s.mean);
    step.squared_move = vec_dot(turn, mat_apply(s.inertia, turn)) + vec_dot(shift, shift) +
                        growth * growth * mat_trace(s.inertia) / 2;
    step.is_whole = s.gain < WHOLE_GAIN;
    /* What counts is how far the optimum still is, though only part of the way may be gone. */
    double tolerance =
        problem->count <= SHORT_INPUT && step.is_whole ? SHORT_TOLERANCE : LONG_TOLERANCE;
    step.is_negligible =
        step.squared_move * pow(s.gain / gain, 2) <=
        tolerance * (double)freedoms(problem) * s.variance + pow(FLOAT_TURN * extent, 2);
    return step;
}

static void put_block(aoresp_model *model, int row, int column, mat3 block)
{
    for (int i = 0; i < 3; i++)
        vec_store(block.row[i], &model->covariance[row + i][column]);
}

/* The variance of the mean residual, for a covariance. Few residuals are best pooled, and leave the
 * noise in doubt: the factor for that turns the 95 % region of a chi-square into that of an F, for
 * three angles. */
static double honest_variance(const problem_t *problem, const fit_t *fit, const system_t *s)
{
    const double many = 30, bound_per_sigma = 3.5;
    double inliers = fit->sums[SUM_INLIERS], spare = spare_numbers(problem, inliers);
    if (problem->sigma > 0)
        return s->variance;
    if (spare < 1) /* only the bound tells of the noise */
        return 1 / (bound_per_sigma * bound_per_sigma * higher(inliers, 1));
    double pooled = s->gain * s->gain * fit->sums[SUM_SQUARES] / (spare * inliers);
    double share = !problem->has_weights ? many / (many + spare) : 0;
    return (share * pooled + (1 - share) * s->variance) * exp(3.5 / spare + 0.9 / (spare * spare));
}

/* `image` is where the model puts the inliers' centre, less its translation. */
static void add_covariance(const problem_t *problem, const fit_t *fit, vec3 image,
                           aoresp_model *model)
{
    const double unknown = PI * PI; /* an error of half a turn */
    const mat3 identity = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double unit = problem->units[TARGET];
    system_t s = system_of(problem, fit);
    s.variance = honest_variance(problem, fit, &s);
    mat3 turn = mat_scale(s.compliance, s.variance);
    if (!s.solvable || fit->sums[SUM_INLIERS] < (double)minimal_set(problem) ||
        mat_trace(turn) > unknown)
        turn = problem->kind.has_axis ? mat_scale(mat_outer(problem->axis, problem->axis), unknown)
                                      : mat_scale(identity, unknown / 3);
    put_block(model, 0, 0, turn);
    model->stddev = sqrt(mat_trace(turn));
    if (!problem->kind.rigid)
        return;

    /* t is the image of the origin, which a turn a and a growth g about the inliers' centre c move
     * by c x a - g c. */
    double growth = s.solvable ? s.variance * s.looseness : 0;
    vec3 centre = vec_add(image, vec_scale(s.mean, unit));
    mat3 swing = mat_cross(centre), mixed = mat_product(swing, turn);
    mat3 own = mat_add(mat_scale(identity, s.variance * unit * unit),
                       mat_outer(centre, vec_scale(centre, growth)));
    put_block(model, 3, 0, mixed);
    put_block(model, 0, 3, mat_transpose(mixed));
    put_block(model, 3, 3, mat_add(mat_product(mixed, mat_transpose(swing)), own));
    model->scale_stddev = model->scale * sqrt(growth);
}

void aoresp__set_rotation(aoresp_model *model, quat rotation)
{
    mat3 matrix = mat_of_quat(rotation);
    vec3 axis = quat_vector(rotation);
    double sine = vec_norm(axis);
    model->quaternion = rotation;
    for (int i = 0; i < 3; i++)
        vec_store(matrix.row[i], model->rotation[i]);
    model->angle = 2 * atan2(sine, rotation.w);
    vec_store(sine > 0 ? vec_scale(axis, 1 / sine) : (vec3){0, 0, 1}, model->axis);
}

aoresp_model aoresp__finish_model(const problem_t *problem, const fit_t *fit)
{
    const double *units = problem->units;
    aoresp_model model = {.inliers = (uint64_t)fit->sums[SUM_INLIERS],
                          .expected_by_chance = fit->expected_by_chance,
                          .scale = problem->kind.most_scale > 0
                                       ? fit->pose.scale * units[TARGET] / units[SOURCE]
                                       : 1};
    aoresp__set_rotation(&model, fit->pose.rotation);
    vec3 pivot = vec_add(problem->centres[SOURCE], vec_scale(fit->pose.pivot, units[SOURCE]));
    vec3 image = vec_add(problem->centres[TARGET], vec_scale(fit->pose.image, units[TARGET]));
    vec3 turned = vec_scale(mat_apply(rotation_of(&model), pivot), model.scale);
    vec_store(vec_sub(image, turned), model.translation);

    model.rms = units[TARGET] * sqrt(fit->sums[SUM_SQUARES] / higher(fit->sums[SUM_INLIERS], 1));
    if (has_flag(problem, AORESP_DIRECTIONS))
        model.rms = 2 * asin(model.rms / 2);
    add_covariance(problem, fit, turned, &model);
    return model;
}
