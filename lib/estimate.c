/* The public estimates: check the call, choose the device, solve, and put the outcome into words.
 */
#include "context.h"
#include "solve.h"

static void apply_limits(aoresp_context *context)
{
    const aoresp_options *o = &context->problem.options;
    context->engines.threads.limit = thread_limit_of(o);
    aoresp__start_watch(&context->watch, o->progress, o->progress_user, o->time_limit);
}

static aoresp_status finish(aoresp_context *context, engine_t *engine, bool too_fine)
{
    problem_t *problem = &context->problem;
    bool rigid = problem->kind.rigid;
    if (too_fine)
        aoresp__fail(&context->fault, AORESP_ERROR_ARGUMENT,
                     "the noise bound %g is finer than floats resolve: most points are over %.0f "
                     "bounds from %s. Pass doubles, or use a larger bound%s",
                     problem->options.noise_bound, MAX_RESOLVED_LENGTH,
                     rigid ? "their centre" : "the origin",
                     rigid || has_flag(problem, AORESP_DIRECTIONS)
                         ? ""
                         : ", or rigid mode if the origin is arbitrary");
    if (context->fault.status == AORESP_ERROR_MEMORY)
        aoresp__empty_engine(engine);
    if (aoresp__report_progress(problem->watch, 1))
        aoresp__explain(problem, &context->results);
    return context->fault.status;
}

/* Packed rows in a plane have two numbers. */
static bool lift(engine_t *engine, const aoresp_problem *call, arrays_t *arrays)
{
    const aoresp_points *given[] = {call->source, call->target};
    for (size_t side = 0; side < 2; side++) {
        aoresp_points *points = &arrays->sides[side];
        if (given[side]->row_stride == 0)
            points->row_stride = points->row_stride / 3 * 2;
        if (!aoresp__lift_points(engine->device.fault, &engine->input.lifted[side], points))
            return false;
    }
    return true;
}

aoresp_status aoresp__estimate(aoresp_context *context, const aoresp_problem *call,
                               const aoresp_options *options)
{
    problem_t *problem = &context->problem;
    arrays_t arrays = {.weights = call->weights, .labels = call->labels};
    bool too_fine = false,
         posed =
             aoresp__copy_points(&context->fault, "source", &arrays.sides[SOURCE], call->source) &&
             aoresp__copy_points(&context->fault, "target", &arrays.sides[TARGET], call->target) &&
             aoresp__pose_problem(problem, options, arrays.sides[SOURCE].count,
                                  arrays.sides[TARGET].count);
    engine_t *engine =
        posed ? aoresp__route(&context->engines, is_large(&problem->options, problem->count))
              : NULL;
    if (!engine || !aoresp__begin_profile(&engine->device, has_flag(problem, AORESP_PROFILE)))
        return context->fault.status;
    apply_limits(context);
    if ((!problem->is_flat || lift(engine, call, &arrays)) &&
        aoresp__solve_arrays(problem, engine, &arrays, &context->results, &too_fine) &&
        problem->has_doubles) {
        if (too_fine)
            aoresp__solve_finely(problem, engine, &arrays, &context->results);
        else if (finds_bound(problem))
            aoresp__find_finer_bound(problem, engine, &arrays, &context->results);
    }
    return finish(context, engine, too_fine && !problem->has_doubles);
}

aoresp_status aoresp_estimate(aoresp_context *context, const aoresp_points *source,
                              const aoresp_points *target, const float *weights,
                              const aoresp_options *options, int32_t *labels)
{
    aoresp_problem call = {.source = source, .target = target, .weights = weights};
    call.labels = labels;
    if (!aoresp__begin_call(context))
        return refusal(context);
    aoresp__estimate(context, &call, options);
    return end_call(context);
}

aoresp_status aoresp_estimate_cl(aoresp_context *context, const aoresp_cl_points *source,
                                 const aoresp_cl_points *target, cl_mem weights,
                                 const aoresp_options *options, cl_mem labels)
{
    if (!aoresp__begin_call(context))
        return refusal(context);
    bool too_fine = false;
    engine_t *engine = aoresp__route_buffers(&context->engines);
    if (!engine || !aoresp__take_device_input(&context->problem, &engine->input, source, target,
                                              weights, options, labels))
        return end_call(context);
    apply_limits(context);
    aoresp__solve_buffers(&context->problem, engine, &context->results, &too_fine);
    finish(context, engine, too_fine);
    return end_call(context);
}
