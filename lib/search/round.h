/* One round of the search: it queues all its kernels and waits once, or twice for a recount. */
#ifndef AORESP_ROUND_H
#define AORESP_ROUND_H

#include "refit/refit.h"
#include "schedule.h"
#include "verdict.h"

enum { MAX_CARRIED = AORESP_MAX_MODELS };

/* What goes from one round to the next. */
typedef struct {
    /* Models, and consensus along a line. Their matches leave the pool. */
    size_t found_count, carried_count;
    candidate_t found[MAX_FINDINGS];
    double found_per_row[MAX_FINDINGS];   /* their scores for each sampled row */
    candidate_t carried[1 + MAX_CARRIED]; /* open candidates, with room for the identity */
} memory_t;

typedef struct {
    double seconds;  /* that the round took, if there is a time limit */
    bool is_partial; /* which has cut it short */
    size_t count;    /* of the findings that hold a candidate */
    verdict_t verdicts[MAX_FINDINGS];
    report_t report;
} heard_t;

bool aoresp__run_round(job_t job, const round_t *round, memory_t *memory, heard_t *heard);

/* A finding, in terms of the whole input. */
lead_t aoresp__lead_of(const problem_t *problem, const round_t *round, const heard_t *heard,
                       size_t index);

#endif
