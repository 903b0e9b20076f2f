/* The votes' part of the schedule. A vote's effort is the number of rows that it is made for. */
#ifndef AORESP_EFFORT_H
#define AORESP_EFFORT_H

#include "schedule.h"
#include "stages/sample.h"

enum {
    FIRST_EFFORT = 640,   /* sees a model with 4 % of the matches */
    SECOND_EFFORT = 5120, /* with 0.6 % */
    THIRD_EFFORT = 64000, /* with 0.08 % */
    GPU_EFFORT = 12288,   /* the least that gives most of a large GPU some work */
    FULL_EFFORT = 1 << 17 /* has the finest grids */
};

/* Below this many inliers in a pool, a model does not reliably make a peak. */
#define MIN_PEAK 10.0

static inline bool is_whole(const problem_t *problem, const round_t *round)
{
    return round->pool.sampling.count == aoresp__largest_sample(problem);
}

/* The finest grid that the largest sample is worth, going by a report on `sampled` rows. */
size_t aoresp__useful_tiles(const problem_t *problem, const report_t *report, size_t sampled);

/* Chooses the votes for the round's effort and sample, on grids of at most `tiles`. */
void aoresp__plan_votes(const problem_t *problem, round_t *round, size_t tiles);

/* The peaks that those votes hand to the polish. */
size_t aoresp__vote_peaks(const problem_t *problem, const round_t *round);

/* As aoresp__reach(), for the votes alone. */
double aoresp__vote_reach(const round_t *round, const report_t *report);

double aoresp__next_effort(const problem_t *problem, const device_t *device, const round_t *round,
                           const report_t *report, news_t news);

#endif
