#include "problem.h"

#include "base/sized.h"

#define DEFAULT_MIN_SHARE 0.0005
#define LOWEST_MIN_SHARE 0.0001 /* the sample that it needs takes about 80 MiB */

enum {
    KNOWN_FLAGS = AORESP_RIGID | AORESP_DIRECTIONS | AORESP_VOTE_ALL | AORESP_KEEP_VOTES |
                  AORESP_PROFILE | AORESP_SCALE | AORESP_AXIS | AORESP_AUTO_BOUND | AORESP_SIGMAS |
                  AORESP_KEEP_ALL | AORESP_PLANAR
};

#define REFUSE(...) aoresp__fail(fault, AORESP_ERROR_ARGUMENT, __VA_ARGS__)

static bool check_noise(fault_t *fault, const aoresp_options *o)
{
    if (o->flags & AORESP_SIGMAS && o->noise_bound != 0)
        return REFUSE("the sigmas give each match a bound of its own: leave out the noise bound");
    if (o->flags & AORESP_KEEP_ALL && o->noise_bound != 0)
        return REFUSE("keep-all drops no match, however far off: leave out the noise bound");
    if (o->flags & AORESP_KEEP_ALL && o->max_models > 1)
        return REFUSE("keep-all fits one model to every match: leave out the number of models");
    if (o->flags & (AORESP_SIGMAS | AORESP_KEEP_ALL))
        return true;
    if (o->flags & AORESP_AUTO_BOUND && o->noise_bound != 0)
        return REFUSE("the noise bound is %g, but is also to be found from the data: leave out one "
                      "or the other",
                      o->noise_bound);
    if (!(o->flags & AORESP_AUTO_BOUND) && !(o->noise_bound > 0 && isfinite(o->noise_bound)))
        return REFUSE("the noise bound is %g, but must be positive and finite: use about 3.5 times "
                      "the standard deviation of the noise, or have it found from the data",
                      o->noise_bound);
    if (o->flags & AORESP_DIRECTIONS && o->noise_bound >= PI)
        return REFUSE(
            "the noise bound is %g, but for directions it is an angle below pi: give it in "
            "radians",
            o->noise_bound);
    return true;
}

static bool check_values(fault_t *fault, const aoresp_options *o)
{
    if (!isfinite(o->translation[0] + o->translation[1] + o->translation[2]))
        return REFUSE("the translation is not finite: give three numbers, or ask for rigid mode");
    if (!(o->min_inlier_share >= LOWEST_MIN_SHARE && o->min_inlier_share <= 1))
        return REFUSE("the minimum inlier share is %g: give a fraction from %g to 1",
                      o->min_inlier_share, LOWEST_MIN_SHARE);
    if (o->max_models > AORESP_MAX_MODELS)
        return REFUSE("%u models are too many: ask for at most %d", o->max_models,
                      AORESP_MAX_MODELS);
    if (o->max_candidates > AORESP_MAX_CANDIDATES)
        return REFUSE("%llu candidates are too many: ask for at most %d",
                      (unsigned long long)o->max_candidates, AORESP_MAX_CANDIDATES);
    if (!(o->time_limit >= 0))
        return REFUSE("the time limit is %g: give a number of seconds, or none", o->time_limit);
    if ((unsigned)o->method > AORESP_METHOD_JOINT)
        return REFUSE("method %d is unknown: use one of AORESP_METHOD_*", (int)o->method);
    if (o->flags & ~(uint32_t)KNOWN_FLAGS || o->reserved)
        return REFUSE("the options set a flag or field that libaoresp %s does not know: zero the "
                      "struct before you fill it in",
                      PACKAGE_VERSION);
    return true;
}

static bool check_rigid(fault_t *fault, const aoresp_options *o)
{
    const char *mode =
        o->flags & AORESP_SCALE ? "a free scale implies rigid mode, which" : "rigid mode";
    if (o->translation[0] != 0 || o->translation[1] != 0 || o->translation[2] != 0)
        return REFUSE("%s estimates the translation: leave out one or the other", mode);
    if (o->flags & AORESP_DIRECTIONS)
        return REFUSE("directions have no translation or scale to estimate: leave out %s",
                      o->flags & AORESP_SCALE ? "the scale" : "rigid mode");
    if (o->flags & AORESP_VOTE_ALL || o->method == AORESP_METHOD_AXIS_ANGLE)
        return REFUSE("%s votes about each of a sample of anchors: leave out vote-all and the "
                      "axis-angle method",
                      mode);
    return true;
}

static bool check_axis(fault_t *fault, const aoresp_options *o)
{
    vec3 axis = vec_of(o->axis);
    double size = fabs(axis.x) + fabs(axis.y) + fabs(axis.z);
    if (!(o->flags & AORESP_AXIS))
        return size == 0 ||
               REFUSE(
                   "the options give an axis without AORESP_AXIS: set the flag, or zero the axis");
    if (!(size > 0 && isfinite(size)))
        return REFUSE("the axis is (%g, %g, %g), but must be finite and not zero: give a "
                      "direction, such as 0,0,1",
                      axis.x, axis.y, axis.z);
    if (o->method == AORESP_METHOD_JOINT)
        return REFUSE("a known axis leaves only the angle to vote for: leave out the joint method");
    return true;
}

/* Points in a plane turn about z. */
static bool take_plane(fault_t *fault, aoresp_options *o)
{
    if (o->axis[0] != 0 || o->axis[1] != 0 || o->translation[2] != 0)
        return REFUSE("points in a plane turn about z, and stay at z = 0: leave out the %s",
                      o->translation[2] != 0 ? "translation's z" : "axis");
    o->flags |= AORESP_AXIS;
    o->axis[2] = 1;
    return true;
}

bool aoresp__check_options(fault_t *fault, aoresp_options *ours, const aoresp_options *theirs)
{
    if (!aoresp__copy_sized(fault, "options", ours, sizeof *ours, theirs,
                            SIZE_UP_TO(aoresp_options, reserved)))
        return false;
    ours->max_models = ours->max_models ? ours->max_models : 1;
    ours->min_inlier_share =
        ours->min_inlier_share != 0 ? ours->min_inlier_share : DEFAULT_MIN_SHARE;
    ours->flags |= ours->flags & AORESP_SCALE ? AORESP_RIGID : 0;
    if (ours->flags & (AORESP_SIGMAS | AORESP_KEEP_ALL))
        ours->flags &= ~(uint32_t)AORESP_AUTO_BOUND;
    return check_noise(fault, ours) && check_values(fault, ours) &&
           (!(ours->flags & AORESP_PLANAR) || take_plane(fault, ours)) &&
           (!(ours->flags & AORESP_RIGID) || check_rigid(fault, ours)) && check_axis(fault, ours);
}

static bool check_counts(fault_t *fault, const problem_t *problem, size_t targets)
{
    if (problem->count != targets)
        return REFUSE("the source has %zu rows and the target %zu, but row i of the source must "
                      "match row i of the target: for two raw scans, use register",
                      problem->count, targets);
    if (problem->count < minimal_set(problem))
        return REFUSE("too few matches (%zu): %s needs at least %zu", problem->count,
                      problem->kind.rigid ? "rigid mode" : "a rotation", minimal_set(problem));
    if (problem->count > AORESP_MAX_MATCHES)
        return REFUSE("%zu matches are too many: pass at most %d", problem->count,
                      AORESP_MAX_MATCHES);
    return true;
}

/* The finaliser of SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

static bool coprime(uint32_t a, uint32_t b)
{
    while (b) {
        uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

/* Steps of the golden ratio spread every prefix evenly over the input. A step that shares no factor
 * with the count visits no row twice. */
sampling_t aoresp__scattered_order(const problem_t *problem)
{
    size_t total = problem->count, step = (size_t)(0.6180339887498949 * (double)total);
    while (!coprime((uint32_t)step, (uint32_t)total))
        step++;
    uint64_t start = mix(problem->options.seed + 0x9e3779b97f4a7c15u) % total;
    return (sampling_t){(uint32_t)start, (uint32_t)step, (uint32_t)total, (uint32_t)total};
}

void aoresp__set_bound(problem_t *problem, double bound)
{
    problem->options.noise_bound = bound;
    problem->units[TARGET] = has_flag(problem, AORESP_DIRECTIONS) ? 2 * sin(bound / 2) : bound;
    problem->units[SOURCE] = problem->units[TARGET] / problem->scale;
}

bool aoresp__pose_problem(problem_t *problem, const aoresp_options *options, size_t source_count,
                          size_t target_count)
{
    fault_t *fault = problem->fault;
    aoresp_options *o = &problem->options;
    *problem =
        (problem_t){.fault = fault, .watch = problem->watch, .count = source_count, .scale = 1};
    if (!aoresp__check_options(fault, o, options))
        return false;
    problem->kind = (kind_t){.rigid = has_flag(problem, AORESP_RIGID),
                             .most_scale = has_flag(problem, AORESP_SCALE) ? ANY_SCALE : 0,
                             .has_axis = has_flag(problem, AORESP_AXIS)};
    if (!check_counts(fault, problem, target_count))
        return false;
    if (problem->kind.has_axis) {
        problem->axis = vec_direction(vec_of(o->axis));
        vec_store_floats(problem->axis, problem->kind.axis);
        vec_store_floats(problem->axis, problem->half_turn.quaternion);
    }
    problem->is_flat = has_flag(problem, AORESP_PLANAR);
    problem->dimensions = 3 - problem->is_flat - has_flag(problem, AORESP_DIRECTIONS);
    problem->centres[TARGET] = vec_of(o->translation);
    problem->order = aoresp__scattered_order(problem);
    aoresp__set_bound(problem, o->noise_bound);
    return true;
}
