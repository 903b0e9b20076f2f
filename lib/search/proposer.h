/* A proposer comes up with candidates. There are two, the votes and the anchors, and each answers
 * the same questions about a level of effort. */
#ifndef AORESP_PROPOSER_H
#define AORESP_PROPOSER_H

#include "stages/candidates.h"

typedef struct {
    double effort; /* the rows of the pool that it is made for */
    double rows;   /* that the pool has; fewer than the effort once the sample can grow no more */
    bool is_whole; /* the sample is the largest that the search draws */
} level_t;

/* What a proposer goes by. */
typedef struct {
    const problem_t *problem;
    const report_t *report; /* of the last round; NULL before the first */
    double most_rows;       /* in the pool of the largest sample */
    bool is_same_pool;      /* that it last ran on, or a larger sample of it */
    size_t cursor;          /* the proposer's own, from one round to the next */
    level_t last;           /* at which this proposer last ran; all 0 if it has not */
} outlook_t;

/* Where a proposer puts its candidates, and how many. */
typedef struct {
    pool_state_t pool;
    size_t spare; /* candidates that are wanted beyond its usual number */
    size_t count; /* in the buffer of proposals: at first those carried over, best first */
} order_t;

typedef struct {
    /* The least effort that is of any use for this problem. */
    double (*least_effort)(const problem_t *problem);
    /* The weakest model that it would see, as a share of the pool. 0 if that is every model that is
     * searched for, so that no higher level is needed. */
    double (*reach)(const outlook_t *outlook, level_t level);
    /* About how many nanoseconds one core takes. */
    double (*cost)(const outlook_t *outlook, level_t level);
    /* Queues the launches. False if the time limit left some out. */
    bool (*propose)(job_t job, outlook_t *outlook, level_t level, order_t *order);
    bool watches_the_time; /* so it may start a level that it cannot finish */
} proposer_t;

extern const proposer_t aoresp__votes, aoresp__anchors;

/* A model needs this many inliers in a pool to make a peak reliably. */
#define MIN_PEAK 10.0

/* Anchors serve every motion, unless the caller has asked for a vote. They leave a turn about a
 * known axis through the origin alone, since each would cast the same vote. */
static inline bool may_use_anchors(const problem_t *problem)
{
    return problem->kind.rigid || (problem->options.method == AORESP_METHOD_AUTO &&
                                   !has_flag(problem, AORESP_VOTE_ALL) && !problem->kind.has_axis);
}

/* Takes up to `count` more slots of the buffer of proposals. */
static inline slots_t take_slots(order_t *order, size_t count)
{
    slots_t slots = {order->count, smaller(count, MAX_PROPOSALS - order->count)};
    order->count += slots.count;
    return slots;
}

#endif
