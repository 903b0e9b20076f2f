#include "engine.h"

#include <stdlib.h>

static void wire(engine_t *engine, fault_t *fault)
{
    engine->device.fault = fault;
    engine->input.device = engine->work.device = &engine->device;
}

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static bool name_engine(engines_t *engines, engine_t *engine, bool opened)
{
    engines->named = engines->last = opened ? engine : NULL;
    return opened;
}

bool aoresp__open_engines(engines_t *engines, fault_t *fault, const char *request, shape_t shape)
{
    engine_t *built_in = &engines->built_in, *opencl = &engines->opencl;
    wire(built_in, fault);
    wire(opencl, fault);
    request = request && *request ? request : setting("AORESP_DEVICE");
    if (aoresp__names_inline(request))
        return name_engine(engines, built_in, aoresp__open_inline(&built_in->device, request));
    bool is_named = request || shape != SHAPE_DEFAULT || setting("AORESP_KERNEL_SHAPE") ||
                    setting("AORESP_KERNEL_DIR");
    if (!aoresp__has_inline() || (is_named && !aoresp__driver_is_lost()))
        return name_engine(engines, opencl, aoresp__open_opencl(&opencl->device, request, shape));
    engines->last = aoresp__open_inline(&built_in->device, NULL) ? built_in : NULL;
    return engines->last != NULL;
}

bool aoresp__open_engines_on_queue(engines_t *engines, fault_t *fault, cl_command_queue queue)
{
    wire(&engines->built_in, fault);
    wire(&engines->opencl, fault);
    return name_engine(engines, &engines->opencl,
                       aoresp__open_queue(&engines->opencl.device, queue));
}

/* Tried once for each context. */
static bool open_on_first_need(engines_t *engines)
{
    device_t *device = &engines->opencl.device;
    if (!aoresp__driver_is_here(&engines->no_opencl))
        return false;
    if (!device->backend && !failed(&engines->no_opencl)) {
        fault_t *fault = device->fault;
        device->fault = &engines->no_opencl;
        aoresp__open_opencl(device, NULL, SHAPE_DEFAULT);
        device->fault = fault;
    }
    return device->backend != NULL;
}

engine_t *aoresp__route(engines_t *engines, const problem_t *problem)
{
    engine_t *built_in = &engines->built_in;
    bool wanted = wants_opencl(engines, &problem->options, problem->count);
    engines->fell_back = wanted && !open_on_first_need(engines);
    if (wanted && !engines->fell_back)
        return engines->last = &engines->opencl;
    if (!aoresp__has_inline()) {
        *problem->fault = engines->no_opencl;
        return NULL;
    }
    if (!built_in->device.backend && !aoresp__open_inline(&built_in->device, NULL))
        return NULL;
    return engines->last = built_in;
}

engine_t *aoresp__route_buffers(engines_t *engines)
{
    fault_t *fault = engines->opencl.device.fault;
    if (engines->named != &engines->opencl)
        aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                     "the buffers belong to another OpenCL context: pass a queue of that context "
                     "to aoresp_create_on_queue()");
    return !failed(fault) && aoresp__driver_is_here(fault) ? engines->last = &engines->opencl
                                                           : NULL;
}

void aoresp__empty_engine(engine_t *engine)
{
    aoresp__free_input(&engine->input);
    aoresp__free_workspace(&engine->work);
    engine->input = (input_t){.device = &engine->device};
    engine->work = (workspace_t){.device = &engine->device};
}

static void close_engine(engine_t *engine)
{
    aoresp__empty_engine(engine);
    aoresp__close_device(&engine->device);
}

void aoresp__close_engines(engines_t *engines)
{
    close_engine(&engines->built_in);
    close_engine(&engines->opencl);
}
