/* Refits the search's poses on all matches, and labels them. */
#ifndef AORESP_REFIT_H
#define AORESP_REFIT_H

#include "fit.h"
#include "stages/workspace.h"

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

/* One pass, which fills in the sums of each fit. `gathers` is made of PASS_*. */
bool aoresp__refit_pass(problem_t *problem, input_t *input, workspace_t *work, fit_t *fits,
                        size_t count, uint32_t gathers);

/* Leaves one fit for each lead. */
bool aoresp__refit(problem_t *problem, input_t *input, workspace_t *work, const leads_t *leads,
                   fit_t *fits);

#endif
