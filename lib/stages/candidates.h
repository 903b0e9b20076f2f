/* From proposals to evidence: polish, rank, judge and chance. */
#ifndef AORESP_CANDIDATES_H
#define AORESP_CANDIDATES_H

#include "vote.h"

/* Polishes the first `count` proposals in place. The rows near each stay in the scratch. */
void aoresp__polish(workspace_t *work, kind_t kind, size_t count);

/* Poses nearer than the first, in bounds, share most of their inliers. Between the second and that,
 * the surfaces can still tell which is better. */
#define SAME_MODEL 1.5f
#define SAME_POSE 1.0f

/* Fills the slots of `ranked` with the best distinct candidates, and spoils `candidates`. */
void aoresp__rank(workspace_t *work, const buffer_t *candidates, size_t count,
                  const buffer_t *ranked, slots_t slots, float same);

/* Scales the scores of `count` candidates by how well each lays the surfaces on each other. The
 * pool must be weighed for clumps. */
void aoresp__weigh_overlap(workspace_t *work, const buffer_t *candidates, size_t count);

typedef struct {
    size_t count;    /* of the ranked candidates */
    size_t claimers; /* the first of them, whose inliers are not counted again */
    size_t counted;  /* inliers among which places are counted */
    size_t pairs;    /* for the chance of each */
} judging_t;

/* Judges candidates that have just been polished and ranked, and queues the reading of the report.
 * After the next wait, aoresp__chance_of() adds up the chance of each. */
void aoresp__judge(workspace_t *work, kind_t kind, judging_t judging, report_t *report);
chance_t aoresp__chance_of(const workspace_t *work, judging_t judging, size_t index);

#endif
