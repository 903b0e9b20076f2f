/* The estimate:  input -> weights -> search (search.c) -> refit on all matches -> labels */
#include "context.h"
#include "input/problem.h"
#include "picture.h"
#include "refit/refit.h"
#include "search/search.h"
#include "stages/sample.h"
#include "stages/weights.h"

static bool begin(aoresp_context *context)
{
    if (!context || !context->engines.last)
        return false;
    clear_fault(&context->fault);
    context->results.votes = (aoresp_votes){0};
    return true;
}

static bool keep_results(aoresp_context *context, const leads_t *leads, const fit_t *fits)
{
    const problem_t *problem = &context->problem;
    results_t *results = &context->results;
    results->outcome = leads->outcome;
    results->count = leads->count;
    results->skipped = problem->count - (size_t)fits[0].sums[SUM_FINITE];
    for (size_t k = 0; k < leads->count; k++)
        results->models[k] = aoresp__finish_model(problem, &fits[k]);
    size_t skipped = results->skipped;
    return problem->count - skipped >= minimal_set(problem) ||
           aoresp__fail(
               &context->fault, AORESP_ERROR_ARGUMENT,
               "%zu of the %zu matches hold NaN or infinity%s, which leaves fewer than the "
               "%zu that are needed: check how the points were made",
               skipped, problem->count,
               has_flag(problem, AORESP_DIRECTIONS) ? " or a zero direction" : "",
               minimal_set(problem));
}

static bool solve(aoresp_context *context, engine_t *engine)
{
    leads_t leads;
    fit_t fits[AORESP_MAX_MODELS];
    return aoresp__report_progress(&context->problem, 0) &&
           aoresp__survey_weights(&context->problem, &engine->input, &engine->work) &&
           aoresp__search(&context->problem, &engine->input, &engine->work, &leads) &&
           aoresp__refit(&context->problem, &engine->input, &engine->work, &leads, fits) &&
           keep_results(context, &leads, fits) &&

           (!has_flag(&context->problem, AORESP_KEEP_VOTES) ||
            aoresp__keep_votes(&context->problem, &engine->input, &engine->work, &fits[0].pose,
                               &context->results)) &&
           aoresp__report_progress(&context->problem, 1);
}

static void explain_outcome(aoresp_context *context)
{
    const results_t *results = &context->results;
    if (results->outcome == AORESP_NO_CONSENSUS)
        aoresp__fail(&context->fault, AORESP_NO_CONSENSUS,
                     "no model stands out from chance: the best has %llu inliers, where random "
                     "pairing gives %.1f. Check the noise bound%s, and that row i matches row i",
                     (unsigned long long)results->models[0].inliers,
                     results->models[0].expected_by_chance,
                     has_flag(&context->problem, AORESP_RIGID) ? "" : " and the translation");
    else if (results->outcome == AORESP_DEGENERATE)
        aoresp__fail(&context->fault, AORESP_DEGENERATE,
                     "the matches that agree lie within the noise bound of one line, so the turn "
                     "about it is unknown: add matches off that line, or use a smaller bound");
}

static aoresp_status finish(aoresp_context *context, engine_t *engine, bool has_input)
{
    bool solved = has_input && solve(context, engine);
    aoresp__finish_input(&engine->input);
    if (context->fault.status == AORESP_ERROR_MEMORY)
        aoresp__empty_engine(engine);
    if (solved)
        explain_outcome(context);
    return context->fault.status;
}

/* A context that never opened keeps saying why. */
static aoresp_status refusal(const aoresp_context *context)
{
    return context ? context->fault.status : AORESP_ERROR_ARGUMENT;
}

aoresp_status aoresp_estimate(aoresp_context *context, const aoresp_points *source,
                              const aoresp_points *target, const float *weights,
                              const aoresp_options *options, int32_t *labels)
{
    if (!begin(context))
        return refusal(context);
    aoresp_points sides[2];
    bool posed = aoresp__copy_points(&context->fault, "source", &sides[0], source) &&
                 aoresp__copy_points(&context->fault, "target", &sides[1], target) &&
                 aoresp__pose_problem(&context->problem, options, sides[0].count, sides[1].count);
    engine_t *engine = posed ? aoresp__route(&context->engines, &context->problem) : NULL;
    if (!engine)
        return context->fault.status;
    return finish(
        context, engine,
        aoresp__begin_profile(&engine->device, has_flag(&context->problem, AORESP_PROFILE)) &&
            aoresp__take_host_input(&context->problem, &engine->input, sides, weights, labels) &&
            aoresp__reserve_workspace(&context->problem, &engine->input, &engine->work));
}

aoresp_status aoresp_estimate_cl(aoresp_context *context, const aoresp_cl_points *source,
                                 const aoresp_cl_points *target, cl_mem weights,
                                 const aoresp_options *options, cl_mem labels)
{
    if (!begin(context))
        return refusal(context);
    engine_t *engine = aoresp__route_buffers(&context->engines);
    if (!engine)
        return context->fault.status;
    return finish(context, engine,
                  aoresp__take_device_input(&context->problem, &engine->input, source, target,
                                            weights, options, labels) &&
                      aoresp__reserve_workspace(&context->problem, &engine->input, &engine->work) &&
                      (!context->problem.rigid ||
                       aoresp__place_by_sample(&context->problem, &engine->input, &engine->work)) &&
                      aoresp__set_frame(&context->problem, &engine->input));
}
