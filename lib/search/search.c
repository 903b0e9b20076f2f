/*   sample -> screen -> vote -> peaks -> polish -> rank -> judge
 *      ^---- a stronger model could have been missed: a larger sample, a finer vote, more anchors
 *
 * A round queues all its kernels and waits once. */
#include "search.h"

#include "input/problem.h"
#include "schedule.h"
#include "stages/candidates.h"
#include "stages/sample.h"
#include "stages/workspace.h"
#include "verdict.h"

enum { MAX_CARRIED = AORESP_MAX_MODELS, VOTE_SEEDS = 64, ANCHOR_SEEDS = 31 };
_Static_assert(1 + MAX_CARRIED + VOTE_SEEDS + ANCHOR_SEEDS <= MAX_SEEDS, "too many seeds");

typedef struct {
    problem_t *problem;
    input_t *input;
    workspace_t *work;
    leads_t *leads;
    round_t round;
    report_t report;
    size_t judged;
    /* Models, and consensus along a line. Their matches leave the pool. */
    candidate_t found[MAX_FINDINGS];
    double found_per_row[MAX_FINDINGS]; /* their scores for each sampled row */
    size_t found_count;
    /* The identity, which has no axis to vote for, then the last round's open candidates. */
    candidate_t carried[1 + MAX_CARRIED];
    size_t carried_count;
    lead_t best_guess;
    double lead; /* the excess of the best candidate that passed but may yet be beaten */
} search_t;

static slots_t take_slots(size_t *used, size_t count)
{
    *used += count;
    return (slots_t){*used - count, count};
}

static size_t carry_over(search_t *s)
{

    for (size_t k = 0; k < s->found_count; k++)
        s->found[k].score = (float)(s->found_per_row[k] * s->round.pool.sampling.count);
    aoresp__write(s->work->device, &s->work->found, s->found, s->found_count * sizeof *s->found);
    aoresp__write(s->work->device, &s->work->seeds, s->carried,
                  s->carried_count * sizeof *s->carried);
    return s->carried_count;
}

static size_t voters(const search_t *s)
{
    const problem_t *problem = s->problem;
    return has_flag(problem, AORESP_VOTE_ALL) ? problem->count : s->round.pool.sampling.count;
}

static void vote_by_axis_and_angle(search_t *s, size_t *seeds)
{
    const round_t *round = &s->round;
    size_t per_axis = smaller(round->wanted + 1, 4);
    size_t axes = smaller(smaller(round->peaks, 4 + 2 * round->wanted), VOTE_SEEDS / per_axis);
    grid_t disc = aoresp__grid(round->disc_tiles, false, voters(s));
    aoresp__vote(s->problem, s->input, s->work, round->pool, disc);
    aoresp__pick_peaks(s->work, disc, &s->work->axes, (slots_t){0, axes});
    aoresp__vote_angles(s->problem, s->input, s->work, round->pool, axes, disc.unit);
    aoresp__pick_angles(s->work, axes, take_slots(seeds, axes * per_axis));
}

static void vote_jointly(search_t *s, size_t *seeds)
{
    grid_t ball = aoresp__grid(s->round.ball_tiles, true, voters(s));
    aoresp__vote(s->problem, s->input, s->work, s->round.pool, ball);
    aoresp__pick_peaks(s->work, ball, &s->work->seeds,
                       take_slots(seeds, smaller(s->round.peaks, VOTE_SEEDS)));
}

static void vote_about_anchors(search_t *s, size_t *seeds)
{
    workspace_t *work = s->work;
    aoresp__vote_about_anchors(s->problem, s->work, s->round.anchors, s->round.anchor_rows);
    aoresp__rank(s->work, &work->anchored, s->round.anchors.count, &work->seeds,
                 take_slots(seeds, smaller(s->round.peaks, ANCHOR_SEEDS)));
}

static bool run_round(search_t *s)
{

    const round_t *round = &s->round;
    size_t seeds = carry_over(s);
    if (round->disc_tiles)
        vote_by_axis_and_angle(s, &seeds);
    if (round->ball_tiles)
        vote_jointly(s, &seeds);
    aoresp__draw_pool(s->problem, s->input, s->work, round->pool);
    if (round->anchors.count)
        vote_about_anchors(s, &seeds);
    aoresp__polish(s->problem, s->work, seeds);
    s->judged = 2 * round->wanted; /* spare ones, for those that fail */
    aoresp__rank(s->work, &s->work->seeds, seeds, &s->work->ranked, (slots_t){0, s->judged});
    aoresp__judge(s->problem, s->work, s->judged, &s->report);
    aoresp__send_points(s->input);
    return aoresp__wait(s->work->device);
}

static bool is_resolved(search_t *s)
{
    return 2 * s->report.unresolved <= s->report.usable ||
           aoresp__fail(s->problem->fault, AORESP_ERROR_ARGUMENT,
                        "the noise bound %g is finer than the kernels' floats resolve: most points "
                        "are over %.0f bounds from %s. Use a larger bound%s",
                        s->problem->options.noise_bound, MAX_RESOLVED_LENGTH,
                        s->problem->rigid ? "their centre" : "the origin",
                        s->problem->rigid ? "" : ", or rigid mode if the origin is arbitrary");
}

/* Could a larger sample put the rival ahead, by enough to matter? */
static bool is_close(const finding_t *leader, const finding_t *rival)
{
    const double deviations = 3, immaterial = 0.15;
    double ahead = leader->all.inliers,
           behind = ahead * rival->candidate.score / leader->candidate.score;
    return (1 + immaterial) * ahead - behind < deviations * sqrt(ahead + behind);
}

/* Is it safe from the models that the round could not see, and from those it has no room for? */
static bool is_certain(const search_t *s, const verdict_t *verdicts, size_t k)
{
    const problem_t *problem = s->problem;
    bool whole = s->round.pool.sampling.count == aoresp__largest_sample(problem) ||
                 aoresp__is_last_round(problem, &s->round, &s->report);
    if (verdicts[k].excess < aoresp__reach(problem, &s->round, &s->report))
        return false;
    if (verdicts[k].kind == VERDICT_LINE) /* the few matches off it may not have been drawn */
        return whole;
    size_t room = problem->options.max_models - s->leads->count;
    for (size_t rival = k + 1; !whole && rival < s->judged; rival++)
        if (verdicts[rival].kind == VERDICT_MODEL && --room == 0)
            return !is_close(&s->report.findings[k], &s->report.findings[rival]);
    return true;
}

static lead_t lead_of(const search_t *s, const finding_t *f, const verdict_t *verdict)
{
    double screened = (double)s->problem->count * s->report.count / s->round.pool.sampling.count;
    return (lead_t){f->candidate, screened * f->all.inliers / fmax(f->rows, 1),
                    screened * verdict->chance_rate,
                    sqrt(f->squared_residuals / fmax(f->all.inliers, 1)),
                    f->near_misses / fmax(f->all.inliers, 1)};
}

static void accept(search_t *s, const finding_t *f, const verdict_t *verdict)
{
    bool is_model = verdict->kind == VERDICT_MODEL;
    s->found_per_row[s->found_count] =
        is_model ? (double)f->candidate.score / s->round.pool.sampling.count : 0;
    s->found[s->found_count++] = f->candidate;
    if (is_model)
        s->leads->leads[s->leads->count++] = lead_of(s, f, verdict);
}

/* Accepts findings from the top while they are certain, and carries the others over. */
static void weigh_findings(search_t *s)
{
    const problem_t *problem = s->problem;
    const finding_t *findings = s->report.findings;
    bool everything = s->round.pool.sampling.count == problem->count && s->found_count == 0;
    verdict_t verdicts[MAX_FINDINGS] = {0};
    for (size_t k = 0; k < s->judged; k++)
        verdicts[k] = aoresp__verdict(problem, &s->report, &findings[k], everything);
    s->best_guess = lead_of(s, findings, verdicts);
    s->carried_count = 1;
    s->lead = 0;
    for (size_t k = 0; k < s->judged && findings[k].candidate.score >= 0; k++) {
        /* Any clump lies along some line, so a line counts only if nothing scores higher. */
        bool passes =
            verdicts[k].kind == VERDICT_MODEL || (verdicts[k].kind == VERDICT_LINE && k == 0);
        bool room = s->leads->count < problem->options.max_models && s->found_count < MAX_FINDINGS;
        if (passes && room && s->lead == 0 && is_certain(s, verdicts, k)) {
            accept(s, &findings[k], &verdicts[k]);
            continue;
        }
        if (passes && s->lead == 0)
            s->lead = fmax(verdicts[k].excess, 1);
        if (s->carried_count <= MAX_CARRIED)
            s->carried[s->carried_count++] = findings[k].candidate;
    }
}

/* Plans the next round, if there is to be one. */
static bool goes_on(search_t *s)
{
    const problem_t *problem = s->problem;
    size_t wanted = problem->options.max_models - s->leads->count;
    /* What has just claimed its matches may have hidden a weaker model. */
    bool claimed = s->found_count > s->round.pool.found_count;
    if (wanted == 0 || s->found_count == MAX_FINDINGS ||
        (!claimed && aoresp__is_last_round(problem, &s->round, &s->report)) ||
        !aoresp__report_progress(s->problem, aoresp__effort_spent(problem, &s->round)))
        return false;
    s->round = aoresp__next_round(problem, &s->round, &s->report, s->found_count, wanted, s->lead);
    return true;
}

bool aoresp__search(problem_t *problem, input_t *input, workspace_t *work, leads_t *leads)
{
    /* Takes in angles of up to 10 degrees, whose chords are too short for the axis vote. */
    const candidate_t identity = {.quaternion = {0, 0, 0, 1}, .spread = 0.2f};
    search_t s = {.problem = problem,
                  .input = input,
                  .work = work,
                  .leads = leads,
                  .carried = {identity},
                  .carried_count = 1};
    s.round = aoresp__first_round(problem);
    leads->count = 0;
    while (run_round(&s) && is_resolved(&s)) {
        weigh_findings(&s);
        if (!goes_on(&s))
            break;
    }
    leads->outcome = leads->count    ? AORESP_OK
                     : s.found_count ? AORESP_DEGENERATE
                                     : AORESP_NO_CONSENSUS;
    if (leads->count == 0)
        leads->leads[leads->count++] = s.best_guess;
    return !failed(problem->fault);
}
