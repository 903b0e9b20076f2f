/* With p = scale R (source - pivot) and the residual r, the target is p + r. The best turn and
 * growth of p follow from the means of p p' and p r' (Kabsch, 1976; Umeyama, 1991). */
#include "align.h"

#include "base/eigen.h"

/* A flat body fits a reflection as well as a rotation, so one must leave this share of the misfit.
 */
#define MIRROR_MISFIT 0.25

/* Of a float sum of squares, which hides how thin a thinner line is. */
#define ROUNDING 5e-7

/* Standard deviations by which the points' parts off a line must agree. The turn is then known to a
 * quarter of a radian. */
#define AGREEMENT 4.0

/* Of the second moment: points with less than this share off their main line lie along it. */
#define THIN 0.05

/* Means, about the point that the motion holds fixed: the centre, or else the origin. */
typedef struct {
    vec3 point, gap; /* of p and r, about the pivot and its image */
    mat3 moment, cross;
    double misfit, rounding;
} moments_t;

static vec3 image_of(pose_t pose, vec3 source)
{
    return vec_scale(mat_apply(mat_of_quat(pose.rotation), source), pose.scale);
}

static moments_t moments_of(bool rigid, const measure_t *measure)
{
    const double *sums = measure->sums, *m = sums + MIX_MOMENT, *c = sums + MIX_CROSS;
    double share = 1 / higher(sums[MIX_WEIGHT], 1e-300);
    vec3 p = vec_scale(vec_of(sums + MIX_POINT), share),
         r = vec_scale(vec_of(sums + MIX_GAP), share);
    mat3 moment = {{{m[0], m[3], m[4]}, {m[3], m[1], m[5]}, {m[4], m[5], m[2]}}},
         cross = {{vec_of(c), vec_of(c + 3), vec_of(c + 6)}};
    moments_t out = {p,
                     r,
                     mat_add(mat_scale(moment, share), mat_outer(p, vec_scale(p, -1))),
                     mat_add(mat_scale(cross, share), mat_outer(p, vec_scale(r, -1))),
                     sums[MIX_MISFIT] * share - vec_dot(r, r),
                     ROUNDING * share * mat_trace(moment)};
    if (rigid)
        return out;
    vec3 turned = image_of(measure->pose, measure->pose.pivot);
    p = vec_add(p, turned), r = vec_add(r, vec_sub(measure->pose.image, turned));
    out.moment = mat_add(out.moment, mat_outer(p, p));
    out.cross = mat_add(out.cross, mat_outer(p, r));
    out.misfit += vec_dot(r, r);
    return out;
}

/* The trace of m, across a unit vector. */
static double across(mat3 m, vec3 axis)
{
    return mat_trace(m) - vec_dot(axis, mat_apply(m, axis));
}

static quat best_turn(kind_t kind, mat3 h)
{
    if (!kind.has_axis)
        return aoresp__best_rotation(h);
    const vec3 *r = h.row, axis = vec_unit(vec_of_floats(kind.axis)),
               torque = {r[1].z - r[2].y, r[2].x - r[0].z, r[0].y - r[1].x};
    double half = atan2(vec_dot(axis, torque), across(h, axis)) / 2;
    vec3 part = vec_scale(axis, sin(half));
    return (quat){cos(half), part.x, part.y, part.z};
}

/* The turn and the growth of p, whose sign is given. */
static alignment_t step_for(kind_t kind, const moments_t *m, double sign)
{
    const mat3 less_identity = {{{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}};
    mat3 h = mat_add(m->moment, m->cross);
    quat turn = best_turn(kind, mat_scale(h, sign));
    mat3 q = mat_of_quat(turn);
    double growth =
        kind.most_scale > 0 ? sign * mat_trace(mat_product(q, h)) / mat_trace(m->moment) : 1;
    growth = sign * (growth > 1 / ANY_SCALE && growth < ANY_SCALE ? growth : 1);
    mat3 change = mat_add(mat_scale(q, growth), less_identity);
    double moved = mat_trace(mat_product(mat_product(change, m->moment), mat_transpose(change))),
           misfit = m->misfit - 2 * mat_trace(mat_product(change, m->cross)) + moved;
    double rounding = ROUNDING * (m->misfit + moved) + (sign < 0 ? 4 * m->rounding : 0);
    return (alignment_t){{.rotation = turn, .scale = growth}, higher(misfit, rounding)};
}

pose_t aoresp__rounded(pose_t pose)
{
    float pivot[3], image[3];
    vec_store_floats(pose.pivot, pivot);
    vec_store_floats(pose.image, image);
    return (pose_t){pose.rotation, vec_of_floats(pivot), vec_of_floats(image), pose.scale};
}

alignment_t aoresp__align(kind_t kind, const measure_t *measure)
{
    const pose_t old = measure->pose;
    moments_t m = moments_of(kind.rigid, measure);
    alignment_t best = step_for(kind, &m, 1);
    if (kind.mirrors) {
        alignment_t mirrored = step_for(kind, &m, -1);
        best = mirrored.misfit < MIRROR_MISFIT * best.misfit ? mirrored : best;
    }
    pose_t *pose = &best.pose,
           back = {.rotation = quat_inverse(old.rotation), .scale = 1 / old.scale};
    pose->rotation = quat_unit(quat_product(pose->rotation, old.rotation));
    pose->scale *= old.scale;
    pose->pivot = vec_add(old.pivot, image_of(back, m.point));
    pose->image =
        kind.rigid ? vec_add(old.image, vec_add(m.point, m.gap)) : image_of(*pose, pose->pivot);
    return best;
}

double aoresp__target_spread(const measure_t *measure)
{
    moments_t m = moments_of(true, measure);
    return mat_trace(m.moment) + 2 * mat_trace(m.cross) + m.misfit;
}

static vec3 line_of(const problem_t *problem, const moments_t *m)
{
    return problem->kind.has_axis ? problem->axis : aoresp__main_axis(m->moment);
}

double aoresp__width_of(const problem_t *problem, const measure_t *measure)
{
    moments_t m = moments_of(problem->kind.rigid, measure);
    return sqrt(higher(across(m.moment, line_of(problem, &m)), 0)) / fabs(measure->pose.scale);
}

turn_t aoresp__turn_about_line(const problem_t *problem, const measure_t *measure)
{
    moments_t m = moments_of(problem->kind.rigid, measure);
    vec3 line = line_of(problem, &m);
    double width = across(m.moment, line) - m.rounding, shared = width + across(m.cross, line),
           spare = higher(spare_numbers(problem, measure->sums[MIX_INLIERS]), 1);
    if (width > 0 && shared > 0 &&
        shared * shared * spare * 2 / problem->dimensions >
            AGREEMENT * AGREEMENT * width * m.misfit)
        return TURN_FIXED;
    return width > THIN * mat_trace(m.moment) && width > 0 ? TURN_LOOSE : TURN_FREE;
}

candidate_t aoresp__candidate_of(kind_t kind, const measure_t *measure)
{
    moments_t m = moments_of(kind.rigid, measure);
    const vec3 *row = m.moment.row;
    candidate_t c = {.overlap = 1};
    set_pose(&c, kind.rigid
                     ? measure->pose
                     : (pose_t){.rotation = measure->pose.rotation, .scale = measure->pose.scale});
    vec_store_floats((vec3){row[0].x, row[1].y, row[2].z}, c.moment);
    vec_store_floats((vec3){row[0].y, row[0].z, row[1].z}, c.moment + 3);
    return c;
}
