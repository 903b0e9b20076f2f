/*   until no unseen model could beat the best:
 *       let the proposer that settles that most cheaply propose;  polish;  rank;  judge
 *
 * plan.c chooses the proposer, round.c runs the second line, and this file decides the first. */
#include "search.h"

#include "remedies.h"
#include "stages/sample.h"

/* With nothing to settle, each round sees models that are this many times weaker. It then costs
 * about e times the last, which wastes the least on a model of unknown strength. */
#define DEEPENING 2.0

enum { SAMPLE_GROWTH = 4 }; /* for a call that only more rows can decide */

/* Of its share, that a candidate may lose in the next sample. */
#define LUCK 0.9

/* Once a pose has been contested, it stands only if rivals with this share of its support would
 * have shown. */
#define RIVAL_REACH 0.5

typedef struct {
    job_t job;
    found_t *found;
    plan_t plan;
    round_t round;
    size_t owner_count; /* the round's, and those that were accepted after it */
    bool is_new_pool;   /* the next round's, so that what has been seen no longer counts */
    double needed; /* the reach that would settle the open candidates; infinite if there are none */
    bool needs_rows;        /* as well */
    double weakest_per_row; /* the score of the weakest model, for each sampled row */
    judged_t line;          /* the first consensus, if that is along a line */
} search_t;

/* The reach at which no model that could beat candidate k is unseen. */
static double reach_to_settle(const round_t *round, size_t k)
{
    return (round->overlaps ? RIVAL_REACH : 1) * higher(round->verdicts[k].excess, 1) /
           higher(round->report.count, 1);
}

/* Could a larger sample put the rival ahead, by enough to matter? */
static bool is_close(const problem_t *problem, const evidence_t *leader, const evidence_t *rival)
{
    const double deviations = 3, immaterial = 0.15;
    double chosen = (double)minimal_set(problem), /* these say nothing of a pose's share */
        ahead = higher(leader->all.inliers - chosen, 0),
           behind = higher(
               leader->all.inliers * rival->candidate.score / leader->candidate.score - chosen, 0);
    return (1 + immaterial) * ahead - behind <= deviations * sqrt(ahead + behind);
}

/* Might more rows rank candidate k otherwise? The few matches off a line may not have been drawn, a
 * higher score may have failed for want of rows, and a rival may be close. */
static bool needs_more_rows(const search_t *s, size_t k)
{
    const double enough = 64; /* inliers, for a verdict that more would not change */
    const round_t *round = &s->round;
    const evidence_t *e = round->report.evidence;
    size_t room = s->job.problem->options.max_models - s->found->count, undecided = 0;
    for (size_t above = 0; above < k; above++)
        undecided += round->verdicts[above].kind == VERDICT_CHANCE && e[above].all.inliers < enough;
    return !s->plan.level.is_whole &&
           (round->verdicts[k].kind == VERDICT_LINE || undecided >= room ||
            (k + room < round->count && is_close(s->job.problem, &e[k], &e[k + room])));
}

/* Its matches leave the pool, so that weaker models show. */
static void accept(search_t *s, size_t k)
{
    round_t *round = &s->round;
    judged_t judged = aoresp__judged(s->job.problem, round, k);
    bool is_model = round->verdicts[k].kind == VERDICT_MODEL;
    double per_row = (double)judged.candidate.score / round->pool.sampling.count;
    round->owner_scores[s->owner_count] = is_model ? per_row : 0;
    round->owners[s->owner_count++] = judged.candidate;
    if (is_model) {
        s->weakest_per_row = lower(per_row, s->weakest_per_row);
        s->found->models[s->found->count++] = judged;
    } else if (s->owner_count == 1) {
        s->line = judged;
    }
}

static void keep_open(search_t *s, size_t k)
{
    round_t *round = &s->round;
    found_t *found = s->found;
    if (round->carried_count < MAX_CARRIED)
        round->carried[round->carried_count++] = round->report.evidence[k].candidate;
    if (found->candidate_count < larger(s->job.problem->options.max_candidates, 1))
        found->candidates[found->candidate_count++] = aoresp__judged(s->job.problem, round, k);
}

static bool has_room(const search_t *s)
{
    return s->found->count < s->job.problem->options.max_models && s->owner_count < MAX_JUDGED;
}

/* Any clump lies along some line, so a line counts only if nothing scores higher. */
static bool passes(const round_t *round, size_t k)
{
    return round->verdicts[k].kind == VERDICT_MODEL ||
           (round->verdicts[k].kind == VERDICT_LINE && k == 0);
}

/* Accepts candidates from the top while they are settled, and keeps the others open. True if the
 * first model is of a scan, whose cover must then be taken out before another can be. */
static bool settle(search_t *s, bool may_accept)
{
    const problem_t *problem = s->job.problem;
    round_t *round = &s->round;
    bool slides = false;
    size_t open = 0;
    s->needed = INFINITY, s->needs_rows = false;
    round->carried_count = s->found->candidate_count = 0;
    for (size_t k = 0; k < round->count; k++) {
        if (passes(round, k) && has_room(s) &&
            s->found->count + open < problem->options.max_models) {
            double reach = reach_to_settle(round, k);
            bool needs_rows = needs_more_rows(s, k);
            if (may_accept && !slides && open == 0 && !needs_rows && reach >= s->plan.seen) {
                accept(s, k);
                slides = s->owner_count == 1 && s->found->count == 1 &&
                         aoresp__slides(problem, s->found->models);
                continue;
            }
            open++;
            s->needed = lower(s->needed, reach), s->needs_rows |= needs_rows;
        }
        keep_open(s, k);
    }
    return slides;
}

/* Settles what it can, and turns on what the round has shown a need for. */
static void take_stock(search_t *s)
{
    round_t *round = &s->round;
    bool clumped = aoresp__is_clumped(round),
         contested = aoresp__is_contested(s->job.problem, round);
    bool reranks = clumped || (contested && !round->overlaps);
    round->pool.uncovered |= settle(s, round->is_complete && !reranks);
    if (clumped) /* a verdict on few rows of a clump says little, so aim at it whatever that was */
        s->needed = reach_to_settle(round, 0);
    s->is_new_pool = reranks || s->owner_count > round->pool.found_count;
    round->pool.even &= !clumped && !contested;
    round->pool.found_count = (uint32_t)s->owner_count;
    round->overlaps |= contested;
    round->wanted = s->job.problem->options.max_models - s->found->count;
}

/* The one rule to go on: the least reach that would settle the open candidates, but no more than
 * the next level up. A new pool with no candidate first gets the level that the old one had. */
static double next_reach(const search_t *s)
{
    double seen = lower(s->plan.seen, 1);
    if (has_flag(s->job.problem, AORESP_VOTE_ALL))
        return 0;
    if (s->needed == INFINITY)
        return s->is_new_pool ? seen : seen / DEEPENING;
    return clamp(LUCK * s->needed, seen / DEEPENING, seen);
}

/* The share of the longest search that is done. The refit takes the rest of the call. */
static double progress_of(const search_t *s)
{
    double weakest =
        higher(s->job.problem->options.min_inlier_share, MIN_PEAK / s->plan.outlooks->most_rows);
    return 0.9 * lower(weakest / s->plan.seen, 1);
}

/* Plans the next round, if there is to be one. `seconds` is what the last one took. */
static bool goes_on(search_t *s, double seconds)
{
    watch_t *watch = s->job.problem->watch;
    if (!has_room(s) || (s->plan.seen == 0 && !s->is_new_pool && s->round.is_complete) ||
        !aoresp__report_progress(watch, progress_of(s)))
        return false;
    double last_cost = s->plan.cost, reach = next_reach(s);
    size_t rows = s->needs_rows && !s->is_new_pool ? SAMPLE_GROWTH * s->plan.sampled : 0;
    if (2 * rows > s->job.problem->count) /* the rest cost little more, and leave nothing to luck */
        rows = s->job.problem->count;
    if (s->is_new_pool)
        aoresp__change_pool(&s->plan);
    aoresp__plan_round(&s->plan, reach, larger(rows, aoresp__least_sample(&s->round)));
    return !aoresp__is_out_of_time(
        watch, s->plan.proposer->watches_the_time ? 0 : seconds * s->plan.cost / last_cost);
}

static void begin(search_t *s, const candidate_t *hint)
{
    const problem_t *problem = s->job.problem;
    round_t *round = &s->round;
    bool lists_candidates = problem->options.max_candidates > 0;
    s->owner_count = s->found->count = s->found->candidate_count = 0;
    s->weakest_per_row = INFINITY;
    s->job.work->pool_state = (pool_state_t){0};
    round->pool = (pool_state_t){.even = !lists_candidates};
    round->overlaps = lists_candidates && can_overlap(problem);
    round->wanted = problem->options.max_models;
    round->carried_count = hint != NULL;
    if (hint)
        round->carried[0] = *hint;
    aoresp__plan_first_round(&s->plan, problem, s->job.work->device,
                             problem->has_weights || lists_candidates, aoresp__least_sample(round));
}

static void conclude(const search_t *s)
{
    const judged_t nothing = {.candidate = {.quaternion = {0, 0, 0, 1}, .scale = 1}};
    found_t *found = s->found;
    const judged_t *runner_up = found->candidate_count > 0 ? found->candidates : &nothing;
    found->sampled = s->round.pool.sampling.count;
    found->rival_share = runner_up->candidate.score / (s->weakest_per_row * (double)found->sampled);
    found->outcome = found->count     ? AORESP_OK
                     : s->owner_count ? AORESP_DEGENERATE
                                      : AORESP_NO_CONSENSUS;
    if (found->count == 0)
        found->models[found->count++] = found->outcome == AORESP_DEGENERATE ? s->line : *runner_up;
}

bool aoresp__search(job_t job, const candidate_t *hint, found_t *found)
{
    search_t s; /* mostly room, which is not worth clearing */
    s.job = job, s.found = found;
    begin(&s, hint);
    const report_t *report = &s.round.report;
    double start = 0;
    do {
        start = clock_of(job.problem->watch);
        s.round.pool.sampling = scattered_rows(job.problem, s.plan.sampled);
        if (!aoresp__run_round(job, &s.plan, &s.round))
            break;
        found->unresolved = !job.problem->is_shrunk && 2 * report->unresolved > report->usable;
        if (found->unresolved)
            break;
        aoresp__review_round(&s.plan, report);
        take_stock(&s);
    } while (goes_on(&s, clock_of(job.problem->watch) - start));
    conclude(&s);
    return !failed(job.problem->fault);
}
