/* The fits that are proposed for a bound from the data, and how they are compared. */
#ifndef AORESP_FITS_H
#define AORESP_FITS_H

#include "likelihood.h"
#include "search/cause.h"

/* The logarithm of odds that chance does not give. */
#define CLEAR_ODDS 7.0

/* Of the rows: with this many no rival can come close. */
#define MAJORITY 0.6

/* Sets the bound, or the finest if that is wider. */
bool aoresp__try_bound(job_t job, double length);

/* Searches with a bound for up to `models`, down to `share` of the rows. `hint` may be NULL. */
bool aoresp__search_at(job_t job, double bound, double share, uint32_t models,
                       const noise_fit_t *hint, found_t *found);

/* A fit of the trial's rows, in terms of the whole input and the present bound. */
judged_t aoresp__judged_fit(const problem_t *problem, const noise_fit_t *fit);

/* Do the sources tell so much of the inliers' targets that it is no accident? It may leave
 * `most_left` of their mean square: one that leaves more than the first of these could hide a finer
 * model among its rows, and one that leaves more than the second explains nothing. */
#define WELL_EXPLAINED 0.36
#define EXPLAINED 0.75
bool aoresp__explains(const problem_t *problem, const noise_fit_t *fit, double most_left);

/* tighter.c. A fit may have merged two groups, or taken blunders for noise. Replaces it while one
 * with less noise is likelier. */
void aoresp__narrow_down(const trial_t *trial, noise_fit_t *best);

/* wider.c. A bound can hide a translation, a scale or a mirror as noise. Sets the cause and returns
 * the bound of such a motion, if it leaves far less. Else the fit's own. */
double aoresp__bound_or_cause(const trial_t *trial, const noise_fit_t *fit, cause_t *cause);

#endif
