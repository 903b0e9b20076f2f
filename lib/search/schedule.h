/* How much each round of the search does, and how weak a model it could have missed. */
#ifndef AORESP_SCHEDULE_H
#define AORESP_SCHEDULE_H

#include "stages/vote.h"

typedef struct {
    size_t level;
    pool_state_t pool;
    size_t disc_tiles, ball_tiles; /* 0 for a vote that is not cast */
    size_t peaks;
    slots_t anchors;
    size_t anchor_rows;
    size_t wanted; /* models still to find */
} round_t;

round_t aoresp__first_round(const problem_t *problem);

/* Is there nothing more to gain from a larger sample, a finer vote or more anchors? */
bool aoresp__is_last_round(const problem_t *problem, const round_t *round, const report_t *report);

/* The number of inliers, in the round's pool, above which a model is unlikely to have been missed.
 */
double aoresp__reach(const problem_t *problem, const round_t *round, const report_t *report);

/* `found_count` counts all that has claimed matches, and `lead` is the excess of the best candidate
 * that is not yet certain, or 0. */
round_t aoresp__next_round(const problem_t *problem, const round_t *round, const report_t *report,
                           size_t found_count, size_t wanted, double lead);

/* The share of the longest search that is done after this round. */
double aoresp__effort_spent(const problem_t *problem, const round_t *round);

#endif
