/* ICP and the measures of contact, for many poses at once. */
#ifndef AORESP_CONTACT_H
#define AORESP_CONTACT_H

#include "pair.h"

/* How trials are refined. */
typedef struct {
    size_t samples, steps;
    float first_radius;   /* within which partners are sought, which shrinks step by step */
    size_t first_scaling; /* the trials from this one on have a free scale */
    bool is_judged;       /* they are then measured on all points of both levels, and else on the
                             sample */
} settling_t;

/* contact.c. Refines the trials on the levels' fields, and scores them. */
bool aoresp__settle(pair_t *pair, trials_t *trials, settling_t how);

/* Its parts. They queue the poses of trials to the device, the search for exact partners under the
 * first, one pass for each, and a pass with its step. */
void aoresp__send_poses(pair_t *pair, const trial_t *trials, size_t count);
void aoresp__pair_points(pair_t *pair, contact_t how);
void aoresp__launch_contact(pair_t *pair, size_t count, contact_t how);
void aoresp__launch_step(pair_t *pair, size_t count, contact_t how);

/* stiffness.c. What follows from the CONTACT_SUMS of a pose. */
double aoresp__least_shift_share(const double *sums);
double aoresp__least_motion_share(const pair_t *pair, const double *sums);

/* Of a turn, a shift and a growth about the pivot, from the sums of several parts. */
symmetric_t aoresp__scatter_of(const pair_t *pair, const float *parts, size_t count, bool scales);

static inline void add_parts(const float *parts, size_t count, double *sums)
{
    for (size_t k = 0; k < CONTACT_SUMS; k++)
        sums[k] = 0;
    for (size_t part = 0; part < count; part++)
        for (size_t k = 0; k < CONTACT_SUMS; k++)
            sums[k] += parts[part * CONTACT_SUMS + k];
}

#endif
