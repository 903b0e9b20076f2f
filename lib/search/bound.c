/* Bounds are tried from wide to fine until a model passes. The bound then follows that model's
 * residuals. */
#include "bound.h"

#include "stages/sample.h"

/* Of the targets' radius. The first is about what users of feature matches choose by hand. */
static const double LADDER[] = {1.0 / 14, 1.0 / 56, 1.0 / 500};
enum { RUNGS = sizeof LADDER / sizeof *LADDER };

/* Where most targets are in one spot, their radius is its noise. The last rung is then from their
 * span. */
#define SPOT 6.0

/* In RMS residuals: 3.9 standard deviations of noise in space, and 3.2 on a sphere. */
#define BOUND_PER_RMS 2.25

/* Of the points' distance from the origin: a hundred roundings of a float. */
#define FINEST 1e-5

/* A change of the bound by less than this share is not worth a look. */
#define WORTHWHILE 0.1

/* A narrower bound that keeps less of the support has cut into the noise. */
#define KEPT_SHARE 0.6

/* A wider bound must end with as few near misses as Gaussian noise leaves. The residuals of real
 * matches fill any bound, and would never stop it. */
#define CLEAN_MISSES 0.05

enum { MAX_CHANGES = 8, MAX_WIDENINGS = 3, INLIERS_TO_MEASURE = 150, INLIERS_TO_COMPARE = 32 };

static bool use_bound(job_t job, double bound)
{
    aoresp__set_bound(job.problem, higher(bound, FINEST * job.problem->distance));
    return aoresp__set_frame(job.problem, job.input);
}

/* The same pose in a frame whose unit is `ratio` times as long. */
static candidate_t rescaled(candidate_t c, double ratio)
{
    const double doubt = 0.3; /* of the pose, in the bounds that it was polished with */
    double extent = higher(extent_of(&c), 1);
    vec_store_floats(vec_scale(vec_of_floats(c.pivot), 1 / ratio), c.pivot);
    vec_store_floats(vec_scale(vec_of_floats(c.image), 1 / ratio), c.image);
    c.spread = ratio < 1 ? (float)(doubt / extent) : 0;
    return c;
}

/* The bound that a lead's residuals call for, as a multiple of the present one. Few residuals are
 * smaller than the noise and say little of it, so it is taken at its upper limit. */
static double called_for(const problem_t *problem, const judged_t *lead, size_t rows)
{
    double numbers = 3 * lead->inliers * (double)rows / (double)problem->count,
           free = higher(numbers - (double)freedoms(problem), 1);
    /* Chance inliers fill a disc or a ball evenly, with a mean square of a half or more. */
    double chance = lower(lead->expected_by_chance / higher(lead->inliers, 1), 0.5),
           squared = lead->rms * lead->rms;
    double ratio = BOUND_PER_RMS *
                   sqrt(higher((squared - chance / 2) / (1 - chance), 0.7 * squared)) *
                   sqrt(numbers / free) * (1 + 1.5 / sqrt(free));
    return higher(ratio, FINEST * problem->distance / problem->options.noise_bound);
}

static double excess_of(const judged_t *lead)
{
    return lead->inliers - lead->expected_by_chance;
}

/* The support that a narrower bound must keep, allowing for the luck of a sample of `rows`. */
static double least_kept(const problem_t *problem, const judged_t *lead, size_t rows)
{
    double sampled = higher(lead->inliers * (double)rows / (double)problem->count, 1);
    return KEPT_SHARE * excess_of(lead) * (rows < problem->count ? 1 - 2.5 / sqrt(sampled) : 1);
}

/* Leaves the bound that fits the lead's noise, and the lead in its frame. */
static void follow_residuals(job_t job, size_t first_rows, size_t rows, judged_t *lead)
{
    problem_t *problem = job.problem;
    double kept = problem->options.noise_bound, ratio = called_for(problem, lead, first_rows);
    judged_t next = *lead;
    size_t seen = first_rows;
    for (int change = 0, widenings = 0; change < MAX_CHANGES && fabs(ratio - 1) > WORTHWHILE;
         change++) {
        double bound = problem->options.noise_bound * ratio,
               least = least_kept(problem, &next, seen);
        seen = rows;
        next.candidate = rescaled(next.candidate, ratio);
        widenings += bound > kept;
        if (widenings > MAX_WIDENINGS || bound > problem->radius + problem->span ||
            !use_bound(job, bound) || !aoresp__look_again(job, rows, &next) ||
            excess_of(&next) < least)
            break;
        if (bound < kept ||
            next.near_misses <= CLEAN_MISSES + 3 * next.expected_by_chance / next.inliers)
            kept = bound, *lead = next;
        ratio = called_for(problem, &next, rows);
    }
    use_bound(job, kept);
}

/* A bound can hide a translation or a scale as noise. If freeing them leaves far less, that is the
 * noise, and the search will then say what the motion needs. */
static void look_behind_the_misfit(job_t job, size_t rows, judged_t *lead)
{
    const double far_less = 0.5, enough_inliers = 8;
    problem_t wider = *job.problem;
    job_t freely = {&wider, job.input, job.work};
    judged_t other = *lead;
    if (has_flag(&wider, AORESP_DIRECTIONS | AORESP_SCALE) || lead->inliers < enough_inliers ||
        lead->rms < 0.3)
        return;
    wider.kind.rigid = true, wider.kind.most_scale = ANY_SCALE;
    double own = wider.options.noise_bound;
    if (!aoresp__look_again(
            freely,
            smaller(rows, (size_t)(INLIERS_TO_COMPARE * (double)wider.count / lead->inliers)),
            &other) ||
        other.rms > far_less * lead->rms)
        return;
    follow_residuals(freely, rows, rows, &other);
    use_bound(job, wider.options.noise_bound);
    lead->candidate = rescaled(lead->candidate, wider.options.noise_bound / own);
}

/* Searches for one model on each rung, until there is one. Without any, the first rung stands. */
static bool climb_down(job_t job, found_t *found)
{
    problem_t *problem = job.problem;
    size_t rungs = RUNGS + (problem->span > SPOT * problem->radius);
    if (!use_bound(job, LADDER[0] * problem->radius) || !aoresp__search(job, NULL, found) ||
        found->outcome == AORESP_OK)
        return !failed(problem->fault);
    found_t other;
    for (size_t rung = 1; rung < rungs && !aoresp__is_out_of_time(problem->watch, 0); rung++) {
        if (!use_bound(job,
                       rung < RUNGS ? LADDER[rung] * problem->radius : LADDER[0] * problem->span) ||
            !aoresp__search(job, NULL, &other))
            return false;
        if (other.outcome == AORESP_OK) {
            *found = other;
            return true;
        }
    }
    return use_bound(job, LADDER[0] * problem->radius);
}

bool aoresp__search_with_any_bound(job_t job, found_t *found)
{
    aoresp_options *options = &job.problem->options;
    uint32_t models = options->max_models;
    options->max_models = 1;
    bool searched = climb_down(job, found);
    options->max_models = models;
    if (!searched || found->outcome != AORESP_OK)
        return searched;

    double first = options->noise_bound;
    judged_t lead = found->models[0];
    size_t rows =
        smaller((size_t)(INLIERS_TO_MEASURE * (double)job.problem->count / higher(lead.inliers, 1)),
                aoresp__largest_sample(job.problem));
    follow_residuals(job, found->sampled, rows, &lead);
    /* The search's own sample is small, and flatters the pose that it chose. */
    judged_t measured = lead;
    if (options->noise_bound == first && found->sampled < rows &&
        aoresp__look_again(job, rows, &measured)) {
        lead = measured;
        follow_residuals(job, rows, rows, &lead);
    }
    look_behind_the_misfit(job, rows, &lead);
    if (options->noise_bound != first || models > 1)
        return aoresp__search(job, &lead.candidate, found);
    /* The sample is of the bound that was tried last. */
    job.work->pool_state = (pool_state_t){0};
    return !failed(job.problem->fault);
}
