/*   fit pose and noise from plain least squares, or else from a search;
 *   search again at half the residual, while that leads to a better fit;
 *   search with the bound of the best fit, or of a wider kind of motion that leaves far less noise.
 */
#include "likelihood.h"
#include "noise.h"
#include "stages/sample.h"

/* The searches to start from, in turn. The first bound is about what users of feature matches
 * choose by hand. A fine one shows a model among far more outliers, and a wide one shows only a
 * strong one.
 */
static const struct {
    double bound; /* of the targets' radius */
    double least_share;
} STARTS[] = {{1.0 / 11, 0}, {1.0 / 50, 0}, {1.0 / 4, 0.1}};

/* Of the targets' mean square: a pose that leaves more of it explains nothing. */
#define UNEXPLAINED 0.36

/* The logarithm of odds that chance does not give. */
#define CLEAR_ODDS 7.0

/* Shares of the rows: with the first no rival can come close, and with the second next to none was
 * left out. */
#define MAJORITY 0.6
#define NEARLY_ALL 0.9

/* Half the RMS holds a seventh of Gaussian noise. This share of the inliers is a tighter group. */
#define TIGHTER_SHARE 0.35

/* A wider kind of motion is the cause if it leaves this share of the noise. It is fitted if its
 * first step leaves the second share of the misfit. */
#define FAR_LESS 0.5
#define WORTH_A_FIT 0.7

/* In RMS residuals: about the largest of a handful. */
#define TIGHT_BOUND 1.7

/* For each inlier, the rows from one bound to two away that still leave a gap. */
#define GAP_MISSES 0.25

/* A change of the bound by less than this share is not worth a search. */
#define WORTHWHILE 0.1

enum { PLAIN_ROWS = 512, INLIERS_TO_MEASURE = 200, FEW_INLIERS = 24, MOST_NARROWINGS = 8 };

static bool use_bound(job_t job, double length)
{
    return aoresp__use_bound(job, higher(length, finest_bound(job.problem)));
}

/* For one model, down to `share` of the rows. */
static bool search_for_one(job_t job, double bound, double share, found_t *found)
{
    if (!use_bound(job, bound))
        return false;
    aoresp_options *o = &job.problem->options, asked = *o;
    o->max_models = 1;
    o->min_inlier_share = clamp(share, o->min_inlier_share, 1);
    aoresp__search(job, NULL, found);
    *o = asked;
    return !failed(job.problem->fault);
}

/* Do the sources tell so much of the inliers' targets that it is no accident? */
static bool explains(const problem_t *problem, const noise_fit_t *fit)
{
    const double *sums = fit->measure.sums;
    double left = sums[MIX_MISFIT] / sums[MIX_WEIGHT] / aoresp__target_spread(&fit->measure);
    return left >= 0 && left < UNEXPLAINED &&
           -spare_numbers(problem, fit->inliers) / 2 * log(left) > CLEAR_ODDS;
}

/* Of two fits of one group of rows the likelier wins, and of two groups the larger. */
static bool is_better(const problem_t *problem, const noise_fit_t *fit, const noise_fit_t *other)
{
    noise_fit_t old = aoresp__in_frame(problem, other);
    vec3 gap =
        vec_sub(fit->measure.pose.image, moved_by(old.measure.pose, fit->measure.pose.pivot));
    double turn = 2 * vec_norm(quat_vector(quat_product(fit->measure.pose.rotation,
                                                        quat_inverse(old.measure.pose.rotation))));
    double apart = vec_norm(gap) + turn * sqrt(higher(aoresp__target_spread(&fit->measure), 0));
    bool is_distinct = fit->inliers + old.inliers <= old.rows + 0.5 &&
                       apart * old.unit > aoresp__bound_of(problem, &old);
    return is_distinct ? fit->inliers > old.inliers : fit->likelihood > old.likelihood + 1;
}

/* A start for a tighter group among a fit's inliers. False if there is no sign of one. */
static bool find_tighter(const trial_t *trial, const noise_fit_t *best, noise_fit_t *start)
{
    const problem_t *problem = trial->job.problem;
    double bound = best->rms * best->unit / 2, share = TIGHTER_SHARE * best->inliers / best->rows;
    if (bound < finest_bound(problem) || best->inliers < (double)minimal_set(problem) + 0.5 ||
        aoresp__is_out_of_time(problem->watch, 0))
        return false;
    *start = *best;
    if (best->inliers > FEW_INLIERS && aoresp__squeeze(trial, start))
        return true;
    if (best->inliers > FEW_INLIERS &&
        best->inliers < MAJORITY * best->rows) /* a search would be long */
        return false;
    found_t found;
    if (!search_for_one(trial->job, bound, share, &found))
        return false;
    *start = aoresp__start_from(trial, found.models);
    return found.models[0].inliers >=
           higher(share * (double)problem->count, (double)minimal_set(problem));
}

/* A fit may have merged two groups, or taken blunders for noise. True if a finer one is better. */
static bool narrow_down(const trial_t *trial, noise_fit_t *best)
{
    int steps = 0;
    for (noise_fit_t fit;
         steps < MOST_NARROWINGS && find_tighter(trial, best, &fit) &&
         aoresp__fit_noise(trial, &fit) && is_better(trial->job.problem, &fit, best);
         steps++)
        *best = fit;
    return steps > 0;
}

/* A bound can hide a translation, a scale or a mirror as noise. True if `wider` has been set to a
 * fit of such a motion. */
static bool hides_a_motion(const trial_t *trial, const noise_fit_t *fit, noise_fit_t *wider)
{
    problem_t widened = *trial->job.problem;
    widened.kind = aoresp__wider_kind(&widened, ANY_SCALE);
    const double *sums = fit->measure.sums;
    alignment_t start = aoresp__align(widened.kind, &fit->measure);
    double left = start.misfit * sums[MIX_WEIGHT] / sums[MIX_MISFIT];
    if (!(left < WORTH_A_FIT) || aoresp__bound_of(&widened, fit) < finest_bound(&widened))
        return false;
    *wider = *fit;
    wider->kind = widened.kind, wider->measure.pose = start.pose, wider->sigma *= sqrt(left);
    return aoresp__fit_noise(trial, wider) &&
           wider->rms * wider->unit < FAR_LESS * fit->rms * fit->unit &&
           wider->likelihood > fit->likelihood && wider->inliers > MAJORITY * fit->inliers &&
           spare_numbers(&widened, wider->inliers) *
                   log(fit->rms * fit->unit / (wider->rms * wider->unit)) >
               CLEAR_ODDS &&
           explains(&widened, wider);
}

static judged_t judged_of(const problem_t *problem, const noise_fit_t *fit, size_t rows)
{
    noise_fit_t here = aoresp__in_frame(problem, fit);
    return (judged_t){.candidate = aoresp__candidate_of(fit->kind, &here.measure),
                      .inliers = fit->inliers * (double)problem->count / (double)rows,
                      .rms = here.rms,
                      .seen = fit->inliers};
}

/* Takes the bound of a wider kind of motion, if there is one that can be named. */
static bool name_cause(const trial_t *trial, const noise_fit_t *fit, cause_t *cause)
{
    const problem_t *problem = trial->job.problem;
    noise_fit_t wider;
    if (!hides_a_motion(trial, fit, &wider) ||
        !use_bound(trial->job, aoresp__bound_of(problem, &wider)))
        return false;
    judged_t judged = judged_of(problem, &wider, trial->rows);
    *cause = aoresp__cause_of(problem, &judged);
    return cause->code != 0;
}

static bool search_from(const trial_t *trial, const noise_fit_t *fit, found_t *found)
{
    judged_t judged = judged_of(trial->job.problem, fit, trial->rows);
    return aoresp__search(trial->job, &judged.candidate, found);
}

/* The last search. A bound that allows for how little a few residuals say also lets chance fit, so
 * it may take one that only just holds them to show the model. */
static bool conclude(const trial_t *trial, const noise_fit_t *fit, found_t *found)
{
    const problem_t *problem = trial->job.problem;
    double bound = aoresp__bound_of(problem, fit),
           tight = TIGHT_BOUND * fit->unit * sqrt(fit->measure.sums[MIX_SQUARES] / fit->inliers);
    if (!use_bound(trial->job, bound) || !search_from(trial, fit, found))
        return false;
    if (found->outcome != AORESP_NO_CONSENSUS || tight > bound / 2 ||
        aoresp__is_out_of_time(problem->watch, 0))
        return true;
    return use_bound(trial->job, tight) && search_from(trial, fit, found);
}

static void accept_plainly(const trial_t *trial, const noise_fit_t *fit, found_t *found)
{
    double chance = found->models[0].expected_by_chance;
    found->models[0] = judged_of(trial->job.problem, fit, trial->rows);
    found->models[0].expected_by_chance = chance;
    found->outcome = AORESP_OK, found->rival_share = 0;
}

/* Where no row was chosen, chance has had no say, and the rows' agreement decides. The search could
 * not: it tells a line by the bound, which may be wider than bends that many rows agree on. */
static bool conclude_plainly(const trial_t *trial, const noise_fit_t *fit, found_t *found)
{
    problem_t *problem = trial->job.problem;
    if (fit->inliers < NEARLY_ALL * fit->rows ||
        aoresp__turn_about_line(problem, &fit->measure) != TURN_FIXED)
        return conclude(trial, fit, found);
    aoresp_options *o = &problem->options;
    double share = o->min_inlier_share;
    o->min_inlier_share = o->max_models > 1 ? share : higher(share, MAJORITY);
    if (use_bound(trial->job, aoresp__bound_of(problem, fit)))
        search_from(trial, fit, found); /* for chance, candidates and further models */
    o->min_inlier_share = share;
    if (!failed(problem->fault))
        accept_plainly(trial, fit, found);
    return !failed(problem->fault);
}

/* Noise ends somewhere, and leaves a gap beyond its bound. The residuals of matches between scans
 * fill any bound, and would widen it for ever. */
static bool has_gap(const trial_t *trial, const noise_fit_t *fit)
{
    const problem_t *problem = trial->job.problem;
    if (!use_bound(trial->job, aoresp__bound_of(problem, fit)))
        return false;
    judged_t judged = judged_of(problem, fit, trial->rows);
    fit_t count = {.pose = pose_of(&judged.candidate), .radius = 1};
    aoresp__refit_pass(
        trial->job, &count, 1,
        judged.inliers > THINNING * INLIERS_TO_MEASURE && problem->count > SHORT_INPUT ? PASS_THIN
                                                                                       : 0);
    return count.sums[SUM_NEAR] <= (1 + GAP_MISSES) * count.sums[SUM_INLIERS] + 2;
}

/* Fits the best pose of a search, and concludes from it if that or the search finds it no accident.
 */
static bool follow_search(trial_t trial, bool needs_gap, found_t *found, cause_t *cause)
{
    const problem_t *problem = trial.job.problem;
    double inliers = found->models[0].inliers;
    if (inliers < (double)minimal_set(problem))
        return true;
    trial.rows = smaller((size_t)(INLIERS_TO_MEASURE * (double)problem->count / inliers),
                         aoresp__largest_sample(problem));
    noise_fit_t fit = aoresp__start_from(&trial, found->models);
    if (!aoresp__fit_noise(&trial, &fit))
        return false;
    if (found->outcome == AORESP_NO_CONSENSUS && !(fit.likelihood > 0))
        return true;
    double searched = problem->units[TARGET];
    if (aoresp__bound_of(problem, &fit) > (needs_gap ? 0 : 1 + WORTHWHILE) * searched &&
        !has_gap(&trial, &fit)) {
        found->outcome = needs_gap ? AORESP_NO_CONSENSUS : found->outcome;
        return use_bound(trial.job, searched) &&
               (found->outcome != AORESP_OK || problem->options.max_models == 1 ||
                aoresp__search(trial.job, NULL, found));
    }
    bool is_narrowed = narrow_down(&trial, &fit);
    if (found->outcome != AORESP_NO_CONSENSUS && name_cause(&trial, &fit, cause))
        return search_from(&trial, &fit, found);
    if (!is_narrowed && fabs(aoresp__bound_of(problem, &fit) - searched) < WORTHWHILE * searched &&
        problem->options.max_models == 1 && found->outcome == AORESP_OK)
        return use_bound(trial.job, searched);
    return conclude(&trial, &fit, found);
}

/* Without a model, the first search stands. */
static bool start_from_searches(const trial_t *trial, found_t *found, cause_t *cause)
{
    job_t job = trial->job;
    const problem_t *problem = job.problem;
    /* Where most targets are in one spot, their radius is only its noise. */
    double radius = problem->span > 6 * problem->radius ? problem->span : problem->radius,
           first = 0;
    found_t other;
    for (size_t k = 0; k < sizeof STARTS / sizeof *STARTS; k++) {
        found_t *next = k == 0 ? found : &other;
        if (k > 0 && aoresp__is_out_of_time(problem->watch, 0))
            break;
        if (!search_for_one(job, STARTS[k].bound * (k == 2 ? radius : problem->radius),
                            STARTS[k].least_share, next) ||
            !follow_search(*trial, k > 0, next, cause))
            return false;
        if (next->outcome == AORESP_OK || cause->code) {
            if (k > 0)
                *found = other;
            return true;
        }
        first = k == 0 ? problem->units[TARGET] : first;
    }
    return use_bound(job, first);
}

bool aoresp__search_with_any_bound(job_t job, found_t *found, cause_t *cause)
{
    const problem_t *problem = job.problem;
    trial_t trial = {job, smaller(PLAIN_ROWS, aoresp__largest_sample(problem)), 0};
    noise_fit_t fit;
    if (!use_bound(job, STARTS[0].bound * problem->radius) || !aoresp__start_plainly(&trial, &fit))
        return false;
    if (explains(problem, &fit) && aoresp__fit_noise(&trial, &fit) &&
        fit.inliers >= MAJORITY * fit.rows) {
        narrow_down(&trial, &fit);
        return name_cause(&trial, &fit, cause) ? search_from(&trial, &fit, found)
                                               : conclude_plainly(&trial, &fit, found);
    }
    return !failed(problem->fault) && start_from_searches(&trial, found, cause);
}

bool aoresp__search_with_bound(job_t job, found_t *found)
{
    const double least_rms = 0.2,
                 most_rms = 0.6; /* in bounds, of noise that the bound was set for */
    const problem_t *problem = job.problem;
    if (!aoresp__search(job, NULL, found) || found->outcome == AORESP_OK || found->unresolved ||
        problem->watch->cut_short)
        return !failed(problem->fault);
    trial_t trial = {job, smaller(PLAIN_ROWS, aoresp__largest_sample(problem)), 0};
    noise_fit_t fit;
    if (aoresp__start_plainly(&trial, &fit) && fit.rms > least_rms && fit.rms < most_rms &&
        explains(problem, &fit) && aoresp__turn_about_line(problem, &fit.measure) == TURN_FIXED)
        accept_plainly(&trial, &fit, found);
    return !failed(problem->fault);
}
