/* What an estimate leaves for the accessors. */
#ifndef AORESP_RESULTS_H
#define AORESP_RESULTS_H

#include "search/cause.h"

typedef struct {
    aoresp_status outcome;
    double noise_bound;
    size_t count; /* of the models, or of the best guess */
    size_t candidate_count, skipped;
    double rival_share;
    cause_t cause;
    aoresp_warning warning; /* has the code 0 if there is none */
    aoresp_votes votes;
    room_t vote_storage;
    aoresp_model models[AORESP_MAX_MODELS], candidates[AORESP_MAX_CANDIDATES];
} results_t;

static inline void clear_results(fault_t *fault, results_t *results)
{
    clear_fault(fault);
    results->count = results->candidate_count = results->skipped = 0;
    results->noise_bound = 0;
    results->votes = (aoresp_votes){0};
    results->warning.code = 0;
}

/* outcome.c. Puts the outcome into words: the fault's status and message, and the warning. */
void aoresp__explain(const problem_t *problem, results_t *results);

#endif
