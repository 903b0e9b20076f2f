/* The search for models, on samples of the matches. */
#ifndef AORESP_SEARCH_H
#define AORESP_SEARCH_H

#include "context.h"

/* A pose from the search, for the refit. */
typedef struct {
    candidate_t candidate;
    double inliers, expected_by_chance; /* in the whole input */
    double rms;                         /* in bounds */
    double near_misses;                 /* for each inlier */
} lead_t;

typedef struct {
    aoresp_status outcome;
    lead_t leads[AORESP_MAX_MODELS]; /* the models; without any, the best candidate */
    size_t count;                    /* at least 1 */
} leads_t;

bool aoresp__search(aoresp_context *context, leads_t *leads);

#endif
