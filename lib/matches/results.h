/* What an estimate leaves for the accessors. */
#ifndef AORESP_RESULTS_H
#define AORESP_RESULTS_H

#include "search/cause.h"

enum { MAX_WARNINGS = 2 }; /* one about the answer, and one about the time */

typedef struct {
    aoresp_status outcome;
    double noise_bound, voxel;
    size_t matches;
    size_t count; /* of the models, or of the best guess */
    size_t candidate_count, skipped;
    double rival_share;
    cause_t cause;
    size_t warning_count;
    aoresp_warning warnings[MAX_WARNINGS];
    aoresp_votes votes;
    room_t vote_storage;
    aoresp_model models[AORESP_MAX_MODELS], candidates[AORESP_MAX_CANDIDATES];
} results_t;

static inline void clear_results(fault_t *fault, results_t *results)
{
    clear_fault(fault);
    results->count = results->candidate_count = results->skipped = 0;
    results->noise_bound = results->voxel = 0;
    results->matches = 0;
    results->votes = (aoresp_votes){0};
    results->warning_count = 0;
}

static inline void warn(results_t *results, aoresp_warning_code code, const char *name,
                        const char *message)
{
    results->warnings[results->warning_count++] = (aoresp_warning){code, name, message};
}

static inline void warn_of_time(const watch_t *watch, results_t *results)
{
    if (watch->cut_short)
        warn(results, AORESP_WARNING_TIME_LIMIT, "time_limit",
             "the time limit ended the work early, so a better or a further model may have been "
             "missed: allow more time to be sure");
}

/* outcome.c. Puts the outcome into words: the fault's status and message, and the warnings. */
void aoresp__explain(const problem_t *problem, results_t *results);

#endif
