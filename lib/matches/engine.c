#include "engine.h"

#include <stdlib.h>

static void wire(engines_t *engines, fault_t *fault)
{
    engine_t *both[] = {&engines->built_in, &engines->opencl};
    for (size_t k = 0; k < 2; k++) {
        both[k]->device.fault = fault;
        both[k]->device.threads = &engines->threads;
        both[k]->input.device = both[k]->work.device = &both[k]->device;
    }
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
    wire(engines, fault);
    request = request && *request ? request : setting("AORESP_DEVICE");
    if (aoresp__names_inline(request))
        return name_engine(engines, built_in, aoresp__open_inline(&built_in->device, request));
    bool is_named = request || shape != SHAPE_DEFAULT || setting("AORESP_KERNEL_SHAPE") ||
                    setting("AORESP_KERNEL_DIR");
    if (!aoresp__has_inline() || (is_named && !aoresp__driver_is_lost()))
        return name_engine(engines, opencl, aoresp__open_opencl(&opencl->device, request, shape));
    if (is_named) /* in a forked child, and so in vain */
        engines->named = opencl;
    engines->last = aoresp__open_inline(&built_in->device, NULL) ? built_in : NULL;
    return engines->last != NULL;
}

bool aoresp__open_engines_on_queue(engines_t *engines, fault_t *fault, cl_command_queue queue)
{
    wire(engines, fault);
    return name_engine(engines, &engines->opencl,
                       aoresp__open_queue(&engines->opencl.device, queue));
}

static void seek_gpu(engines_t *engines)
{
    device_t *device = &engines->opencl.device;
    fault_t *fault = device->fault;
    device->fault = &engines->no_opencl;
    aoresp__open_gpu(device);
    device->fault = fault;
    engines->sought_gpu = true;
}

engine_t *aoresp__route(engines_t *engines, bool is_large)
{
    engine_t *built_in = &engines->built_in, *opencl = &engines->opencl;
    bool wanted = engines->named ? engines->named == opencl : is_large;
    if (wanted && !engines->named && !engines->sought_gpu)
        seek_gpu(engines);
    bool can_run = wanted && (engines->named || opencl->device.backend) &&
                   aoresp__driver_is_here(&engines->no_opencl);
    engines->fell_back =
        wanted && !can_run && failed(&engines->no_opencl) ? &engines->no_opencl : NULL;
    if (can_run)
        return engines->last = opencl;
    if (!aoresp__has_inline()) {
        *built_in->device.fault = engines->no_opencl;
        return NULL;
    }
    if (!built_in->device.backend && !aoresp__open_inline(&built_in->device, NULL))
        return NULL;
    return engines->last = built_in;
}

engine_t *aoresp__route_program(engines_t *engines, program_id program)
{
    engine_t *engine = aoresp__route(engines, true);
    if (!engine || engines->named || engine != &engines->opencl)
        return engine && aoresp__load_program(&engine->device, program) ? engine : NULL;
    fault_t *fault = engine->device.fault;
    engine->device.fault = &engines->no_program;
    bool is_loaded =
        !failed(&engines->no_program) && aoresp__load_program(&engine->device, program);
    engine->device.fault = fault;
    if (is_loaded)
        return engine;
    engine = aoresp__route(engines, false);
    engines->fell_back = &engines->no_program;
    return engine;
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
    aoresp__end_threads(&engines->threads);
    close_engine(&engines->built_in);
    close_engine(&engines->opencl);
}
