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
    double seen;                        /* the inliers among the rows that it was fitted to */
} lead_t;

/* One pass, which fills in the sums of each fit. `gathers` is made of PASS_*. */
bool aoresp__refit_pass(job_t job, fit_t *fits, size_t count, uint32_t gathers);

/* A pose's inliers among all matches, for one pass over them. 0 after a fault. */
double aoresp__count_inliers(job_t job, const candidate_t *candidate);

/* Leaves one fit for each lead, by falling weight of their inliers. `labelling` is PASS_LABELS,
 * with PASS_NO_MODEL if the leads are no models, or 0 to leave the labels alone. */
bool aoresp__refit(job_t job, const lead_t *leads, size_t count, uint32_t labelling, fit_t *fits);

#endif
