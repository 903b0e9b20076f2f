/* Fits a pose and its noise together, by how much likelier they make the targets than unrelated
 * targets would be. */
#ifndef AORESP_LIKELIHOOD_H
#define AORESP_LIKELIHOOD_H

#include "align.h"

/* The rows that fits are compared on. */
typedef struct {
    job_t job;
    size_t rows;
    double spread; /* the targets' RMS distance from their mean, in the caller's units */
    double width;  /* see aoresp__width_of() */
} trial_t;

typedef struct {
    pose_t pose;
    double sigma, inliers;
} group_t;

typedef struct {
    kind_t kind;
    double unit;       /* the length, in the caller's units, that those below are in */
    measure_t measure; /* the last pass */
    double sigma, rms; /* the scale of the noise in one coordinate, and the inliers' residual */
    double inliers, blunders, rows; /* in the sample */
    double drawn;                   /* its rows, with those that cannot be used */
    group_t rival;                  /* a second group of inliers, unless it has none */
    double least_sigma;             /* that of the rounding, if that has shown */
    double likelihood;              /* the logarithm of that ratio, less a charge for the pose */
} noise_fit_t;

/* For qsort(). */
static inline int rising_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Sets the bound, as a length, and the frame that follows from it. */
bool aoresp__use_bound(job_t job, double length);

/* Adds to the measure's sums those of the sample's first `rows`, with each an inlier. */
bool aoresp__measure_all(workspace_t *work, size_t rows, measure_t *measure);

/* Plain least squares on the trial's rows. It sets the trial's spread and width. */
void aoresp__start_plainly(trial_t *trial, noise_fit_t *fit);

/* A start from a candidate of the last search. */
noise_fit_t aoresp__start_from(const trial_t *trial, const judged_t *judged);

/* Moves a start, or a fit whose kind has been changed, to the nearest maximum. */
bool aoresp__fit_noise(const trial_t *trial, noise_fit_t *fit);

/* Takes a fit's noise to be far smaller, and makes a step or two from there. True if the noise then
 * stays small, as it does for one of two groups that were merged. */
bool aoresp__squeeze(const trial_t *trial, noise_fit_t *fit);

/* Of the targets' radius: a miss by less is exact, as far as rounding goes. */
#define EXACT_SHARE 2e-5

/* rounding.c. The noise that rounding adds to one coordinate, as a length, going by the trial's
 * misses from a pose that many rows fit exactly. 0 if they show none. */
double aoresp__rounding_of(const trial_t *trial, pose_t pose);

/* The fit in the present frame's unit. */
noise_fit_t aoresp__in_frame(const problem_t *problem, const noise_fit_t *fit);

/* The bound that holds its inliers, as a length in the caller's units. */
double aoresp__bound_of(const problem_t *problem, const noise_fit_t *fit);

#endif
