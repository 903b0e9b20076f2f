/* Fits of a wider kind of motion than was asked for. */
#include "fits.h"

/* A wider kind of motion is the cause if it leaves this share of the noise. It is fitted if its
 * first step leaves the second share of the misfit. */
#define FAR_LESS 0.5
#define WORTH_A_FIT 0.7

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
    aoresp__fit_noise(trial, wider);
    return wider->rms * wider->unit < FAR_LESS * fit->rms * fit->unit &&
           wider->likelihood > fit->likelihood && wider->inliers > MAJORITY * fit->inliers &&
           spare_numbers(&widened, wider->inliers) *
                   log(fit->rms * fit->unit / (wider->rms * wider->unit)) >
               CLEAR_ODDS &&
           aoresp__explains(&widened, wider, WELL_EXPLAINED);
}

double aoresp__bound_or_cause(const trial_t *trial, const noise_fit_t *fit, cause_t *cause)
{
    const problem_t *problem = trial->job.problem;
    noise_fit_t wider;
    if (!hides_a_motion(trial, fit, &wider))
        return aoresp__bound_of(problem, fit);
    aoresp__try_bound(trial->job, aoresp__bound_of(problem, &wider));
    judged_t judged = aoresp__judged_fit(problem, &wider);
    *cause = aoresp__cause_of(problem, &judged);
    return cause->code ? problem->units[TARGET] : aoresp__bound_of(problem, fit);
}
