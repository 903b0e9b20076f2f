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
    engine_t *named;          /* runs everything; NULL if the route is by size */
    engine_t *last;           /* ran the last call; NULL if none has opened */
    bool sought_gpu;          /* which is done once */
    fault_t no_opencl;        /* why an OpenCL device that is there cannot be used */
    fault_t no_program;       /* why it cannot run the scans' kernels */
    const fault_t *fell_back; /* why the last call, which was meant for it, ran inline; or NULL */
    threads_t threads;
} engines_t;

/* Each opens what the request needs at once. The engines must be zero beforehand. */
bool aoresp__open_engines(engines_t *engines, fault_t *fault, const char *request, shape_t shape);
bool aoresp__open_engines_on_queue(engines_t *engines, fault_t *fault, cl_command_queue queue);

/* The engine for a call, opened if need be. NULL after a fault. */
engine_t *aoresp__route(engines_t *engines, bool is_large);

/* The same for large work that needs this program, which is compiled now. A GPU that cannot compile
 * it is passed over, unless it was named. */
engine_t *aoresp__route_program(engines_t *engines, program_id program);

/* The engine for a caller's OpenCL buffers. NULL after a fault. */
engine_t *aoresp__route_buffers(engines_t *engines);

/* Frees the engine's memory, and leaves its device open. */
void aoresp__empty_engine(engine_t *engine);

void aoresp__close_engines(engines_t *engines);

#endif
