/* The one test of a candidate. It decides no_consensus, the number of models and when to stop. */
#ifndef AORESP_VERDICT_H
#define AORESP_VERDICT_H

#include "input/problem.h"

typedef enum {
    VERDICT_CHANCE, /* random pairing could have given as much */
    VERDICT_LINE,   /* more than chance, but only along one line */
    VERDICT_MODEL
} verdict_kind;

typedef struct {
    verdict_kind kind;
    double chance_rate; /* that a row of the pool fits by chance */
    double excess;      /* inliers above chance, in the whole pool */
} verdict_t;

/* `everything`: the pool was drawn from all matches, and no model has claimed any. `rival_share`:
 * of the score, that the best distinct pose has; 1 if that is not known. */
verdict_t aoresp__verdict(const problem_t *problem, const report_t *report,
                          const evidence_t *evidence, const chance_t *chance, bool everything,
                          double rival_share);

#endif
