#include "plan.h"

#include "stages/sample.h"

/* From one level of effort to the next. */
#define LEVEL_STEP 1.12

/* Beyond any effort that could show more. */
#define MOST_EFFORT 4e6

/* With weights the strongest model need not be the largest, so the search sees at least this far.
 */
#define WEIGHTED_SHARE 0.05

static const proposer_t *const PROPOSER[PROPOSERS] = {&aoresp__votes, &aoresp__anchors};

/* The votes are for rotations about the origin, and a large problem starts with them. */
static bool may_propose(const plan_t *plan, size_t k)
{
    const outlook_t *o = &plan->outlooks[k];
    const problem_t *problem = o->problem;
    bool has_votes = !problem->kind.rigid && !problem->kind.mirrors;
    if (k == VOTES)
        return has_votes;
    return may_use_anchors(problem) &&
           !(has_votes && is_large(&problem->options, problem->count) && !o->report);
}

static level_t level_at(const plan_t *plan, double effort)
{
    double most = plan->outlooks->most_rows,
           rows = higher(effort, plan->pass_rate * (double)plan->sampled);
    bool is_whole =
        rows >= most || plan->sampled == aoresp__largest_sample(plan->outlooks->problem);
    return (level_t){effort, is_whole ? most : rows, is_whole};
}

/* The lowest level that sees so weak a model, and is worth a round. Its cost is infinite if there
 * is none. */
static level_t level_for(const plan_t *plan, size_t k, double share, double *cost)
{
    const outlook_t *o = &plan->outlooks[k];
    level_t level = level_at(plan, higher(PROPOSER[k]->least_effort(o->problem), o->last.effort));
    for (; level.effort < MOST_EFFORT; level = level_at(plan, level.effort * LEVEL_STEP)) {
        double reach = PROPOSER[k]->reach(o, level);
        if (reach > share)
            continue;
        *cost = PROPOSER[k]->cost(o, level);
        if (reach == 0 || *cost >= plan->least_cost)
            return level;
    }
    *cost = INFINITY;
    return level;
}

void aoresp__plan_round(plan_t *plan, double share, size_t least_sample)
{
    size_t largest = aoresp__largest_sample(plan->outlooks->problem);
    plan->sampled = smaller(larger(plan->sampled, least_sample), largest);
    plan->cost = INFINITY;
    for (size_t k = 0; k < PROPOSERS; k++) {
        double cost = INFINITY;
        level_t level = may_propose(plan, k) ? level_for(plan, k, share, &cost) : plan->level;
        if (cost < plan->cost)
            plan->proposer = PROPOSER[k], plan->outlook = &plan->outlooks[k], plan->level = level,
            plan->cost = cost;
    }
    plan->is_last = plan->level.is_whole && plan->proposer->reach(plan->outlook, plan->level) == 0;
    plan->sampled = plan->level.is_whole
                        ? largest
                        : larger(plan->sampled, (size_t)(plan->level.rows / plan->pass_rate));
}

void aoresp__plan_first_round(plan_t *plan, const problem_t *problem, const device_t *device,
                              bool weighted, size_t least_sample)
{
    const double row_cost = 0.05, most_rows = 1 << 17; /* a small part of what reading them takes */
    *plan =
        (plan_t){.least_cost = device->round_cost +
                               row_cost * device->width * lower((double)problem->count, most_rows),
                 .pass_rate = 1,
                 .seen = INFINITY};
    for (size_t k = 0; k < PROPOSERS; k++)
        plan->outlooks[k] =
            (outlook_t){problem, .most_rows = (double)aoresp__largest_sample(problem)};
    aoresp__plan_round(plan, weighted ? WEIGHTED_SHARE : 1, least_sample);
    if (has_flag(problem,
                 AORESP_VOTE_ALL)) /* the one vote needs a look at the data, for its grid */
        plan->proposer = NULL;
}

void aoresp__review_round(plan_t *plan, const report_t *report)
{
    size_t largest = aoresp__largest_sample(plan->outlooks->problem);
    plan->pass_rate = higher(report->count, 1) / (double)plan->sampled;
    plan->level.rows = report->count;
    for (size_t k = 0; k < PROPOSERS; k++) {
        plan->outlooks[k].report = report;
        plan->outlooks[k].most_rows =
            plan->sampled == largest ? higher(report->count, 1) : plan->pass_rate * (double)largest;
    }
    if (!plan->proposer)
        return;
    plan->outlook->last = plan->level;
    plan->outlook->is_same_pool = true;
    plan->seen = lower(plan->seen, plan->proposer->reach(plan->outlook, plan->level));
}

void aoresp__change_pool(plan_t *plan)
{
    plan->seen = INFINITY;
    for (size_t k = 0; k < PROPOSERS; k++)
        plan->outlooks[k].is_same_pool = false;
}
