/* A device with the memory that calls on it use again. */
#ifndef AORESP_ENGINE_H
#define AORESP_ENGINE_H

#include "stages/workspace.h"

typedef struct {
    device_t device;
    input_t input;
    workspace_t work;
} engine_t;

/* The inline device and an OpenCL device, and which calls go to which. */
typedef struct {
    engine_t built_in, opencl;
    engine_t *named;   /* runs everything; NULL if the route is by size */
    engine_t *last;    /* ran the last call; NULL if none has opened */
    fault_t no_opencl; /* why the OpenCL device did not open, once that has been tried */
    bool fell_back;    /* the last call was meant for it, and ran inline */
} engines_t;

/* Each opens what the request needs at once. The engines must be zero beforehand. */
bool aoresp__open_engines(engines_t *engines, fault_t *fault, const char *request, shape_t shape);
bool aoresp__open_engines_on_queue(engines_t *engines, fault_t *fault, cl_command_queue queue);

static inline bool wants_opencl(const engines_t *engines, const aoresp_options *options,
                                size_t count)
{
    return engines->named ? engines->named == &engines->opencl : is_large(options, count);
}

/* The engine for a problem, opened if need be. NULL after a fault. */
engine_t *aoresp__route(engines_t *engines, const problem_t *problem);

/* The engine for a caller's OpenCL buffers. NULL after a fault. */
engine_t *aoresp__route_buffers(engines_t *engines);

/* Frees the engine's memory, and leaves its device open. */
void aoresp__empty_engine(engine_t *engine);

void aoresp__close_engines(engines_t *engines);

#endif
