/* Expectation-maximisation on a mixture of three kinds of row. An inlier's residual is Student's t
 * with 8 degrees of freedom. A blunder's is equally likely at every scale beyond that. A stranger's
 * target lies anywhere among the targets. The inliers may have a rival: a second group like them.
 */
#include "likelihood.h"

#include <string.h>

#include "stages/mixture.h"
#include "stages/sample.h"

enum { MOST_STEPS = 30 };

/* A step that changes the noise and the inliers by less than this share is the last. */
#define SETTLED 0.03

/* Rows that each kind is taken to have beforehand, so that none is ever ruled out. */
#define PRIOR_ROWS 0.1

/* Of the points' distance from the origin: what floats leave of exact data. */
#define LEAST_SIGMA 1e-7

/* By the dimensions of the noise: the density of Student's t at 0, the surface of the unit sphere,
 * and the RMS residuals within which 99.7 % of Gaussian noise lies, or more. */
static const double PEAK[] = {0, 0.3867, 0.1592, 0.0692}, SURFACE[] = {0, 2, 2 * PI, 4 * PI},
                    BOUND_PER_RMS[] = {0, 3, 2.45, 2.25};

bool aoresp__use_bound(job_t job, double length)
{
    problem_t *problem = job.problem;
    const double widest_chord = 1.99;
    aoresp__set_bound(problem, has_flag(problem, AORESP_DIRECTIONS)
                                   ? 2 * asin(lower(length, widest_chord) / 2)
                                   : length);
    job.work->pool_state = (pool_state_t){0};
    return aoresp__set_frame(problem, job.input);
}

static bool measure_with(workspace_t *work, size_t rows, mixture_t mixture, measure_t *measure)
{
    measure->pose = aoresp__rounded(measure->pose);
    mixture.motion = motion_for(measure->pose);
    return aoresp__add_mixture(work, rows, &mixture, measure->sums);
}

static const mixture_t ALL_INLIERS = {.inlier = 1, .stranger = 1e-30f, .dimensions = 2};

bool aoresp__measure_all(workspace_t *work, size_t rows, measure_t *measure)
{
    return measure_with(work, rows, ALL_INLIERS, measure);
}

/* After a fault the sums are 0, which is no fit. */
static void measure_trial(const trial_t *trial, mixture_t mixture, measure_t *measure)
{
    job_t job = trial->job;
    if (job.work->pool_state.sampling.count < trial->rows ||
        job.work->pool_state.sampling.step != job.problem->order.step) {
        sampling_t rows = scattered_rows(job.problem, trial->rows);
        aoresp__sample(job.input, job.work, rows, 0);
        job.work->pool_state = (pool_state_t){.sampling = rows, .is_unscreened = true};
    }
    memset(measure->sums, 0, sizeof measure->sums);
    measure_with(job.work, trial->rows, mixture, measure);
}

void aoresp__start_plainly(trial_t *trial, noise_fit_t *fit)
{
    const double strays =
        30; /* times the span of a glance; further targets say nothing of the rest */
    const problem_t *problem = trial->job.problem;
    *fit = (noise_fit_t){.kind = problem->kind,
                         .unit = problem->units[TARGET],
                         .measure.pose = {.rotation.w = 1, .scale = 1},
                         .drawn = (double)trial->rows,
                         .likelihood = -INFINITY};
    measure_trial(trial, ALL_INLIERS, &fit->measure);
    /* Residuals of the size of the points leave floats few digits, so it is measured again. */
    fit->measure.pose = aoresp__align(fit->kind, &fit->measure).pose;
    measure_trial(trial, ALL_INLIERS, &fit->measure);
    fit->inliers = fit->rows = fit->measure.sums[MIX_ROWS];
    fit->rms = sqrt(fit->measure.sums[MIX_SQUARES] / higher(fit->rows, 1));
    fit->sigma = fit->rms / sqrt(problem->dimensions);
    trial->spread = clamp(fit->unit * sqrt(aoresp__target_spread(&fit->measure)), problem->radius,
                          problem->span > 0 ? strays * problem->span : INFINITY);
    trial->width = fit->unit * aoresp__width_of(problem, &fit->measure);
}

noise_fit_t aoresp__start_from(const trial_t *trial, const judged_t *judged)
{
    const problem_t *problem = trial->job.problem;
    double rows = (double)trial->rows,
           inliers = lower(judged->inliers / (double)problem->count, 1) * rows;
    return (noise_fit_t){.kind = problem->kind,
                         .unit = problem->units[TARGET],
                         .measure.pose = pose_of(&judged->candidate),
                         .sigma =
                             judged->rms / sqrt(problem->dimensions) * (1 + judged->near_misses),
                         .inliers = inliers,
                         .blunders = lower(0.1 * inliers, rows - inliers),
                         .rows = rows,
                         .drawn = rows};
}

noise_fit_t aoresp__in_frame(const problem_t *problem, const noise_fit_t *fit)
{
    noise_fit_t out = *fit;
    double ratio = fit->unit / problem->units[TARGET], *sums = out.measure.sums;
    out.unit = problem->units[TARGET];
    out.measure.pose.pivot = vec_scale(fit->measure.pose.pivot, ratio);
    out.measure.pose.image = vec_scale(fit->measure.pose.image, ratio);
    out.rival.pose.pivot = vec_scale(fit->rival.pose.pivot, ratio);
    out.rival.pose.image = vec_scale(fit->rival.pose.image, ratio);
    out.sigma *= ratio, out.rms *= ratio, out.rival.sigma *= ratio, out.least_sigma *= ratio;
    for (size_t k = MIX_POINT; k <= MIX_MISFIT; k++)
        sums[k] *= k < MIX_MOMENT ? ratio : ratio * ratio;
    return out;
}

/* Densities are per sigma^d. `width` is that of the strangers' even spread, in sigmas. */
static mixture_t mixture_of(const noise_fit_t *fit, uint32_t d, double width)
{
    const double t_squared = 8, onset = sqrt(t_squared / BLUNDER_SHARPNESS);
    double rows = fit->rows + 3 * PRIOR_ROWS,
           strangers = higher(fit->rows - fit->inliers - fit->blunders - fit->rival.inliers, 0),
           scales = log(2 + width / onset);
    return (mixture_t){
        .sharpness = (float)(1 / (t_squared * fit->sigma * fit->sigma)),
        .inlier = (float)((fit->inliers + PRIOR_ROWS) / rows * PEAK[d]),
        .blunder =
            (float)((fit->blunders + PRIOR_ROWS) / rows / (SURFACE[d] * pow(onset, d) * scales)),
        .stranger = (float)higher((strangers + PRIOR_ROWS) / rows / pow(width, d), 1e-30),
        .dimensions = d,
        .rival_motion = motion_for(fit->rival.pose),
        .rival_sharpness = (float)(1 / (t_squared * pow(higher(fit->rival.sigma, 1e-15), 2))),
        .rival = (float)(fit->rival.inliers / rows * PEAK[d] *
                         pow(fit->sigma / higher(fit->rival.sigma, 1e-15), d))};
}

/* One step, whose pass measures the likelihood from before it. Returns the next pose. */
static pose_t take_step(const trial_t *trial, const problem_t *problem, noise_fit_t *fit)
{
    const double *sums = fit->measure.sums, d = problem->dimensions,
                 spread = trial->spread / fit->unit / fit->sigma,
                 width =
                     lower(spread * sqrt(2 * PI * exp(1) / d), 1e10); /* a Gaussian's, in effect */
    measure_trial(trial, mixture_of(fit, problem->dimensions, width), &fit->measure);
    fit->rows = sums[MIX_ROWS], fit->inliers = sums[MIX_INLIERS],
    fit->blunders = sums[MIX_BLUNDERS];
    /* Each freedom is charged for the range that the inliers rule out. */
    fit->likelihood = sums[MIX_LOG] + fit->rows * d * log(width) -
                      seen_freedoms(problem) / 2 *
                          (log1p(fit->inliers * spread * spread / 3) +
                           log1p(fit->rival.inliers * spread * spread / 3));
    if (!(sums[MIX_WEIGHT] > 0 && sums[MIX_MISFIT] < INFINITY)) {
        fit->likelihood = -INFINITY;
        return fit->measure.pose;
    }
    alignment_t next = aoresp__align(fit->kind, &fit->measure);
    /* The residuals are smaller than the noise, by what the pose has taken up. */
    double left = lower(next.misfit * sums[MIX_WEIGHT] / sums[MIX_MISFIT], 1) * d * fit->inliers /
                  higher(spare_numbers(problem, fit->inliers), 1);
    fit->sigma = sqrt(left * sums[MIX_CORE_SQUARES] / (d * sums[MIX_CORE]));
    fit->rms = sqrt(left * sums[MIX_SQUARES] / fit->inliers);
    return next.pose;
}

static bool climb(const trial_t *trial, const problem_t *problem, noise_fit_t *fit)
{
    double least = higher(LEAST_SIGMA * problem->distance / fit->unit, fit->least_sigma);
    fit->sigma = higher(fit->sigma, least);
    for (int step = 1;; step++) {
        double sigma = fit->sigma, inliers = fit->inliers;
        pose_t next = take_step(trial, problem, fit);
        fit->sigma = higher(fit->sigma, least);
        if (step == MOST_STEPS || !(fit->inliers > 0) || aoresp__is_overdue(problem->watch) ||
            higher(fabs(fit->sigma / sigma - 1), fabs(fit->inliers / inliers - 1)) < SETTLED)
            return !failed(problem->fault);
        fit->measure.pose = next;
    }
}

bool aoresp__fit_noise(const trial_t *trial, noise_fit_t *fit)
{
    problem_t problem = *trial->job.problem;
    problem.kind = fit->kind;
    *fit = aoresp__in_frame(&problem, fit);
    if (climb(trial, &problem, fit) && fit->rms * fit->unit < EXACT_SHARE * problem.radius)
        fit->least_sigma = aoresp__rounding_of(trial, fit->measure.pose) / fit->unit;
    return fit->sigma >= fit->least_sigma ? !failed(problem.fault) : climb(trial, &problem, fit);
}

bool aoresp__squeeze(const trial_t *trial, noise_fit_t *fit)
{
    const double squeezed = 0.15; /* from where Gaussian noise springs back */
    const problem_t *problem = trial->job.problem;
    *fit = aoresp__in_frame(problem, fit);
    double sigma = fit->sigma *= squeezed;
    fit->inliers /= 2, fit->blunders += fit->inliers;
    for (int step = 0; step < 2 && fit->sigma > 0; step++)
        fit->measure.pose = take_step(trial, problem, fit);
    return fit->sigma < sigma;
}

/* Few residuals say little of the noise, so it is taken at its upper limit. */
double aoresp__bound_of(const problem_t *problem, const noise_fit_t *fit)
{
    double doubt = 1 + 1.5 / sqrt(higher(spare_numbers(problem, fit->inliers), 1));
    return BOUND_PER_RMS[problem->dimensions] * doubt * fit->rms * fit->unit;
}
