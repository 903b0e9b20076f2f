#include "fits.h"

bool aoresp__try_bound(job_t job, double length)
{
    return aoresp__use_bound(job, higher(length, finest_bound(job.problem)));
}

judged_t aoresp__judged_fit(const problem_t *problem, const noise_fit_t *fit)
{
    noise_fit_t here = aoresp__in_frame(problem, fit);
    return (judged_t){.candidate = aoresp__candidate_of(fit->kind, &here.measure),
                      .inliers = fit->inliers * (double)problem->count / fit->drawn,
                      .rms = here.rms,
                      .seen = fit->inliers};
}

bool aoresp__search_at(job_t job, double bound, double share, uint32_t models,
                       const noise_fit_t *hint, found_t *found)
{
    aoresp__try_bound(job, bound);
    aoresp_options *o = &job.problem->options, asked = *o;
    judged_t start = hint ? aoresp__judged_fit(job.problem, hint) : (judged_t){.inliers = 0};
    o->max_models = models;
    o->min_inlier_share = clamp(share, o->min_inlier_share, 1);
    aoresp__search(job, hint ? &start.candidate : NULL, found);
    *o = asked;
    return !failed(job.problem->fault);
}

bool aoresp__explains(const problem_t *problem, const noise_fit_t *fit, double most_left)
{
    const double *sums = fit->measure.sums;
    double left = sums[MIX_MISFIT] / sums[MIX_WEIGHT] / aoresp__target_spread(&fit->measure);
    return left < most_left &&
           -spare_numbers(problem, fit->inliers) / 2 * log(higher(left, 1e-300)) > CLEAR_ODDS;
}
