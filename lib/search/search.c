/*   sample -> screen -> anchors or votes -> polish -> rank -> judge
 *      ^---- a stronger model could have been missed: a larger sample, more anchors, a finer vote
 *
 * round.c runs one line of that, schedule.c says how much of it, and this file decides. */
#include "search.h"

#include "effort.h"
#include "round.h"

/* Inliers of which more than this share have a near neighbour come in clumps. */
#define CROWDED_SHARE 0.3

/* A rival with this share of the best score may be the better pose. */
#define CONTESTED_SHARE 0.6

/* What an inlier of a true pose scores on a scan, as a share of the mean clump weight. */
#define INLIER_SCORE 0.3

typedef struct {
    job_t job;
    leads_t *leads;
    round_t round;
    news_t news;
    double weakest_per_row; /* the score of the weakest model, for each sampled row */
    lead_t line;            /* the first consensus, if that is along a line */
    memory_t memory;
    heard_t heard;
} search_t;

/* Could a larger sample put the rival ahead, by enough to matter? One that chance explains is the
 * luckiest of many, and is likelier to fall back. */
static bool is_close(const problem_t *problem, const heard_t *heard, size_t first, size_t second)
{
    const finding_t *leader = &heard->report.findings[first],
                    *rival = &heard->report.findings[second];
    const double deviations = heard->verdicts[second].kind == VERDICT_CHANCE && !problem->kind.rigid
                                  ? 2.3
                                  : 3,
                 immaterial = 0.15;
    double ahead = leader->all.inliers,
           behind = ahead * rival->candidate.score / leader->candidate.score;
    /* The matches that fix a pose say nothing of its share. */
    double chosen = (double)minimal_set(problem);
    ahead = higher(ahead - chosen, 0), behind = higher(behind - chosen, 0);
    return (1 + immaterial) * ahead - behind <= deviations * sqrt(ahead + behind);
}

/* Weighing clumps can only lower a score. So without it, a lead stands if its inliers are apart, or
 * are most of the matches. */
static bool is_clumped(const search_t *s, const finding_t *f)
{
    double share = (double)f->all.inliers / higher(f->candidate.scanned, 1) *
                   s->heard.report.count / s->heard.report.usable;
    return s->round.pool.even && f->crowded > CROWDED_SHARE * f->all.counted && share <= 0.5;
}

/* The fewest inliers with which another pose could score as much. */
static double lead_of(const search_t *s, size_t k)
{
    const finding_t *f = &s->heard.report.findings[k];
    const candidate_t *c = &f->candidate;
    double by_score =
        s->round.pool.even ? INFINITY : c->score / c->overlap / (INLIER_SCORE * f->typical_clump);
    return lower(by_score, s->heard.verdicts[k].excess);
}

/* The findings that score higher than this one, and may have failed only for want of rows. */
static size_t undecided_above(const heard_t *heard, size_t k)
{
    const double enough = 64; /* inliers, for a verdict that more would not change */
    size_t count = 0;
    for (size_t above = 0; above < k; above++)
        count += heard->verdicts[above].kind == VERDICT_CHANCE &&
                 heard->report.findings[above].all.inliers < enough;
    return count;
}

/* Is it safe from the models that the round could not see, and from those it has no room for? */
static bool is_certain(search_t *s, size_t k)
{
    const problem_t *problem = s->job.problem;
    const report_t *report = &s->heard.report;
    bool whole = is_whole(problem, &s->round);

    size_t room = problem->options.max_models - s->leads->count, rival = k + room;
    /* The few matches off a line may not have been drawn. */
    s->news.close = !whole && (s->heard.verdicts[k].kind == VERDICT_LINE ||
                               undecided_above(&s->heard, k) >= room ||
                               (rival < s->heard.count && is_close(problem, &s->heard, k, rival)));
    return !s->heard.is_partial && !s->news.close && !s->news.clumped && !s->news.contested &&
           lead_of(s, k) >= aoresp__reach(problem, &s->round, report);
}

static void accept(search_t *s, size_t k)
{
    const candidate_t *candidate = &s->heard.report.findings[k].candidate;
    bool is_model = s->heard.verdicts[k].kind == VERDICT_MODEL;
    double per_row = (double)candidate->score / s->round.pool.sampling.count;
    s->memory.found_per_row[s->memory.found_count] = is_model ? per_row : 0;
    s->memory.found[s->memory.found_count++] = *candidate;
    if (is_model) {
        s->weakest_per_row = lower(per_row, s->weakest_per_row);
        s->leads->leads[s->leads->count++] =
            aoresp__lead_of(s->job.problem, &s->round, &s->heard, k);
    } else if (s->memory.found_count == 1) {
        s->line = aoresp__lead_of(s->job.problem, &s->round, &s->heard, k);
    }
}

/* Matches on a scan miss by one or two bounds about as often as they fit. Noise that the bound
 * covers leaves next to none there, and chance seven times what it puts within the bound. */
static bool slides(const problem_t *problem, const lead_t *lead)
{
    const double often = 0.3, shell = 7;
    return problem->kind.rigid &&
           lead->near_misses > often + shell * lead->expected_by_chance / higher(lead->inliers, 1);
}

/* Accepts findings from the top while they are certain, and carries the others over. */
static void weigh_findings(search_t *s)
{
    const problem_t *problem = s->job.problem;
    const finding_t *findings = s->heard.report.findings;
    memory_t *memory = &s->memory;
    leads_t *leads = s->leads;
    s->news = (news_t){.clumped = s->heard.count > 0 && is_clumped(s, findings),
                       .top = s->heard.count > 0 ? findings->all.inliers : 0};
    s->news.contested =
        s->heard.count > 1 &&
        findings[1].candidate.score >= CONTESTED_SHARE * findings[0].candidate.score &&
        aoresp__could_look_closer(problem, &s->round, &s->heard.report);
    memory->carried_count = leads->candidate_count = 0;
    size_t open = 0;
    for (size_t k = 0; k < s->heard.count; k++) {
        /* Any clump lies along some line, so a line counts only if nothing scores higher. */
        verdict_t verdict = s->heard.verdicts[k];
        bool passes = verdict.kind == VERDICT_MODEL || (verdict.kind == VERDICT_LINE && k == 0);
        bool room =
            leads->count < problem->options.max_models && memory->found_count < MAX_FINDINGS;
        if (passes && room && s->news.lead == 0 && !s->news.slides && is_certain(s, k)) {
            accept(s, k);
            s->news.slides =
                memory->found_count == 1 && leads->count == 1 && slides(problem, leads->leads);
            continue;
        }
        if (passes && s->news.lead == 0)
            s->news.lead = higher(lead_of(s, k), 1);
        if (passes && leads->count + ++open <= problem->options.max_models)
            s->news.last_lead = lead_of(s, k);
        if (memory->carried_count < MAX_CARRIED)
            memory->carried[memory->carried_count++] = findings[k].candidate;
        if (leads->candidate_count < larger(problem->options.max_candidates, 1))
            leads->candidates[leads->candidate_count++] =
                aoresp__lead_of(problem, &s->round, &s->heard, k);
    }
    if (s->news.clumped && s->news.lead == 0) /* a verdict on few rows of a clump says little */
        s->news.lead = higher(lead_of(s, 0), 1);
    s->news.found_count = memory->found_count;
    s->news.wanted = problem->options.max_models - leads->count;
}

/* Plans the next round, if there is to be one. */
static bool goes_on(search_t *s)
{
    problem_t *problem = s->job.problem;
    /* What has just claimed its matches may have hidden a weaker model. */
    bool claimed = s->news.found_count > s->round.pool.found_count;
    if (s->news.wanted == 0 || s->news.found_count == MAX_FINDINGS ||
        (!claimed && !s->news.clumped && !s->news.contested &&
         aoresp__is_last_round(problem, &s->round, &s->heard.report)) ||
        !aoresp__report_progress(problem->watch, aoresp__effort_spent(problem, &s->round)))
        return false;
    round_t next =
        aoresp__next_round(problem, s->job.work->device, &s->round, &s->heard.report, s->news);
    /* Anchors watch the time themselves, but a vote cannot be cut short. */
    double growth = next.effort / higher(s->round.effort, FIRST_EFFORT);
    if (aoresp__is_out_of_time(problem->watch, growth * s->heard.seconds))
        return false;
    s->round = next;
    return true;
}

static void conclude(const search_t *s)
{
    const lead_t nothing = {.candidate = {.quaternion = {0, 0, 0, 1}, .scale = 1}};
    leads_t *leads = s->leads;
    const lead_t *runner_up = leads->candidate_count > 0 ? leads->candidates : &nothing;
    leads->sampled = s->round.pool.sampling.count;
    leads->rival_share = runner_up->candidate.score / (s->weakest_per_row * (double)leads->sampled);
    leads->outcome = leads->count            ? AORESP_OK
                     : s->memory.found_count ? AORESP_DEGENERATE
                                             : AORESP_NO_CONSENSUS;
    if (leads->count == 0)
        leads->leads[leads->count++] = leads->outcome == AORESP_DEGENERATE ? s->line : *runner_up;
}

bool aoresp__search(job_t job, const candidate_t *hint, leads_t *leads)
{
    search_t s; /* mostly room, which is not worth clearing */
    s.job = job, s.leads = leads, s.weakest_per_row = INFINITY;
    s.round = aoresp__first_round(job.problem, job.work->device, job.input->has_weights);
    s.memory.found_count = s.memory.carried_count = leads->count = leads->candidate_count = 0;
    job.work->pool_state = (pool_state_t){0};
    if (hint)
        s.memory.carried[s.memory.carried_count++] = *hint;
    while (aoresp__run_round(job, &s.round, &s.memory, &s.heard)) {
        leads->unresolved = 2 * s.heard.report.unresolved > s.heard.report.usable;
        if (leads->unresolved)
            break;
        weigh_findings(&s);
        if (!goes_on(&s))
            break;
    }
    conclude(&s);
    return !failed(job.problem->fault);
}

bool aoresp__look_again(job_t job, size_t rows, lead_t *lead)
{
    round_t round = aoresp__second_look(job.problem, rows);
    memory_t memory;
    heard_t heard;
    memory.found_count = 0, memory.carried_count = 1, memory.carried[0] = lead->candidate;
    job.work->pool_state = (pool_state_t){0};
    if (!aoresp__run_round(job, &round, &memory, &heard) || heard.count == 0)
        return false;
    *lead = aoresp__lead_of(job.problem, &round, &heard, 0);
    return heard.verdicts[0].kind == VERDICT_MODEL;
}
