#include "problem.h"

#include "base/sized.h"

#define DEFAULT_MIN_SHARE 0.0005
#define LOWEST_MIN_SHARE 0.0001 /* the sample that it needs takes about 80 MiB */

enum {
    KNOWN_FLAGS =
        AORESP_RIGID | AORESP_DIRECTIONS | AORESP_VOTE_ALL | AORESP_KEEP_VOTES | AORESP_PROFILE
};

#define REFUSE(...) aoresp__fail(fault, AORESP_ERROR_ARGUMENT, __VA_ARGS__)

static bool check_values(fault_t *fault, const aoresp_options *o)
{
    if (!(o->noise_bound > 0 && isfinite(o->noise_bound)))
        return REFUSE("the noise bound is %g, but must be positive and finite: use about 3.5 times "
                      "the standard deviation of the noise",
                      o->noise_bound);
    if (o->flags & AORESP_DIRECTIONS && o->noise_bound >= PI)
        return REFUSE(
            "the noise bound is %g, but for directions it is an angle below pi: give it in "
            "radians",
            o->noise_bound);
    if (!isfinite(o->translation[0] + o->translation[1] + o->translation[2]))
        return REFUSE("the translation is not finite: give three numbers, or ask for rigid mode");
    if (!(o->min_inlier_share >= LOWEST_MIN_SHARE && o->min_inlier_share <= 1))
        return REFUSE("the minimum inlier share is %g: give a fraction from %g to 1",
                      o->min_inlier_share, LOWEST_MIN_SHARE);
    if (o->max_models > AORESP_MAX_MODELS)
        return REFUSE("%u models are too many: ask for at most %d", o->max_models,
                      AORESP_MAX_MODELS);
    if ((unsigned)o->method > AORESP_METHOD_JOINT)
        return REFUSE("method %d is unknown: use one of AORESP_METHOD_*", (int)o->method);
    if (o->flags & ~(uint32_t)KNOWN_FLAGS || o->reserved)
        return REFUSE("the options set a flag or field that libaoresp %s does not know: zero the "
                      "struct before you fill it in",
                      aoresp_version());
    return true;
}

static bool check_rigid(fault_t *fault, const aoresp_options *o)
{
    if (o->translation[0] != 0 || o->translation[1] != 0 || o->translation[2] != 0)
        return REFUSE("rigid mode estimates the translation: leave out one or the other");
    if (o->flags & AORESP_DIRECTIONS)
        return REFUSE("directions have no translation to estimate: leave out rigid mode");
    if (o->flags & AORESP_VOTE_ALL || o->method == AORESP_METHOD_AXIS_ANGLE)
        return REFUSE("rigid mode casts a joint vote about each of a sample of anchors: leave out "
                      "vote-all and the axis-angle method");
    return true;
}

static bool check_counts(fault_t *fault, const problem_t *problem, size_t targets)
{
    if (problem->count != targets)
        return REFUSE("the source has %zu rows and the target %zu, but row i of the source must "
                      "match row i of the target: two raw clouds need a feature matcher first",
                      problem->count, targets);
    if (problem->count < minimal_set(problem))
        return REFUSE("too few matches (%zu): %s needs at least %zu", problem->count,
                      problem->rigid ? "rigid mode" : "a rotation", minimal_set(problem));
    if (problem->count > AORESP_MAX_MATCHES)
        return REFUSE("%zu matches are too many: pass at most %d", problem->count,
                      AORESP_MAX_MATCHES);
    return true;
}

bool aoresp__pose_problem(problem_t *problem, const aoresp_options *options, size_t source_count,
                          size_t target_count)
{
    fault_t *fault = problem->fault;
    aoresp_options *o = &problem->options;
    *problem = (problem_t){.fault = fault, .count = source_count};
    if (!aoresp__copy_sized(fault, "options", o, sizeof *o, options,
                            SIZE_UP_TO(aoresp_options, reserved)))
        return false;
    o->max_models = o->max_models ? o->max_models : 1;
    o->min_inlier_share = o->min_inlier_share != 0 ? o->min_inlier_share : DEFAULT_MIN_SHARE;
    problem->rigid = has_flag(problem, AORESP_RIGID);
    if (!check_values(fault, o) || (problem->rigid && !check_rigid(fault, o)) ||
        !check_counts(fault, problem, target_count))
        return false;

    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    problem->units[SOURCE] = problem->units[TARGET] =
        directions ? 2 * sin(o->noise_bound / 2) : o->noise_bound;
    problem->centres[TARGET] = vec_of(o->translation);
    return true;
}

bool aoresp__report_progress(problem_t *problem, double fraction)
{
    const aoresp_options *o = &problem->options;
    problem->progress = fmax(problem->progress, fraction);
    if (!failed(problem->fault) && o->progress && o->progress(o->progress_user, problem->progress))
        aoresp__fail(problem->fault, AORESP_ERROR_CANCELLED,
                     "the progress callback cancelled the call");
    return !failed(problem->fault);
}

/* The finaliser of SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

static bool coprime(size_t a, size_t b)
{
    while (b) {
        size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

/* Steps of the golden ratio spread every prefix evenly over the input. A step that shares no factor
 * with the count visits no row twice. */
sampling_t aoresp__scattered_rows(const problem_t *problem, size_t count)
{
    size_t total = problem->count, step = (size_t)(0.6180339887498949 * (double)total);
    while (!coprime(step, total))
        step++;
    uint64_t start = mix(problem->options.seed + 0x9e3779b97f4a7c15u) % total;
    return (sampling_t){(uint32_t)start, (uint32_t)step, (uint32_t)total, (uint32_t)count};
}
