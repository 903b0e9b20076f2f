/*   sample -> screen -> vote -> peaks -> polish -> rank -> judge
 *      ^---- a stronger model could have been missed: a larger sample, a finer vote, more anchors
 *
 * A round queues all its kernels and waits once. */
#include "search.h"

#include "judge.h"
#include "problem.h"
#include "sample.h"
#include "schedule.h"
#include "verdict.h"
#include "workspace.h"

enum { MAX_CARRIED = AORESP_MAX_MODELS, VOTE_SEEDS = 64, ANCHOR_SEEDS = 31 };
_Static_assert(1 + MAX_CARRIED + VOTE_SEEDS + ANCHOR_SEEDS <= MAX_SEEDS, "too many seeds");

typedef struct {
    aoresp_context *context;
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
    aoresp_context *context = s->context;
    for (size_t k = 0; k < s->found_count; k++)
        s->found[k].score = (float)(s->found_per_row[k] * s->round.pool.sampling.count);
    aoresp__write(&context->device, &context->work.found, s->found,
                  s->found_count * sizeof *s->found);
    aoresp__write(&context->device, &context->work.seeds, s->carried,
                  s->carried_count * sizeof *s->carried);
    return s->carried_count;
}

static size_t voters(const search_t *s)
{
    const problem_t *problem = &s->context->problem;
    return has_flag(problem, AORESP_VOTE_ALL) ? problem->count : s->round.pool.sampling.count;
}

static void vote_by_axis_and_angle(search_t *s, size_t *seeds)
{
    const round_t *round = &s->round;
    size_t per_axis = smaller(round->wanted + 1, 4);
    size_t axes = smaller(smaller(round->peaks, 4 + 2 * round->wanted), VOTE_SEEDS / per_axis);
    grid_t disc = aoresp__grid(round->disc_tiles, false, voters(s));
    aoresp__vote(s->context, round->pool, disc);
    aoresp__pick_peaks(s->context, disc, &s->context->work.axes, (slots_t){0, axes});
    aoresp__vote_angles(s->context, round->pool, axes, disc.unit);
    aoresp__pick_angles(s->context, axes, take_slots(seeds, axes * per_axis));
}

static void vote_jointly(search_t *s, size_t *seeds)
{
    grid_t ball = aoresp__grid(s->round.ball_tiles, true, voters(s));
    aoresp__vote(s->context, s->round.pool, ball);
    aoresp__pick_peaks(s->context, ball, &s->context->work.seeds,
                       take_slots(seeds, smaller(s->round.peaks, VOTE_SEEDS)));
}

static bool run_round(search_t *s)
{
    aoresp_context *context = s->context;
    const round_t *round = &s->round;
    size_t seeds = carry_over(s);
    if (round->disc_tiles)
        vote_by_axis_and_angle(s, &seeds);
    if (round->ball_tiles)
        vote_jointly(s, &seeds);
    aoresp__draw_pool(context, round->pool);
    if (round->anchors.count)
        aoresp__try_anchors(context, round->anchors, round->anchor_rows,
                            take_slots(&seeds, smaller(round->peaks, ANCHOR_SEEDS)));
    aoresp__polish(context, seeds);
    s->judged = 2 * round->wanted; /* spare ones, for those that fail */
    aoresp__rank(context, &context->work.seeds, seeds, &context->work.ranked,
                 (slots_t){0, s->judged});
    aoresp__judge(context, s->judged, &s->report);
    return aoresp__wait(&context->device);
}

static bool is_resolved(search_t *s)
{
    return 2 * s->report.unresolved <= s->report.usable ||
           aoresp__fail(&s->context->fault, AORESP_ERROR_ARGUMENT,
                        "the noise bound %g is finer than the kernels' floats resolve: most points "
                        "are over %.0f bounds from %s. Use a larger bound%s",
                        s->context->problem.options.noise_bound, MAX_RESOLVED_LENGTH,
                        s->context->problem.rigid ? "their centre" : "the origin",
                        s->context->problem.rigid ? ""
                                                  : ", or rigid mode if the origin is arbitrary");
}

/* Accepts, from the top, the findings that pass and that no unseen model is likely to beat. */
static void weigh_findings(search_t *s)
{
    const problem_t *problem = &s->context->problem;
    double sampled = s->round.pool.sampling.count;
    double reach = aoresp__reach(problem, &s->round, &s->report);
    bool everything = sampled == (double)problem->count && s->found_count == 0;
    s->carried_count = 1;
    s->lead = 0;
    for (size_t k = 0; k < s->judged && s->report.findings[k].candidate.score >= 0; k++) {
        const finding_t *f = &s->report.findings[k];
        verdict_t verdict = aoresp__verdict(problem, &s->report, f, everything);
        lead_t lead = {f->candidate,
                       f->inliers * s->report.count / fmax(f->rows, 1) * (double)problem->count /
                           sampled,
                       verdict.chance_rate * s->report.count * (double)problem->count / sampled,
                       sqrt(f->squared_residuals / fmax(f->inliers, 1))};
        if (k == 0)
            s->best_guess = lead;
        /* Any clump lies along some line, so a line counts only if nothing scores higher. */
        bool passes = verdict.kind == VERDICT_MODEL || (verdict.kind == VERDICT_LINE && k == 0);
        bool room = s->leads->count < problem->options.max_models && s->found_count < MAX_FINDINGS;
        if (passes && room && s->lead == 0 && verdict.excess >= reach) {
            s->found_per_row[s->found_count] = f->candidate.score / sampled;
            s->found[s->found_count++] = f->candidate;
            if (verdict.kind == VERDICT_MODEL)
                s->leads->leads[s->leads->count++] = lead;
            continue;
        }
        if (passes && s->lead == 0)
            s->lead = fmax(verdict.excess, 1);
        if (s->carried_count <= MAX_CARRIED)
            s->carried[s->carried_count++] = f->candidate;
    }
}

/* Plans the next round, if there is to be one. */
static bool goes_on(search_t *s)
{
    const problem_t *problem = &s->context->problem;
    size_t wanted = problem->options.max_models - s->leads->count;
    /* What has just claimed its matches may have hidden a weaker model. */
    bool claimed = s->found_count > s->round.pool.found_count;
    if (wanted == 0 || s->found_count == MAX_FINDINGS ||
        (!claimed && aoresp__is_last_round(problem, &s->round, &s->report)) ||
        !aoresp__report_progress(s->context, aoresp__effort_spent(problem, &s->round)))
        return false;
    s->round = aoresp__next_round(problem, &s->round, &s->report, s->found_count, wanted, s->lead);
    return true;
}

bool aoresp__search(aoresp_context *context, leads_t *leads)
{
    /* Takes in angles of up to 10 degrees, whose chords are too short for the axis vote. */
    const candidate_t identity = {.quaternion = {0, 0, 0, 1}, .spread = 0.2f};
    search_t s = {.context = context, .leads = leads, .carried = {identity}, .carried_count = 1};
    s.round = aoresp__first_round(&context->problem);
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
    return !failed(&context->fault);
}
