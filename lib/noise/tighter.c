/* Fits with less noise, among the inliers of another. */
#include "fits.h"

/* Half the RMS holds a seventh of Gaussian noise. This share of the inliers is a tighter group. */
#define TIGHTER_SHARE 0.3

/* Two groups count as such if each has at most this share of the noise that they have as one. Any
 * noise that is not round can be cut in two with a little less. */
#define APART 0.65

/* Residuals whose core has more than this share of their mean square are hollow, as between two
 * groups. Gaussian noise has 0.85. */
#define HOLLOW 0.9

enum { FEW_INLIERS = 24, MOST_NARROWINGS = 8 };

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

static bool is_likelier(const trial_t *trial, noise_fit_t *fit, const noise_fit_t *best)
{
    return aoresp__fit_noise(trial, fit) && is_better(trial->job.problem, fit, best);
}

/* Two groups with less noise may be likelier than one. `fit` is the first, and the second is what
 * it leaves of the best. Then the larger is the fit. */
static bool split(const trial_t *trial, const noise_fit_t *best, noise_fit_t *fit)
{
    noise_fit_t both[2] = {aoresp__in_frame(trial->job.problem, best), *fit};
    both[0].inliers = higher(best->inliers - fit->inliers, 1), both[1].blunders = best->blunders;
    for (size_t step = 0; step < 4; step++) {
        noise_fit_t *own = &both[step % 2], *other = &both[!(step % 2)];
        own->rival = (group_t){other->measure.pose, other->sigma, other->inliers};
        aoresp__fit_noise(trial, own);
    }
    *fit = both[both[1].inliers > both[0].inliers];
    return fit->rival.inliers > 2 * (double)minimal_set(trial->job.problem) &&
           higher(both[0].rms, both[1].rms) * fit->unit < APART * best->rms * best->unit &&
           fit->likelihood > best->likelihood + CLEAR_ODDS;
}

/* By squeezing the fit, and else by a search at half its residual. That takes long where the
 * inliers are few among many, so there it needs a sign. */
static bool find_tighter(const trial_t *trial, const noise_fit_t *best, noise_fit_t *fit)
{
    const problem_t *problem = trial->job.problem;
    double bound = best->rms * best->unit / 2, share = TIGHTER_SHARE * best->inliers / best->drawn;
    bool are_few = best->inliers <= FEW_INLIERS,
         is_hollow =
             problem->dimensions * best->sigma * best->sigma > HOLLOW * best->rms * best->rms;
    found_t found;
    *fit = *best, fit->rival.inliers = 0;
    if (bound < finest_bound(problem) || best->inliers < (double)minimal_set(problem) + 0.5 ||
        aoresp__is_out_of_time(problem->watch, 0))
        return false;
    if (!are_few && aoresp__squeeze(trial, fit) && is_likelier(trial, fit, best))
        return true;
    if (!(are_few || is_hollow || best->inliers >= MAJORITY * best->rows) ||
        !aoresp__search_at(trial->job, bound, share, 1, NULL, &found) ||
        found.models->inliers <
            higher(share * (double)problem->count, (double)minimal_set(problem)))
        return false;
    *fit = aoresp__start_from(trial, found.models);
    return is_likelier(trial, fit, best) ||
           (fit->rms * fit->unit < APART * best->rms * best->unit && split(trial, best, fit));
}

void aoresp__narrow_down(const trial_t *trial, noise_fit_t *best)
{
    noise_fit_t fit;
    for (int step = 0; step < MOST_NARROWINGS && find_tighter(trial, best, &fit); step++)
        *best = fit;
}
