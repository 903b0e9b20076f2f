/* The search for models, on samples of the matches. */
#ifndef AORESP_SEARCH_H
#define AORESP_SEARCH_H

#include "refit/refit.h"

typedef struct {
    aoresp_status outcome;
    size_t count;       /* at least 1 */
    size_t sampled;     /* rows that the last round drew, which the workspace still holds */
    double rival_share; /* of the weakest model's score, that the best other pose has */
    bool unresolved;    /* the bound is too fine for floats, and the search has stopped */
    size_t candidate_count;
    judged_t models[AORESP_MAX_MODELS]; /* without any, the best candidate */
    judged_t candidates[AORESP_MAX_CANDIDATES];
} found_t;

/* `hint` may be NULL, and is otherwise a candidate from the start. */
bool aoresp__search(job_t job, const candidate_t *hint, found_t *found);

#endif
