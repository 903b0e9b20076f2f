#include "readings.h"

#include <string.h>

#include "noise/likelihood.h"
#include "stages/repeats.h"
#include "stages/sample.h"

/* Of a pose's inliers. Fewer repeats than this cannot pull it far. */
#define MATERIAL 0.08

/* A place is this share of the scene's size, or of the bound if that is more. */
#define PLACE_OF_SCENE (1 / 64.0)
#define PLACE_OF_BOUND (1 / 8.0)

/* Rows are repeats only if they agree this much more closely than that. Readings that scatter by
 * the noise are independent, and better left to the fit. */
#define CLOSER 4.0

/* A sample with this many of the inliers shows whether they are repeats. */
enum { INLIERS_TO_SHOW = 96 };

/* In bounds. A pose that has failed may have seen nothing but one place. */
static double scene_size(const problem_t *problem, const found_t *found)
{
    return higher(extent_of(&found->models->candidate),
                  finds_bound(problem) && found->outcome != AORESP_OK
                      ? problem->span / problem->units[TARGET]
                      : 0);
}

bool aoresp__merge_readings(job_t job, const found_t *found, repeats_t *repeats)
{
    problem_t *problem = job.problem;
    const judged_t *best = found->models;
    /* Sigmas say that each row has a noise of its own. */
    if ((found->outcome == AORESP_OK && !(best->repeated > MATERIAL)) ||
        has_flag(problem, AORESP_SIGMAS | AORESP_KEEP_ALL) || problem->only_proposes ||
        found->unresolved || aoresp__is_out_of_time(problem->watch, 0))
        return false;
    double size = scene_size(problem, found),
           share = higher(best->inliers / (double)problem->count,
                          found->outcome == AORESP_OK ? 0 : 0.25),
           cell =
               clamp(PLACE_OF_SCENE * size, PLACE_OF_BOUND, finds_bound(problem) ? INFINITY : 1.5);
    size_t rows = (size_t)lower(INLIERS_TO_SHOW / share, (double)aoresp__largest_sample(problem));
    if (!(aoresp__repeated_share(job, rows, cell / CLOSER) > MATERIAL * share) ||
        !aoresp__weigh_places(job, cell))
        return false;
    *repeats = (repeats_t){found->outcome, job.input->frame.weight_scale,
                           finds_bound(problem) && found->outcome == AORESP_OK
                               ? lower(2 * cell, 1) * problem->units[TARGET]
                               : 0};
    job.input->readings = READINGS_ONE, job.input->frame.weight_scale = 1;
    problem->radius =
        higher(problem->radius, lower(size * problem->units[TARGET], problem->span) / 2);
    return true;
}

/* The bound must hold each reading, and not just the one that stood for it. */
static bool widen_bound(job_t job, double scatter, fit_t *fits, size_t count)
{
    double ratio = job.problem->units[TARGET];
    if (scatter <= ratio || !aoresp__use_bound(job, scatter))
        return !failed(job.problem->fault);
    ratio /= job.problem->units[TARGET];
    for (fit_t *fit = fits; fit < fits + count; fit++)
        fit->pose.pivot = vec_scale(fit->pose.pivot, ratio),
        fit->pose.image = vec_scale(fit->pose.image, ratio);
    return true;
}

bool aoresp__count_readings(job_t job, const repeats_t *repeats, bool are_models, fit_t *fits,
                            size_t count, aoresp_model *models)
{
    enum { STEPS = 3 };
    job.input->readings = READINGS_MEAN;
    widen_bound(job, repeats->scatter, fits, count);
    for (int step = 0; step < STEPS && are_models && aoresp__refit_pass(job, fits, count, 0);
         step++)
        for (size_t k = 0; k < count; k++)
            fits[k].pose = aoresp__step(job.problem, &fits[k]).pose;
    job.input->readings = READINGS_EACH, job.input->frame.weight_scale = repeats->weight_scale;
    job.work->pool_state = (pool_state_t){0};
    if (!aoresp__refit_pass(job, fits, count, PASS_LABELS | (are_models ? 0 : PASS_NO_MODEL)))
        return false;
    for (size_t k = 0; k < count; k++) {
        aoresp_model by_places = models[k];
        models[k] = aoresp__finish_model(job.problem, &fits[k]);
        models[k].stddev = by_places.stddev, models[k].scale_stddev = by_places.scale_stddev;
        memcpy(models[k].covariance, by_places.covariance, sizeof by_places.covariance);
    }
    return true;
}
