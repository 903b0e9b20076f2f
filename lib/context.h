/* What a context holds. Names that start with aoresp__ are internal, and are not exported. */
#ifndef AORESP_CONTEXT_H
#define AORESP_CONTEXT_H

#include "engine.h"
#include "results.h"

struct aoresp_context {
    fault_t fault;
    engines_t engines;
    problem_t problem;
    results_t results;
};

/* aoresp_create(), with the shape of the kernels chosen by the caller. */
aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape);

#endif
