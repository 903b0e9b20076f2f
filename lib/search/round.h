/* One round of the search: propose, polish, rank and judge. It queues all its kernels and waits
 * once. */
#ifndef AORESP_ROUND_H
#define AORESP_ROUND_H

#include "plan.h"
#include "refit/refit.h"
#include "verdict.h"

enum { MAX_CARRIED = AORESP_MAX_MODELS };

typedef struct {
    /* What it starts from. */
    pool_state_t pool;
    bool overlaps;        /* close rivals are held against the surfaces */
    size_t wanted;        /* models still to find */
    size_t carried_count; /* candidates that are still open, best first */
    candidate_t carried[MAX_CARRIED + 1];
    candidate_t owners[MAX_JUDGED];  /* the pool leaves out their matches: models, and lines */
    double owner_scores[MAX_JUDGED]; /* for each sampled row; 0 for a line */

    /* What comes of it. */
    bool is_complete; /* the time limit has left nothing out */
    size_t count;     /* of the candidates that were judged, best first */
    verdict_t verdicts[MAX_JUDGED];
    report_t report;
} round_t;

/* Without a plan, or a proposer in it, it only polishes and judges what is carried over. */
bool aoresp__run_round(job_t job, const plan_t *plan, round_t *round);

/* A candidate of the round, in terms of the whole input. */
judged_t aoresp__judged(const problem_t *problem, const round_t *round, size_t index);

#endif
