#include "round.h"

#include "effort.h"

enum { VOTE_SEEDS = 64, ANCHOR_SEEDS = 31, RIVALS = 24, FEW_ANCHORS = 32 };
_Static_assert(1 + MAX_CARRIED + VOTE_SEEDS + ANCHOR_SEEDS <= MAX_SEEDS, "too many seeds");

static slots_t take_slots(size_t *used, size_t count)
{
    *used += count;
    return (slots_t){*used - count, count};
}

static size_t carry_over(workspace_t *work, const round_t *round, memory_t *memory)
{
    /* It has no axis to vote for, and takes in angles of up to 10 degrees, whose chords are short.
     */
    const candidate_t identity = {.quaternion = {0, 0, 0, 1}, .scale = 1, .spread = 0.2f};
    if (round->effort > 0)
        memory->carried[memory->carried_count++] = identity;
    for (size_t k = 0; k < memory->found_count; k++)
        memory->found[k].score = (float)(memory->found_per_row[k] * round->pool.sampling.count);
    aoresp__write(work->device, &work->found, memory->found,
                  memory->found_count * sizeof(candidate_t));
    aoresp__write(work->device, &work->seeds, memory->carried,
                  memory->carried_count * sizeof(candidate_t));
    return memory->carried_count;
}

static grid_t grid_for(const problem_t *problem, const round_t *round, size_t tiles, bool ball)
{
    return aoresp__grid(tiles, ball,
                        has_flag(problem, AORESP_VOTE_ALL) ? problem->count
                                                           : round->pool.sampling.count);
}

static void vote_by_axis_and_angle(job_t job, const round_t *round, size_t *seeds)
{
    size_t per_axis = smaller(round->wanted + 1, 4);
    size_t axes = smaller(smaller(round->peaks, 4 + 2 * round->wanted), VOTE_SEEDS / per_axis);
    grid_t disc = grid_for(job.problem, round, round->disc_tiles, false);
    aoresp__vote(job.problem, job.input, job.work, round->pool, disc);
    aoresp__pick_peaks(job.work, disc, &job.work->axes, (slots_t){0, axes});
    aoresp__vote_angles(job.problem, job.input, job.work, round->pool, axes, disc.unit);
    aoresp__pick_angles(job.work, axes, take_slots(seeds, axes * per_axis));
}

/* `half_turn` must last until the round's wait. */
static void vote_about_the_axis(job_t job, const round_t *round, candidate_t *half_turn,
                                size_t *seeds)
{
    *half_turn = (candidate_t){.scale = 1};
    vec_store_floats(job.problem->axis, half_turn->quaternion);
    aoresp__write(job.work->device, &job.work->axes, half_turn, sizeof *half_turn);
    aoresp__vote_angles(job.problem, job.input, job.work, round->pool, 1,
                        grid_for(job.problem, round, COARSEST_TILES, false).unit);
    aoresp__pick_angles(job.work, 1,
                        take_slots(seeds, smaller(round->hearing.count + 2, VOTE_SEEDS)));
}

static void vote_jointly(job_t job, const round_t *round, size_t *seeds)
{
    grid_t ball = grid_for(job.problem, round, round->ball_tiles, true);
    aoresp__vote(job.problem, job.input, job.work, round->pool, ball);
    aoresp__pick_peaks(job.work, ball, &job.work->seeds,
                       take_slots(seeds, smaller(round->peaks, VOTE_SEEDS)));
}

static void vote_about_anchors(job_t job, const round_t *round, size_t *seeds)
{
    workspace_t *work = job.work;
    size_t room = ANCHOR_SEEDS + (round->effort == 0 ? VOTE_SEEDS : 0);
    size_t tried =
        aoresp__try_anchors(work, job.problem->kind, round->anchors, NULL, job.problem->watch);
    aoresp__rank(work, &work->anchored, tried, &work->seeds,
                 take_slots(seeds, smaller(round->peaks, room)),
                 round->pool.even ? SAME_MODEL : SAME_POSE);
}

/* The anchors' buffer is free by now, and holds the close rivals. */
static void rank_seeds(workspace_t *work, const round_t *round, size_t seeds)
{
    size_t rivals = larger(RIVALS, round->hearing.count);
    if (round->overlaps) {
        aoresp__rank(work, &work->seeds, seeds, &work->anchored, (slots_t){0, rivals}, SAME_POSE);
        aoresp__weigh_overlap(work, &work->anchored, rivals);
    }
    aoresp__rank(work, round->overlaps ? &work->anchored : &work->seeds,
                 round->overlaps ? rivals : seeds, &work->ranked,
                 (slots_t){0, round->hearing.count}, SAME_MODEL);
}

/* The runner-up's share of the best score, where both are the best that the matches allow. Else 1.
 */
static double rival_share(const round_t *round, const finding_t *findings)
{
    bool is_fair =
        !round->pool.even && round->pool.found_count == 0 && findings[0].candidate.score > 0;
    return is_fair ? higher(findings[1].candidate.score, 0) / findings[0].candidate.score : 1;
}

/* A sample may hold less than its share of a model's inliers. Could that be why the best finding
 * falls short of a vote's reach, and is a pass over all matches far cheaper than a larger vote? */
static bool is_worth_a_recount(const problem_t *problem, const round_t *round, const heard_t *heard)
{
    const double deviations = 2.5;
    const size_t input_per_sample = 32; /* up to which the pass takes a third of the vote's time */
    size_t sampled = round->pool.sampling.count;
    const report_t *report = &heard->report;
    if (round->effort == 0 || round->wanted > 1 || heard->count == 0 || is_whole(problem, round) ||
        problem->count / input_per_sample > sampled)
        return false;
    /* The pass would also count the rows that the screen has set aside. */
    if (round->pool.found_count > 0 || report->trivial > 0 ||
        report->findings->candidate.scanned < report->count)
        return false;
    double shortfall = aoresp__reach(problem, round, report) - heard->verdicts->excess;
    return (shortfall > 0 || heard->verdicts->kind == VERDICT_CHANCE) &&
           shortfall <= deviations * sqrtf(report->findings->all.inliers);
}

/* The verdict on the best finding, had the sample held its share of the inliers. */
static verdict_t recount(job_t job, const round_t *round, const report_t *report)
{
    chance_t chance = aoresp__chance_of(job.work, round->hearing, 0); /* the pass spoils it */
    finding_t fair = *report->findings;
    double share = (double)round->pool.sampling.count / (double)job.problem->count,
           luck = share * aoresp__count_inliers(job, &fair.candidate) / higher(fair.all.inliers, 1);
    fair.all.inliers *= (float)luck;
    fair.off_line.inliers *= (float)luck;
    return aoresp__verdict(job.problem, report, &fair, &chance, false,
                           rival_share(round, report->findings));
}

static void hear_findings(job_t job, const round_t *round, heard_t *heard)
{
    bool everything =
        round->pool.sampling.count == job.problem->count && round->pool.found_count == 0;
    const finding_t *findings = heard->report.findings;
    size_t k = 0;
    for (; k < round->hearing.count && findings[k].candidate.score >= 0; k++) {
        chance_t chance = aoresp__chance_of(job.work, round->hearing, k);
        heard->verdicts[k] = aoresp__verdict(job.problem, &heard->report, &findings[k], &chance,
                                             everything, k == 0 ? rival_share(round, findings) : 1);
    }
    heard->count = k;
    if (is_worth_a_recount(job.problem, round, heard))
        heard->verdicts[0] = recount(job, round, &heard->report);
}

bool aoresp__run_round(job_t job, const round_t *round, memory_t *memory, heard_t *heard)
{
    workspace_t *work = job.work;
    candidate_t half_turn;
    watch_t *watch = job.problem->watch;
    double start = watch->limit > 0 ? aoresp__seconds() : 0;
    bool was_cut = watch->cut_short;
    size_t seeds = carry_over(work, round, memory);
    if (round->disc_tiles)
        vote_by_axis_and_angle(job, round, &seeds);
    if (round->about_axis)
        vote_about_the_axis(job, round, &half_turn, &seeds);
    if (round->ball_tiles)
        vote_jointly(job, round, &seeds);
    aoresp__draw_pool(job.problem, job.input, work, round->pool);
    if (round->anchors.count)
        vote_about_anchors(job, round, &seeds);
    aoresp__polish(work, job.problem->kind, seeds);
    rank_seeds(work, round, seeds);
    aoresp__judge(work, job.problem->kind, round->hearing, &heard->report);
    aoresp__send_points(job.input);
    if (!aoresp__wait(work->device))
        return false;
    hear_findings(job, round, heard);
    heard->seconds = watch->limit > 0 ? aoresp__seconds() - start : 0;
    heard->is_partial = watch->cut_short && (!was_cut || round->anchors.count > FEW_ANCHORS);
    return !failed(job.problem->fault);
}

lead_t aoresp__lead_of(const problem_t *problem, const round_t *round, const heard_t *heard,
                       size_t index)
{
    const finding_t *f = &heard->report.findings[index];
    double screened = (double)problem->count * heard->report.count / round->pool.sampling.count,
           inliers = higher(f->all.inliers, 1);
    return (lead_t){f->candidate,
                    screened * f->all.inliers / higher(f->candidate.scanned, 1),
                    screened * heard->verdicts[index].chance_rate,
                    sqrt(f->squared_residuals / inliers),
                    f->near_misses / inliers,
                    f->all.inliers};
}
