/* The four ways to deal with the noise. Each leaves the problem and the frame with the bound
 * that it took, and what it found as a search would. */
#ifndef AORESP_NOISE_H
#define AORESP_NOISE_H

#include "search/cause.h"

/* bound.c. The search, and where the noise is too coarse for its verdict, a fit that is judged by
 * its covariance. */
bool aoresp__search_with_bound(job_t job, found_t *found);

/* It sets the cause if a wider kind of motion leaves far less noise. */
bool aoresp__search_with_any_bound(job_t job, found_t *found, cause_t *cause);

/* keep_all.c. Plain least squares, with a bound that holds every row. It sets the cause for a
 * mirror image. */
bool aoresp__keep_all(job_t job, found_t *found, cause_t *cause);

/* sigmas.c. Searches with one bound that suits most rows, and then moves the models to where the
 * rows' own sigmas put them. */
bool aoresp__search_with_sigmas(job_t job, found_t *found);

/* Makes the kernels weigh each row by its sigma. */
void aoresp__weigh_by_sigmas(job_t job);

#endif
