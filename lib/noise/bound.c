/*   propose fits of pose and noise, until one is sure;  keep the likeliest
 *   narrow it down, while a fit with less noise is likelier
 *   conclude, with its bound or that of a wider kind of motion */
#include <float.h>

#include "fits.h"
#include "noise.h"
#include "stages/sample.h"

/* After plain least squares, these searches propose in turn. The first bound is about what users of
 * feature matches choose by hand. A fine one shows a model among far more outliers, and a wide one
 * shows only a strong one.
 */
static const struct {
    double bound; /* of the targets' radius */
    double least_share;
} STARTS[] = {{1.0 / 11, 0}, {1.0 / 50, 0}, {1.0 / 4, 0.1}};

/* The logarithm of the number of bounds that a fit could have had. With it, pure outliers give a
 * model in about 1 scene of 1000. */
#define BOUNDS_TRIED 5.0

/* In RMS residuals: about the largest of a handful. */
#define TIGHT_BOUND 1.7

/* For each inlier, the rows from one bound to two away that still leave a gap. */
#define GAP_MISSES 0.25

/* A change of the bound by less than this share is not worth a search. */
#define WORTHWHILE 0.1

enum { PLAIN_ROWS = 512, INLIERS_TO_MEASURE = 200 };

typedef struct {
    trial_t trial;
    noise_fit_t fit;
    double searched;  /* the bound of the search that it came from; 0 if there was none */
    bool fills_bound; /* its residuals do, so they say nothing of the noise */
    bool is_sure;
} proposal_t;

static proposal_t propose_plainly(job_t job)
{
    proposal_t p = {.trial = {job, smaller(PLAIN_ROWS, aoresp__largest_sample(job.problem)), 0, 0}};
    aoresp__start_plainly(&p.trial, &p.fit);
    if (aoresp__explains(job.problem, &p.fit, EXPLAINED)) {
        bool is_close = aoresp__explains(job.problem, &p.fit, WELL_EXPLAINED);
        aoresp__fit_noise(&p.trial, &p.fit);
        p.is_sure = is_close && p.fit.inliers >= MAJORITY * p.fit.rows;
    }
    return p;
}

/* Noise ends somewhere, and leaves a gap beyond its bound. The residuals of matches between scans
 * fill any bound, and would widen it for ever. */
static bool has_gap(const trial_t *trial, const noise_fit_t *fit)
{
    const problem_t *problem = trial->job.problem;
    aoresp__try_bound(trial->job, aoresp__bound_of(problem, fit));
    judged_t judged = aoresp__judged_fit(problem, fit);
    fit_t count = {.pose = pose_of(&judged.candidate), .radius = 1};
    aoresp__refit_pass(
        trial->job, &count, 1,
        judged.inliers > THINNING * INLIERS_TO_MEASURE && problem->count > SHORT_INPUT ? PASS_THIN
                                                                                       : 0);
    return count.sums[SUM_NEAR] <= (1 + GAP_MISSES) * count.sums[SUM_INLIERS] + 2;
}

static void fit_search(proposal_t *p, const found_t *found)
{
    const problem_t *problem = p->trial.job.problem;
    p->trial.rows = smaller(
        (size_t)(INLIERS_TO_MEASURE * (double)problem->count / higher(found->models->inliers, 1)),
        aoresp__largest_sample(problem));
    p->fit = aoresp__start_from(&p->trial, found->models);
    aoresp__fit_noise(&p->trial, &p->fit);
}

static proposal_t propose_by_search(trial_t trial, size_t start, found_t *found)
{
    const problem_t *problem = trial.job.problem;
    proposal_t p = {.trial = trial, .fit.likelihood = -INFINITY, .fills_bound = true};
    aoresp__search_at(trial.job, STARTS[start].bound * problem->radius, STARTS[start].least_share,
                      1, NULL, found);
    p.searched = problem->units[TARGET];
    if (found->models->inliers < (double)minimal_set(problem))
        return p;
    fit_search(&p, found);
    p.fills_bound =
        aoresp__bound_of(problem, &p.fit) > (start > 0 ? 0 : 1 + WORTHWHILE) * p.searched &&
        !has_gap(&p.trial, &p.fit);
    p.is_sure = found->outcome == AORESP_OK && !(p.fills_bound && start > 0);
    return p;
}

/* A search that passes its verdict has found something finer than any coarse fit. The others go by
 * their likelihood for each row, unless their residuals fill the bound. */
static double merit_of(const proposal_t *p)
{
    return p->is_sure ? INFINITY : higher(!p->fills_bound * p->fit.likelihood / p->fit.drawn, 0);
}

/* `found` is left with the search that the proposal came from. If nothing is likely, the first
 * stands.
 */
static proposal_t propose(job_t job, found_t *found)
{
    proposal_t best = propose_plainly(job);
    for (size_t k = 0; k < sizeof STARTS / sizeof *STARTS && !best.is_sure; k++) {
        found_t other;
        proposal_t next = propose_by_search(best.trial, k, &other);
        if (merit_of(&next) + (k == 0) * DBL_MIN > merit_of(&best))
            *found = other, best = next;
        if (aoresp__is_out_of_time(job.problem->watch, 0))
            break;
    }
    return best;
}

static void take_fit(const problem_t *problem, const noise_fit_t *fit, found_t *found)
{
    judged_t judged = aoresp__judged_fit(problem, fit);
    judged.expected_by_chance = found->models->expected_by_chance,
    judged.repeated = found->models->repeated;
    found->models[0] = judged;
}

/* Whether a turn is fixed follows from its covariance. The search tells a line by the bound, which
 * may be wider than a shape that many rows agree on. Chance must have had no say: most rows
 * fit or they beat chance along the line, and those left out lie no further from it. */
static void accept_by_covariance(const proposal_t *p, found_t *found)
{
    const double as_wide = 1.3;
    const problem_t *problem = p->trial.job.problem;
    const noise_fit_t *fit = &p->fit;
    if ((found->outcome != AORESP_DEGENERATE && fit->inliers < MAJORITY * fit->rows) ||
        p->trial.width > as_wide * fit->unit * aoresp__width_of(problem, &fit->measure) ||
        !aoresp__explains(problem, fit, EXPLAINED) ||
        aoresp__turn_about_line(problem, &fit->measure) != TURN_FIXED)
        return;
    take_fit(problem, fit, found);
    found->outcome = AORESP_OK, found->rival_share = 0;
}

/* A bound that allows for how little a few residuals say also lets chance fit, so it may take one
 * that only just holds them to show the model. */
static void search_from(const proposal_t *p, double bound, found_t *found)
{
    job_t job = p->trial.job;
    const noise_fit_t *fit = &p->fit;
    uint32_t models = job.problem->options.max_models;
    double tight = TIGHT_BOUND * fit->unit * sqrt(fit->measure.sums[MIX_SQUARES] / fit->inliers);
    aoresp__search_at(job, bound, (models == 1) * fit->inliers / fit->drawn / 2, models, fit,
                      found);
    /* The search would rank a tighter group above a larger one. */
    if (fit->rival.inliers > 0 && models == 1)
        take_fit(job.problem, fit, found), found->rival_share = fit->rival.inliers / fit->inliers;
    accept_by_covariance(p, found);
    if (found->outcome == AORESP_NO_CONSENSUS && tight <= bound / 2)
        aoresp__search_at(job, tight, 0, models, fit, found);
}

/* A bound from the data is one of many that could have been tried, so a fit that leaves rows out
 * must be likely enough to pay for them all. One whose rows only just fix a pose does not tell its
 * noise, and ties with any as many others. */
static bool is_a_fluke(const problem_t *problem, const noise_fit_t *fit, const found_t *found)
{
    double fewest = (double)minimal_set(problem), left_out = fit->rows - fit->inliers;
    return (left_out > 0.5 && fit->likelihood < BOUNDS_TRIED) ||
           (found->models->inliers < fewest + 0.5 && fit->rows >= 2 * fewest);
}

static void conclude(proposal_t *p, found_t *found, cause_t *cause)
{
    job_t job = p->trial.job;
    const problem_t *problem = job.problem;
    double bound = p->searched;
    if (merit_of(p) > 0 && !p->fills_bound) {
        aoresp__narrow_down(&p->trial, &p->fit);
        bound = aoresp__bound_or_cause(&p->trial, &p->fit, cause);
    }
    if (merit_of(p) == 0 || (fabs(bound / p->searched - 1) < WORTHWHILE &&
                             found->outcome == AORESP_OK && problem->options.max_models == 1))
        aoresp__try_bound(job, p->searched);
    else
        search_from(p, bound, found);
    if (is_a_fluke(problem, &p->fit, found))
        found->outcome = AORESP_NO_CONSENSUS, found->count = 1;
}

bool aoresp__search_with_any_bound(job_t job, found_t *found, cause_t *cause)
{
    aoresp__try_bound(job, STARTS[0].bound * job.problem->radius);
    proposal_t best = propose(job, found);
    conclude(&best, found, cause);
    return !failed(job.problem->fault);
}

bool aoresp__search_with_bound(job_t job, found_t *found)
{
    const double least_rms = 0.2,
                 most_rms = 0.7; /* in bounds, of noise that the bound was set for */
    const problem_t *problem = job.problem;
    if (!aoresp__search(job, NULL, found) || found->outcome == AORESP_OK || found->unresolved ||
        problem->watch->cut_short)
        return !failed(problem->fault);
    proposal_t p = propose_plainly(job);
    if (found->outcome == AORESP_DEGENERATE)
        fit_search(&p, found);
    if (p.fit.rms > least_rms && p.fit.rms < most_rms)
        accept_by_covariance(&p, found);
    return !failed(problem->fault);
}
