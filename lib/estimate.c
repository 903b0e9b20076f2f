/* The public estimates: check the call, choose the device, and solve. */
#include "context.h"
#include "matches/solve.h"

static void apply_limits(aoresp_context *context)
{
    const aoresp_options *o = &context->problem.options;
    context->engines.threads.limit = thread_limit_of(o);
    aoresp__start_watch(&context->watch, o->progress, o->progress_user, o->time_limit);
}

aoresp_status aoresp__estimate(aoresp_context *context, const aoresp_problem *call,
                               const aoresp_options *options)
{
    problem_t *problem = &context->problem;
    arrays_t arrays;
    engine_t *engine =
        aoresp__pose_call(problem, call, options, &arrays)
            ? aoresp__route(&context->engines, is_large(&problem->options, problem->count))
            : NULL;
    if (engine && aoresp__begin_profile(&engine->device, has_flag(problem, AORESP_PROFILE))) {
        apply_limits(context);
        aoresp__solve(problem, engine, &arrays, &context->results);
    }
    return context->fault.status;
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
    aoresp__end_solving(&context->problem, engine, &context->results, too_fine);
    return end_call(context);
}
