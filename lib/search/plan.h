/* Chooses the proposer and the level of each round, and knows how weak a model has been seen. */
#ifndef AORESP_PLAN_H
#define AORESP_PLAN_H

#include "proposer.h"

enum { VOTES, ANCHORS, PROPOSERS };

typedef struct {
    outlook_t outlooks[PROPOSERS];
    double least_cost;          /* that is worth a round on this device */
    double pass_rate;           /* the share of a sample that reaches the pool */
    size_t sampled;             /* rows that the next round draws, or the last one has */
    const proposer_t *proposer; /* of that round; NULL if it only looks at the pool */
    outlook_t *outlook;
    level_t level;
    double cost;
    bool is_last; /* it sees every model that is searched for */
    double seen;  /* the weakest model that the pool's rounds would have shown, as a share of it */
} plan_t;

void aoresp__plan_first_round(plan_t *plan, const problem_t *problem, const device_t *device,
                              bool weighted, size_t least_sample);

/* Takes in what the planned round has reported. The report must stay where it is. */
void aoresp__review_round(plan_t *plan, const report_t *report);

/* The pool is about to change, so that what has been seen in it no longer counts. */
void aoresp__change_pool(plan_t *plan);

/* Plans the cheapest round that would see a model with this share of the pool. */
void aoresp__plan_round(plan_t *plan, double share, size_t least_sample);

#endif
