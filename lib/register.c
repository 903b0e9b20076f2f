/* The public calls on whole scans: prepare one, and register two. */
#include <stdlib.h>

#include "context.h"

bool aoresp__open_desk(aoresp_context *context, pair_t *pair)
{
    pair->watch = &context->watch;
    pair->engine = aoresp__route_program(&context->engines, PROGRAM_SCANS);
    if (!pair->engine)
        return false;
    desk_t **desk = &context->desks[pair->engine == &context->engines.opencl];
    if (!*desk && !(*desk = calloc(1, sizeof **desk)))
        return aoresp__out_of_memory(&context->fault, sizeof **desk);
    pair->desk = *desk;
    pair->desk->sides[SOURCE].work = pair->desk->sides[TARGET].work = &pair->engine->work;
    const aoresp_register_options *o = &pair->options;
    context->engines.threads.limit = o->threads < MAX_THREADS ? (size_t)o->threads : MAX_THREADS;
    aoresp__start_watch(&context->watch, o->progress, o->progress_user, o->time_limit);
    return aoresp__begin_profile(&pair->engine->device, o->flags & AORESP_PROFILE);
}

aoresp_status aoresp__close_desk(aoresp_context *context, const pair_t *pair)
{
    if (context->fault.status == AORESP_ERROR_MEMORY && pair->desk) {
        aoresp__free_desk(pair->desk, &pair->engine->device);
        context->desks[pair->engine == &context->engines.opencl] = NULL;
        aoresp__empty_engine(pair->engine);
    }
    return end_call(context);
}

aoresp_status aoresp_register_surfaces(aoresp_context *context, const aoresp_surface *source,
                                       const aoresp_surface *target,
                                       const aoresp_register_options *options)
{
    if (!aoresp__begin_call(context))
        return refusal(context);
    pair_t pair = {0};
    if (aoresp__take_register_options(&context->fault, &pair, options) &&
        aoresp__open_desk(context, &pair))
        aoresp__register(&pair, source, target, &context->results);
    return aoresp__close_desk(context, &pair);
}

aoresp_status aoresp_register(aoresp_context *context, const aoresp_points *source,
                              const aoresp_points *target, const aoresp_register_options *options)
{
    return aoresp_register_surfaces(
        context, &(aoresp_surface){.size = sizeof(aoresp_surface), .points = source},
        &(aoresp_surface){.size = sizeof(aoresp_surface), .points = target}, options);
}

aoresp_status aoresp_prepare_scan(aoresp_context *context, const aoresp_surface *surface,
                                  aoresp_scan **scan)
{
    if (scan)
        *scan = NULL;
    if (!aoresp__begin_call(context))
        return refusal(context);
    pair_t pair = {0};
    if (!scan)
        aoresp__fail(&context->fault, AORESP_ERROR_ARGUMENT,
                     "scan is NULL: pass the address of a pointer");
    else if (aoresp__open_desk(context, &pair))
        *scan = aoresp__prepare(pair.desk->sides, surface, "scan", SIZE_MAX);
    return aoresp__close_desk(context, &pair);
}

const aoresp_points *aoresp_scan_points(const aoresp_scan *scan)
{
    return scan && !scan->is_mesh ? &scan->points : NULL;
}

void aoresp_destroy_scan(aoresp_scan *scan)
{
    if (scan)
        aoresp__empty_scan(scan);
    free(scan);
}
