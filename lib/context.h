/* What a context holds. Names that start with aoresp__ are internal, and are not exported. */
#ifndef AORESP_CONTEXT_H
#define AORESP_CONTEXT_H

#include "engine.h"
#include "kept.h"

struct aoresp_context {
    fault_t fault;
    engines_t engines;
    problem_t problem;
    results_t results;
    shelf_t shelf;               /* the results of aoresp_estimate_many() */
    const char *selected_device; /* ran the problem that is selected, if one is */
    room_t helpers;              /* the contexts of that call's other threads, as pointers */
};

/* Drops the last call's results. False if the context is NULL or never opened. */
bool aoresp__begin_call(aoresp_context *context);

/* The status after that. A context that never opened keeps saying why. */
static inline aoresp_status refusal(const aoresp_context *context)
{
    return context ? context->fault.status : AORESP_ERROR_ARGUMENT;
}

/* aoresp_estimate(), once the call has begun and the results are cleared. */
aoresp_status aoresp__estimate(aoresp_context *context, const aoresp_problem *call,
                               const aoresp_options *options);

/* aoresp_create(), with the shape of the kernels chosen by the caller. */
aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape);

#endif
