/* Weighted least squares in closed form, from the sums of the mixture kernel. */
#ifndef AORESP_ALIGN_H
#define AORESP_ALIGN_H

#include "refit/refit.h"

/* The sums of a pass, and the pose that it measured from. */
typedef struct {
    pose_t pose;
    double sums[MIX_SUMS];
} measure_t;

typedef struct {
    pose_t pose;   /* its pivot is the sources' mean */
    double misfit; /* the weighted mean of r.r that it leaves */
} alignment_t;

/* The pose in the floats that a kernel gets. */
pose_t aoresp__rounded(pose_t pose);

/* The best pose of this kind. It is a reflection if the kind allows one that fits far better. */
alignment_t aoresp__align(kind_t kind, const measure_t *measure);

/* The weighted mean square of the targets' distances from their mean. */
double aoresp__target_spread(const measure_t *measure);

/* The RMS distance of the sources from their main line, before they are scaled. */
double aoresp__width_of(const problem_t *problem, const measure_t *measure);

typedef enum { TURN_FIXED, TURN_LOOSE, TURN_FREE } turn_t;

/* At a pose that fits: do sources and targets agree on the turn about their main line? If not, it
 * is free where they lie along that line, and loose where they just fit badly. */
turn_t aoresp__turn_about_line(const problem_t *problem, const measure_t *measure);

/* The measured pose, as the search takes it. */
candidate_t aoresp__candidate_of(kind_t kind, const measure_t *measure);

#endif
