/* The algebra of the refit: from the sums of one pass to a step, and to a finished model. */
#ifndef AORESP_FIT_H
#define AORESP_FIT_H

#include "context.h"

/* target = R (source - pivot) + image, in the device's frame. */
typedef struct {
    quat rotation;
    vec3 pivot, image;
} pose_t;

typedef struct {
    pose_t pose;
    double radius;           /* where a match's weight reaches 0, in bounds */
    double sums[REFIT_SUMS]; /* measured at `pose` */
    double expected_by_chance;
} fit_t;

/* One Newton step from the fit's sums. True if the step is too small to be worth another pass. */
bool aoresp__next_pose(const fit_t *fit, bool rigid, pose_t *next);

/* The fit in the caller's units, with its covariance. */
aoresp_model aoresp__finish_model(const problem_t *problem, const fit_t *fit);

#endif
