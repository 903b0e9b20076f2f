/* What matches on real scans need of the pool and the ranking. One test turns each on. */
#ifndef AORESP_REMEDIES_H
#define AORESP_REMEDIES_H

#include "round.h"

/* Turns on the clump weights: are the inliers of a leading candidate crowded? */
bool aoresp__is_clumped(const round_t *round);

/* Turns on the overlap, and the weights with it: has the best candidate a rival that may be the
 * better pose? Until the pool is weighed, only one that passes the verdict counts. */
bool aoresp__is_contested(const problem_t *problem, const round_t *round);

/* Turns on the cover: do wrong matches slide along the surfaces of this model? */
bool aoresp__slides(const problem_t *problem, const judged_t *model);

/* The rows that a round must draw for what is turned on. */
size_t aoresp__least_sample(const round_t *round);

/* Surfaces tell rival poses of one scan apart, and say nothing of bodies that move apart. */
static inline bool can_overlap(const problem_t *problem)
{
    return problem->kind.rigid && !problem->kind.mirrors && problem->options.max_models == 1;
}

#endif
