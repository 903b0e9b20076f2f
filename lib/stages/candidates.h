/* From seeds to evidence: polish, rank and judge. All of these only queue work. */
#ifndef AORESP_CANDIDATES_H
#define AORESP_CANDIDATES_H

#include "vote.h"

/* Polishes the first `count` seeds in place. */
void aoresp__polish(problem_t *problem, workspace_t *work, size_t count);

/* Fills the slots of `ranked` with the best distinct candidates, and spoils `candidates`. */
void aoresp__rank(workspace_t *work, const buffer_t *candidates, size_t count,
                  const buffer_t *ranked, slots_t slots);

/* Judges the first `count` of the ranked candidates, and reads the round's report. */
void aoresp__judge(problem_t *problem, workspace_t *work, size_t count, report_t *report);

#endif
