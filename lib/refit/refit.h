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
    double repeated;                    /* for each inlier, the rows that may be repeats */
} judged_t;

/* One pass, which fills in the sums of each fit. `gathers` is made of PASS_*. */
bool aoresp__refit_pass(job_t job, fit_t *fits, size_t count, uint32_t gathers);

/* Leaves one fit for each candidate, by falling weight of their inliers. `labelling` is
 * PASS_LABELS, with PASS_NO_MODEL if the candidates are no models, or 0 to leave the labels alone.
 */
bool aoresp__refit(job_t job, const judged_t *judged, size_t count, uint32_t labelling,
                   fit_t *fits);

#endif
