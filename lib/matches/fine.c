/* Bounds finer than a float. The problem is solved with a coarser bound, and then shrunk and solved
 * with finer and finer ones. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "shrink.h"

/* The size of the points in bounds, in each solve: well within what floats resolve. */
#define SIZE 5e4

/* The same where the bound is that of the median sigma, and the best rows have far finer ones. */
#define SIZE_WITH_SIGMAS 1e3

/* From one bound to the next. The correction is then small enough to be linear. */
#define REFINEMENT 256.0

/* Roundings of a double within which a bound from the data is not sought. */
#define EXACT 64.0

static bool solve_posed(const problem_t *asked, problem_t *problem, engine_t *engine,
                        const arrays_t *arrays, results_t *results)
{
    bool too_fine = false;
    return aoresp__solve_arrays(problem, engine, arrays, results, &too_fine) &&
           (!too_fine || aoresp__fail(asked->fault, AORESP_ERROR_ARGUMENT,
                                      "the noise bound %g is finer than points of such mixed sizes "
                                      "resolve: use a larger bound",
                                      asked->options.noise_bound));
}

/* With one bound for all rows, which leaves out any sigmas. */
static bool solve_with(const problem_t *asked, aoresp_options options, engine_t *engine,
                       arrays_t arrays, results_t *results)
{
    problem_t problem = {.fault = asked->fault, .watch = asked->watch};
    options.flags &= ~(uint32_t)AORESP_SIGMAS;
    arrays.weights = has_flag(asked, AORESP_SIGMAS) ? NULL : arrays.weights;
    return aoresp__pose_problem(&problem, &options, asked->count, asked->count) &&
           solve_posed(asked, &problem, engine, &arrays, results);
}

/* Wrong matches keep their real residuals, so a glance at the shrunk rows would tell nothing. */
static bool pose_shrunk(const stage_t *s, double bound, bool is_last, problem_t *shrunk)
{
    const problem_t *problem = s->problem;
    aoresp_options options = problem->options;
    options.flags &=
        ~(uint32_t)(AORESP_DIRECTIONS | AORESP_KEEP_VOTES | (is_last ? 0 : AORESP_SIGMAS));
    options.noise_bound = finds_bound(problem) || options.flags & AORESP_SIGMAS ? 0 : bound;
    vec_store((vec3){0}, options.translation);
    *shrunk = (problem_t){.fault = problem->fault, .watch = problem->watch};
    if (!aoresp__pose_problem(shrunk, &options, problem->count, problem->count))
        return false;
    shrunk->is_shrunk = true;
    shrunk->dimensions = problem->dimensions, shrunk->is_flat = problem->is_flat;
    shrunk->distance = s->shrink * problem->distance, shrunk->radius = s->shrink * problem->radius,
    shrunk->span = problem->radius;
    shrunk->scale = s->models[0].scale;
    aoresp__set_bound(shrunk, bound);
    return true;
}

/* One stage, for residuals of about `bound`. */
static bool refine(stage_t *s, double bound, bool is_last, engine_t *engine, double *pairs,
                   results_t *results)
{
    const problem_t *problem = s->problem;
    const aoresp_points rows = {
        sizeof rows, pairs, problem->count, 6 * sizeof *pairs, sizeof *pairs, AORESP_DOUBLE, 0};
    arrays_t arrays = {{rows, rows},
                       is_last || !has_flag(problem, AORESP_SIGMAS) ? s->arrays->weights : NULL,
                       s->arrays->labels};
    arrays.sides[TARGET].data = pairs + 3;
    s->count = results->count;
    s->shrink =
        (is_last && has_own_bounds(problem) ? SIZE_WITH_SIGMAS : SIZE) * bound / problem->distance;
    memcpy(s->models, results->models, s->count * sizeof *s->models);
    aoresp__shrink_rows(s, pairs);
    problem_t shrunk;
    if (!pose_shrunk(s, bound, is_last, &shrunk) ||
        !solve_posed(problem, &shrunk, engine, &arrays, results))
        return false;
    for (size_t k = 0; k < results->count; k++)
        aoresp__grow_model(s, &results->models[k]);
    for (size_t k = 0; k < results->candidate_count; k++)
        aoresp__grow_model(s, &results->candidates[k]);
    results->cause.scale = 1 + (results->cause.scale - 1) * s->shrink;
    return true;
}

/* The largest that coordinates typically are. */
static double magnitude_of(const problem_t *sized)
{
    return sized->distance + vec_norm(sized->centres[TARGET]) +
           vec_norm(sized->centres[SOURCE]) * sized->scale;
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
            (arrays_t){{arrays->sides[SOURCE], arrays->sides[TARGET]}, arrays->weights, NULL},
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
    problem->distance = sized.distance =
        higher(sized.distance, sized.source_distance * sized.scale);
    double magnitude = magnitude_of(&sized);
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
                 solve_with(problem, options, engine, *arrays, results);
    for (bool is_last = false; going && !is_last && is_worth_refining(problem, results) &&
                               !aoresp__is_out_of_time(problem->watch, 0);) {
        options.noise_bound = higher(options.noise_bound / REFINEMENT, wanted);
        is_last = options.noise_bound == wanted;
        going = refine(&stage, options.noise_bound, is_last, engine, pairs, results);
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

bool aoresp__find_finer_bound(const problem_t *problem, engine_t *engine, const arrays_t *arrays,
                              results_t *results)
{
    /* Within this many times the finest bound, floats may have hidden finer noise. With sigmas the
     * worst row sets the bound, and the best rows set the pose. */
    const double near = has_flag(problem, AORESP_SIGMAS) ? 128 : 8;
    stage_t stage = {.problem = problem, .arrays = arrays, .centre = problem->centres[SOURCE]};
    double finest = finest_bound(problem), exact = EXACT * DBL_EPSILON * magnitude_of(problem);
    void *pairs = NULL;
    while (results->noise_bound <= near * finest && finest > exact &&
           is_worth_refining(problem, results) && !aoresp__is_out_of_time(problem->watch, 0) &&
           aoresp__resize(problem->fault, &pairs, 6 * sizeof(double) * problem->count)) {
        finest = higher(finest / REFINEMENT, exact);
        if (!refine(&stage, finest * MAX_EXACT_LENGTH / SIZE, true, engine, pairs, results))
            break;
    }
    free(pairs);
    return !failed(problem->fault);
}
