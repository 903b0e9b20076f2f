/* The anchors, as a proposer. More effort buys more anchors, each tried on more rows. */
#include "proposer.h"
#include "stages/sample.h"

enum {
    ROWS_PER_ANCHOR = 4, /* gives the weakest model that the anchors can hit 20 inliers */
    FEWEST_ANCHORS = 16, /* see a model with a quarter of the matches */
    SMALL_POOL = 512,    /* so cheap that every row may be an anchor */
    MOST_POLISHED = 48
};

/* Anchors that should be inliers of a model before it counts as seen: all miss 1 time in 150. */
#define ANCHOR_HITS 5.0

/* Of the weakest model sought. A weaker pose neither ends the search nor is a rival. */
#define LEAST_SHARE 0.4

static double least_effort(const problem_t *problem)
{
    (void)problem;
    return ROWS_PER_ANCHOR * FEWEST_ANCHORS;
}

/* Enough to hit the weakest model that is searched for, or that could make a peak in the pool. */
static double most_anchors(const outlook_t *o)
{
    double useful = lower(higher(SMALL_POOL, ANCHOR_HITS / MIN_PEAK * o->most_rows),
                          ANCHOR_HITS / o->problem->options.min_inlier_share + 1);
    return ceil(lower(lower(useful, ANCHOR_BATCH), o->most_rows));
}

static double anchors_at(const outlook_t *o, level_t level)
{
    return lower(floor(level.effort / ROWS_PER_ANCHOR), most_anchors(o));
}

/* With the share w, n anchors all miss (1 - w)^n of the time. */
static double share_hit_by(double anchors)
{
    return ANCHOR_HITS / (anchors + ANCHOR_HITS / 2);
}

static double reach(const outlook_t *o, level_t level)
{
    double anchors = anchors_at(o, level), rows = lower(level.rows, level.effort);
    if (level.is_whole && anchors == most_anchors(o))
        return 0;
    return higher(share_hit_by(anchors),
                  level.is_whole && rows == level.rows ? 0 : MIN_PEAK / higher(rows, 1));
}

/* Earlier anchors count in proportion to the rows that they were tried on. In a tiny pool, every
 * one is tried again. */
static double new_anchors(const outlook_t *o, level_t level)
{
    double anchors = anchors_at(o, level),
           earlier = o->is_same_pool && o->most_rows > TINY_POOL ? anchors_at(o, o->last) : 0;
    double rows = lower(o->last.rows, o->last.effort) / higher(lower(level.rows, level.effort), 1);
    return ceil(higher(anchors - earlier * lower(rows, earlier / anchors), 1));
}

static double cost(const outlook_t *o, level_t level)
{
    return new_anchors(o, level) *
           aoresp__anchor_cost(o->problem->kind, lower(level.rows, level.effort));
}

static bool propose(job_t job, outlook_t *o, level_t level, order_t *order)
{
    workspace_t *work = job.work;
    double anchors = anchors_at(o, level), share = share_hit_by(anchors);
    bool tries_every_set = anchors == most_anchors(o) && anchors <= TINY_POOL;
    anchoring_t plan = {
        .first = (uint32_t)o->cursor, /* the rows take turns */
        .count = (uint32_t)new_anchors(o, level),
        .rows = (uint32_t)lower(level.effort, ROWS_PER_ANCHOR * higher(anchors, FEWEST_ANCHORS)),
        .share = (float)share,
        .least = tries_every_set ? 0 : (float)(LEAST_SHARE * share)};
    o->cursor += plan.count;
    aoresp__draw_pool(job.problem, job.input, work, order->pool);
    size_t tried =
        aoresp__try_anchors(work, o->problem->kind, plan,
                            order->count > 0 ? &work->proposals : NULL, o->problem->watch);
    aoresp__rank(work, &work->anchored, tried, &work->proposals,
                 take_slots(order, smaller(2 + tried / 32, MOST_POLISHED) + order->spare),
                 SAME_MODEL);
    return tried == plan.count;
}

const proposer_t aoresp__anchors = {least_effort, reach, cost, propose, .watches_the_time = true};
