/* What a context holds. Names that start with aoresp__ are internal, and are not exported. */
#ifndef AORESP_CONTEXT_H
#define AORESP_CONTEXT_H

#include "stages/workspace.h"

typedef struct {
    aoresp_status outcome;
    aoresp_model models[AORESP_MAX_MODELS]; /* or the best guess */
    size_t count, skipped;
    aoresp_votes votes;
    void *vote_storage;
} results_t;

struct aoresp_context {
    fault_t fault;
    bool is_open;
    device_t device;
    problem_t problem;
    input_t input;
    workspace_t work;
    results_t results;
};

/* aoresp_create(), with the shape of the kernels chosen by the caller. */
aoresp_status aoresp__create(aoresp_context **context, const char *device, shape_t shape);

#endif
