#include "round.h"

#include "stages/sample.h"

enum {
    CLOSE_RIVALS = 12, /* that are held against the surfaces, and go from one round to the next */
    QUICKLY_COUNTED = 16, /* inliers among which places are counted, until the pool is weighed */
    COUNTED = 128,
    MOST_PAIRS = 16384 /* that are re-paired for a candidate's chance */
};

static order_t carry_over(job_t job, const plan_t *plan, round_t *round)
{
    /* It has no axis to vote for, and takes in angles of up to 10 degrees, whose chords are short.
     * It also fits points too near the origin to be anchors. */
    const candidate_t identity = {.quaternion = {0, 0, 0, 1}, .scale = 1, .spread = 0.2f};
    workspace_t *work = job.work;
    if (!job.problem->kind.rigid && (plan->proposer == &aoresp__votes || plan->level.is_whole))
        round->carried[round->carried_count++] = identity;
    for (size_t k = 0; k < round->pool.found_count; k++)
        round->owners[k].score = (float)(round->owner_scores[k] * round->pool.sampling.count);
    aoresp__write(work->device, &work->found, round->owners,
                  round->pool.found_count * sizeof(candidate_t));
    aoresp__write(work->device, &work->proposals, round->carried,
                  round->carried_count * sizeof(candidate_t));
    size_t spare = 2 * larger(round->wanted - 1, job.problem->options.max_candidates);
    return (order_t){round->pool, larger(spare, round->overlaps ? CLOSE_RIVALS : 0),
                     round->carried_count};
}

/* Beside the models that are wanted, it judges spare ones, for those that fail and to show a rival.
 * A round that may be the last word gets the most care. */
static judging_t plan_judging(const problem_t *problem, const plan_t *plan, const round_t *round)
{
    size_t claimers = round->wanted + larger(1, round->wanted / 2),
           rows = round->pool.sampling.count;
    bool is_careful = round->overlaps || plan->is_last;
    return (judging_t){.count = larger(round->overlaps ? larger(claimers, CLOSE_RIVALS) : claimers,
                                       problem->options.max_candidates),
                       .claimers = claimers,
                       .counted = round->pool.even && rows > TINY_POOL ? QUICKLY_COUNTED : COUNTED,
                       .pairs =
                           is_careful ? MOST_PAIRS : smaller(larger(rows, 64), MOST_PAIRS / 4)};
}

/* The anchors' buffer is free by now, and holds the close rivals. */
static void rank(workspace_t *work, const round_t *round, size_t proposals, size_t judged)
{
    const buffer_t *candidates = &work->proposals;
    if (round->overlaps) {
        size_t rivals = larger(2 * CLOSE_RIVALS, judged);
        aoresp__rank(work, candidates, proposals, &work->anchored, (slots_t){0, rivals}, SAME_POSE);
        aoresp__weigh_overlap(work, &work->anchored, rivals);
        candidates = &work->anchored, proposals = rivals;
    }
    aoresp__rank(work, candidates, proposals, &work->ranked, (slots_t){0, judged}, SAME_MODEL);
}

/* The runner-up's share of the best score, where both are the best that the matches allow. Else 1.
 */
static double rival_share(const round_t *round)
{
    const evidence_t *e = round->report.evidence;
    bool is_fair = !round->pool.even && round->pool.found_count == 0 && e[0].candidate.score > 0;
    return is_fair ? higher(e[1].candidate.score, 0) / e[0].candidate.score : 1;
}

static void give_verdicts(job_t job, judging_t judging, round_t *round)
{
    bool everything =
        round->pool.sampling.count == job.problem->count && round->pool.found_count == 0;
    const evidence_t *evidence = round->report.evidence;
    size_t k = 0;
    for (; k < judging.count && evidence[k].candidate.score >= 0; k++) {
        chance_t chance = aoresp__chance_of(job.work, judging, k);
        round->verdicts[k] = aoresp__verdict(job.problem, &round->report, &evidence[k], &chance,
                                             everything, k == 0 ? rival_share(round) : 1);
    }
    round->count = k;
}

bool aoresp__run_round(job_t job, const plan_t *plan, round_t *round)
{
    workspace_t *work = job.work;
    judging_t judging = plan_judging(job.problem, plan, round);
    order_t order = carry_over(job, plan, round);
    round->is_complete =
        !plan->proposer || plan->proposer->propose(job, plan->outlook, plan->level, &order);
    aoresp__draw_pool(job.problem, job.input, work, round->pool);
    aoresp__polish(work, job.problem->kind, order.count);
    rank(work, round, order.count, judging.count);
    aoresp__judge(work, job.problem->kind, judging, &round->report);
    aoresp__send_points(job.input);
    if (!aoresp__wait(work->device))
        return false;
    give_verdicts(job, judging, round);
    return true;
}

/* Near misses that all pull one way may be one row too. Unrelated ones cancel to about the root of
 * twice their number. */
static double repeated_share(const evidence_t *e)
{
    const double deviations = 2.5;
    double pulling = e->pull > deviations * sqrt(2.0 * e->near_misses) ? e->pull : 0;
    return higher(e->repeated / higher(e->all.counted, 1),
                  pulling / (2 * higher(e->all.inliers, 1)));
}

judged_t aoresp__judged(const problem_t *problem, const round_t *round, size_t index)
{
    const evidence_t *e = &round->report.evidence[index];
    double screened = (double)problem->count * round->report.count / round->pool.sampling.count,
           inliers = higher(e->all.inliers, 1);
    return (judged_t){e->candidate,
                      screened * e->all.inliers / higher(e->candidate.scanned, 1),
                      screened * round->verdicts[index].chance_rate,
                      sqrt(e->squared_residuals / inliers),
                      e->near_misses / inliers,
                      e->all.inliers,
                      repeated_share(e)};
}
