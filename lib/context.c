/* The life of a context, and the accessors of its results. */
#include "context.h"

#include <stdlib.h>

const char *aoresp_version(void)
{
    return PACKAGE_VERSION;
}

const char *aoresp_status_name(aoresp_status status)
{
    switch (status) {
    case AORESP_OK:
        return "ok";
    case AORESP_NO_CONSENSUS:
        return "no_consensus";
    case AORESP_DEGENERATE:
        return "degenerate";
    case AORESP_ERROR_ARGUMENT:
        return "bad_argument";
    case AORESP_ERROR_MEMORY:
        return "out_of_memory";
    case AORESP_ERROR_NO_DEVICE:
        return "no_device";
    case AORESP_ERROR_BUILD:
        return "build_failed";
    case AORESP_ERROR_DEVICE:
        return "device_failed";
    case AORESP_ERROR_CANCELLED:
        return "cancelled";
    }
    return "unknown";
}

static aoresp_status allocate(aoresp_context **context)
{
    if (!context)
        return AORESP_ERROR_ARGUMENT;
    *context = calloc(1, sizeof **context);
    if (!*context)
        return AORESP_ERROR_MEMORY;
    (*context)->problem.fault = (*context)->watch.fault = &(*context)->fault;
    (*context)->problem.watch = &(*context)->watch;
    return AORESP_OK;
}

aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape)
{
    aoresp_status status = allocate(context);
    if (status != AORESP_OK)
        return status;
    fenv_t callers = enter_default_fenv();
    aoresp__open_engines(&(*context)->engines, &(*context)->fault, device, shape);
    fesetenv(&callers);
    return (*context)->fault.status;
}

aoresp_status aoresp_create(aoresp_context **context, const char *device)
{
    return aoresp__create(context, device, SHAPE_DEFAULT);
}

aoresp_status aoresp_create_on_queue(aoresp_context **context, cl_command_queue queue)
{
    aoresp_status status = allocate(context);
    if (status != AORESP_OK)
        return status;
    fenv_t callers = enter_default_fenv();
    aoresp__open_engines_on_queue(&(*context)->engines, &(*context)->fault, queue);
    fesetenv(&callers);
    return (*context)->fault.status;
}

void aoresp_destroy(aoresp_context *context)
{
    if (!context)
        return;
    fenv_t callers = enter_default_fenv();
    aoresp__free_desk(context->desks[0], &context->engines.built_in.device);
    aoresp__free_desk(context->desks[1], &context->engines.opencl.device);
    aoresp__close_engines(&context->engines);
    aoresp__empty_shelf(&context->shelf);
    free(context->alignment.placements.block);
    free(context->alignment.links.block);
    free(context->results.vote_storage.block);
    free(context);
    fesetenv(&callers);
}

bool aoresp__begin_call(aoresp_context *context)
{
    if (!context || !context->engines.last)
        return false;
    clear_results(&context->fault, &context->results);
    aoresp__empty_shelf(&context->shelf);
    context->selected_device = NULL;
    context->alignment.scan_count = context->alignment.link_count = 0;
    context->watch.callers_floats = enter_default_floats();
    return true;
}

aoresp_status aoresp_select_problem(aoresp_context *context, size_t index)
{
    if (!context || !context->engines.last)
        return refusal(context);
    clear_results(&context->fault, &context->results);
    if (index < context->shelf.count)
        context->selected_device =
            aoresp__restore(context->shelf.kept[index], &context->fault, &context->results);
    else
        aoresp__fail(&context->fault, AORESP_ERROR_ARGUMENT,
                     "there is no problem %zu: the context holds %zu from aoresp_estimate_many()",
                     index, context->shelf.count);
    return context->fault.status;
}

const char *aoresp_message(const aoresp_context *context)
{
    return context
               ? context->fault.message
               : "the context is NULL: pass the one from aoresp_create(), which gives NULL only "
                 "when memory has run out";
}

const char *aoresp_device_name(const aoresp_context *context)
{
    if (!context || !context->engines.last)
        return "";
    return context->selected_device ? context->selected_device
                                    : context->engines.last->device.info.name;
}

const char *aoresp_fallback_reason(const aoresp_context *context)
{
    return context && context->engines.fell_back ? context->engines.fell_back->message : "";
}

static const results_t *results_of(const aoresp_context *context)
{
    static const results_t none = {0};
    return context && !failed(&context->fault) ? &context->results : &none;
}

size_t aoresp_model_count(const aoresp_context *context)
{
    const results_t *results = results_of(context);
    return results->outcome == AORESP_OK ? results->count : 0;
}

const aoresp_model *aoresp_get_model(const aoresp_context *context, size_t index)
{
    return index < aoresp_model_count(context) ? &context->results.models[index] : NULL;
}

const aoresp_model *aoresp_get_best_guess(const aoresp_context *context)
{
    const results_t *results = results_of(context);
    return results->outcome == AORESP_NO_CONSENSUS && results->count > 0 ? results->models : NULL;
}

const aoresp_model *aoresp_get_candidate(const aoresp_context *context, size_t index)
{
    const results_t *results = results_of(context);
    return index < results->candidate_count ? &results->candidates[index] : NULL;
}

const aoresp_warning *aoresp_get_warning(const aoresp_context *context, size_t index)
{
    const results_t *results = results_of(context);
    return index < results->warning_count ? &results->warnings[index] : NULL;
}

double aoresp_noise_bound(const aoresp_context *context)
{
    return results_of(context)->noise_bound;
}

double aoresp_voxel(const aoresp_context *context)
{
    return results_of(context)->voxel;
}

size_t aoresp_match_count(const aoresp_context *context)
{
    return results_of(context)->matches;
}

size_t aoresp_skipped_count(const aoresp_context *context)
{
    return results_of(context)->skipped;
}

const aoresp_votes *aoresp_get_votes(const aoresp_context *context)
{
    const results_t *results = results_of(context);
    return results->votes.disc ? &results->votes : NULL;
}

const aoresp_stage *aoresp_get_stage(const aoresp_context *context, size_t index)
{
    const engine_t *engine = context ? context->engines.last : NULL;
    return engine && engine->device.profiling && index < KERNEL_COUNT
               ? &engine->device.stages[index]
               : NULL;
}
