/* Noise that is known for each match. It need not enter the search. */
#include <stdlib.h>

#include "likelihood.h"
#include "noise.h"
#include "stages/sample.h"

/* A row's bound in its sigmas, which holds 99.7 % of Gaussian noise. */
#define BOUND_PER_SIGMA 3.75

/* Of the sigmas, for the search's bound: the one that suits most rows, one that suits all of a few
 * rows, and one at which the best rows stand out where the others are useless. */
static const double QUANTILES[] = {0.5, 1, 0.1};

/* The weight of the best rows grows by this factor from one step to the next, and up to the second.
 */
#define TIGHTENING 4.0f
#define MOST_WEIGHT 1e12f

enum { SAMPLED = 256, WEIGHT_COLUMN = 6 };

typedef struct {
    float sigmas[SAMPLED]; /* rising */
    size_t count;
} sigmas_t;

/* Those of a sample of the usable rows, which the host may not be able to see. */
static void sample_sigmas(job_t job, sigmas_t *s)
{
    workspace_t *work = job.work;
    *s = (sigmas_t){.count = 0};
    size_t rows = smaller(SAMPLED, job.problem->count);
    frame_t *frame = &job.input->frame;
    frame->sigma = 0, frame->weight_scale = 1;
    aoresp__sample(job.input, work, scattered_rows(job.problem, rows), 0);
    frame->weight_scale = 0;
    aoresp__read(work->device, &work->sample, sizeof(float) * WEIGHT_COLUMN * work->stride,
                 s->sigmas, rows * sizeof(float));
    aoresp__wait(work->device);
    for (size_t j = 0; j < rows; j++)
        if (s->sigmas[j] > 0)
            s->sigmas[s->count++] = s->sigmas[j];
    if (s->count == 0) /* no row is finite, which the refit will say */
        s->sigmas[s->count++] = (float)job.problem->radius;
    qsort(s->sigmas, s->count, sizeof(float), rising_floats);
}

static float quantile(const sigmas_t *s, double share)
{
    return s->sigmas[smaller((size_t)(share * (double)s->count), s->count - 1)];
}

void aoresp__weigh_by_sigmas(job_t job)
{
    sigmas_t s;
    sample_sigmas(job, &s);
    job.problem->sigma = job.input->frame.sigma = quantile(&s, 0.5);
    job.input->frame.most_weight = MOST_WEIGHT;
}

/* The search's pose is only as good as its bound, so the bounds of better rows close in by steps.
 */
static bool tighten(job_t job, double least_sigma, found_t *found)
{
    frame_t *frame = &job.input->frame;
    fit_t fits[AORESP_MAX_MODELS];
    for (size_t k = 0; k < found->count; k++)
        fits[k] = (fit_t){.pose = pose_of(&found->models[k].candidate), .radius = 1.5};
    frame->most_weight = 1;
    double most = lower(pow(job.problem->sigma / least_sigma, 2), MOST_WEIGHT);
    while (frame->most_weight < most && !aoresp__is_overdue(job.problem->watch) &&
           aoresp__refit_pass(job, fits, found->count, 0)) {
        for (size_t k = 0; k < found->count; k++)
            fits[k].pose = aoresp__step(job.problem, &fits[k]).pose;
        frame->most_weight *= TIGHTENING;
    }
    frame->most_weight = MOST_WEIGHT;
    for (size_t k = 0; k < found->count; k++)
        set_pose(&found->models[k].candidate, fits[k].pose);
    return !failed(job.problem->fault);
}

static void use_sigma(job_t job, double sigma)
{
    job.problem->sigma = sigma;
    aoresp__use_bound(job, BOUND_PER_SIGMA * sigma);
}

bool aoresp__search_with_sigmas(job_t job, found_t *found)
{
    sigmas_t s;
    sample_sigmas(job, &s);
    use_sigma(job, quantile(&s, QUANTILES[0]));
    if (!aoresp__search(job, NULL, found) || found->unresolved)
        return !failed(job.problem->fault);
    double kept = job.problem->sigma;
    for (size_t k = 1; k < sizeof QUANTILES / sizeof *QUANTILES && found->outcome != AORESP_OK;
         k++) {
        found_t other;
        double sigma = quantile(&s, QUANTILES[k]);
        if (fabs(log(sigma / kept)) < log(1.2) || aoresp__is_out_of_time(job.problem->watch, 0))
            continue;
        use_sigma(job, sigma);
        if (aoresp__search(job, NULL, &other) && !other.unresolved && other.outcome == AORESP_OK)
            *found = other, kept = sigma;
    }
    use_sigma(job, kept);
    return tighten(job, s.sigmas[0], found);
}
