/* What a context holds. Names that start with aoresp__ are internal, and are not exported. */
#ifndef AORESP_CONTEXT_H
#define AORESP_CONTEXT_H

#include "matches/engine.h"
#include "matches/kept.h"
#include "site/site.h"

struct aoresp_context {
    fault_t fault;
    watch_t watch;
    engines_t engines;
    problem_t problem;
    results_t results;
    desk_t *desks[2]; /* for scans, inline and on OpenCL; NULL until one is needed */
    alignment_t alignment;
    shelf_t shelf;               /* the results of aoresp_estimate_many() */
    const char *selected_device; /* ran the problem that is selected, if one is */
};

/* Drops the last call's results, and sets the default floating-point state. False if the context is
 * NULL or never opened. */
bool aoresp__begin_call(aoresp_context *context);

/* The status after that. A context that never opened keeps saying why. */
static inline aoresp_status refusal(const aoresp_context *context)
{
    return context ? context->fault.status : AORESP_ERROR_ARGUMENT;
}

static inline size_t thread_limit_of(const aoresp_options *options)
{
    return options->threads < MAX_THREADS ? (size_t)options->threads : MAX_THREADS;
}

/* Ends a call that has begun, and returns its status. */
static inline aoresp_status end_call(aoresp_context *context)
{
    restore_floats(context->watch.callers_floats);
    return context->fault.status;
}

/* aoresp_estimate(), once the call has begun and the results are cleared. */
aoresp_status aoresp__estimate(aoresp_context *context, const aoresp_problem *call,
                               const aoresp_options *options);

/* register.c. Gives a pair that has its options the context's engine, desk and watch. The second
 * ends the call. */
bool aoresp__open_desk(aoresp_context *context, pair_t *pair);
aoresp_status aoresp__close_desk(aoresp_context *context, const pair_t *pair);

/* aoresp_create(), with the shape of the kernels chosen by the caller. */
aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape);

#endif
