#include "refit.h"

enum {
    MAX_STEPS = 14,             /* Gaussian noise takes one; real matches take about three */
    MAX_PASSES = MAX_STEPS + 2, /* the last are for the order of the models */
    FEW_INLIERS = 24,           /* four for each unknown of a rigid motion */
    MANY_INLIERS = 3000,        /* a thin pass then sees several times more than the search did */
};

/* Where next to nothing lies just past the bound, plain least squares out to 4.5 standard
 * deviations wastes none of Gaussian noise, and takes one step. Otherwise the weights are Tukey's.
 * Residuals that fill the bound are those of real matches, where narrow ones do better. */
static void choose_weights(fit_t *fit, double inliers, double near_misses, double rms)
{
    const double plain = 1.3, usual = 1.5, narrow = 1.2;
    const double few_misses = 0.04, gaussian_rms = 0.5, full_rms = 0.6;
    fit->flat = near_misses <= few_misses * inliers + 1;
    fit->radius = fit->flat
                      ? plain
                      : usual + (narrow - usual) *
                                    clamp((rms - gaussian_rms) / (full_rms - gaussian_rms), 0, 1);
}

/* Chooses again, on all the rows that a pass has seen. True if the weights are much as they were.
 */
static bool review_weights(fit_t *fit)
{
    double inliers = fit->sums[SUM_INLIERS], radius = fit->radius;
    bool flat = fit->flat;
    choose_weights(fit, inliers, fit->sums[SUM_NEAR] - inliers,
                   sqrt(fit->sums[SUM_SQUARES] / higher(inliers, 1)));
    return fit->flat == flat && fabs(fit->radius - radius) < 0.05;
}

static void start_fit(const problem_t *problem, const judged_t *judged, fit_t *fit)
{
    fit->pose = pose_of(&judged->candidate);
    fit->margin = (change_t){0, 0};
    fit->expected_by_chance = judged->expected_by_chance;
    /* Sigmas vouch for Gaussian noise, whatever the search saw with its one bound. */
    choose_weights(fit, judged->inliers,
                   has_own_bounds(problem) ? 0 : judged->near_misses * judged->inliers,
                   judged->rms);
    if (problem->kind.has_axis) { /* floats have let it stray */
        vec3 along =
            vec_scale(problem->axis, vec_dot(problem->axis, quat_vector(fit->pose.rotation)));
        fit->pose.rotation = quat_unit((quat){fit->pose.rotation.w, along.x, along.y, along.z});
    }
}

/* A stable sort by falling inlier weight. True if they were in order. */
static bool sort_fits(fit_t *fits, size_t count)
{
    bool in_order = true;
    for (size_t i = 1; i < count; i++) {
        for (size_t j = i;
             j > 0 && fits[j].sums[SUM_INLIER_WEIGHT] > fits[j - 1].sums[SUM_INLIER_WEIGHT]; j--) {
            fit_t stronger = fits[j];
            fits[j] = fits[j - 1];
            fits[j - 1] = stronger;
            in_order = false;
        }
    }
    return in_order;
}

/* Moves every fit, unless all have settled. True if they had. */
static bool step_fits(const problem_t *problem, fit_t *fits, size_t count)
{
    step_t steps[AORESP_MAX_MODELS];
    bool settled = true;
    for (size_t k = 0; k < count; k++) {
        steps[k] = aoresp__step(problem, &fits[k]);
        settled &= steps[k].is_negligible;
    }
    for (size_t k = 0; k < count && !settled; k++)
        fits[k].pose = steps[k].pose;
    return settled;
}

/* Has it few inliers, or was it fitted to a sample that held few of them? The more the sample left
 * out, the more it must hold. That is worth further passes only where they are cheap. */
static bool rests_on_few(const problem_t *problem, const judged_t *judged)
{
    const double enough_of_half = 40; /* where it left out as many */
    return judged->inliers < FEW_INLIERS ||
           (problem->count <= SHORT_INPUT &&
            judged->seen * judged->seen < enough_of_half * (judged->inliers - judged->seen));
}

/* With only a few inliers, each match near the bound makes a shallow minimum of its own. A wide
 * radius sees them as one, and leads to the basin that the near misses agree on too. */
static void start_wide(job_t job, fit_t *fit)
{
    const double near_enough = 0.1; /* in bounds: it need only find the basin */
    fit_t wide = *fit;
    wide.radius = 2;
    for (int pass = 0; pass < MAX_STEPS && !aoresp__is_overdue(job.problem->watch) &&
                       aoresp__refit_pass(job, &wide, 1, 0);
         pass++) {
        step_t step = aoresp__step(job.problem, &wide);
        if (step.is_negligible)
            break;
        wide.pose = step.pose;
        if (step.squared_move < near_enough * near_enough)
            break;
    }
    fit->pose = wide.pose;
}

/* A step on a sixteenth of the rows, after which one on all of them is enough. */
static void start_thin(job_t job, const judged_t *judged, fit_t *fits, size_t count)
{
    if (!aoresp__refit_pass(job, fits, count, PASS_THIN))
        return;
    for (size_t k = 0; k < count; k++) {
        /* In a sorted file it may have met a model by a few rows only. */
        if (fits[k].sums[SUM_WEIGHT] < judged[k].inliers / (4 * THINNING))
            continue;
        step_t step = aoresp__step(job.problem, &fits[k]);
        fits[k].pose = step.pose;
        fits[k].margin = step.doubt;
        review_weights(&fits[k]);
    }
}

/* Reads the input once. The rows that the last step could carry across the bound are put off, and
 * only they are read again. False if the step was longer than the margin allowed for. */
static bool finish_in_one_pass(job_t job, fit_t *fit, uint32_t labelling)
{
    if (!aoresp__refit_pass(job, fit, 1, PASS_DEFER | labelling))
        return false;
    step_t step = aoresp__step(job.problem, fit);
    fit->pose = step.pose;
    fit_t edge = *fit;
    if (!step.is_whole || step.size.turn > fit->margin.turn ||
        step.size.shift > fit->margin.shift ||
        !aoresp__refit_pass(job, &edge, 1, PASS_MARKED | PASS_LAST | labelling))
        return false;
    /* The step has taken its own square off the squared residuals. */
    fit->sums[SUM_SQUARES] =
        higher(fit->sums[SUM_SQUARES] - fit->sums[SUM_INLIERS] * step.squared_move, 0);
    for (size_t i = SUM_INLIERS; i < REFIT_SUMS; i++)
        fit->sums[i] += edge.sums[i];
    return true;
}

/* The last pass moves nothing, so labels, counts and poses agree exactly. */
static void iterate(job_t job, fit_t *fits, size_t count, uint32_t labelling)
{
    for (int pass = 1; aoresp__refit_pass(job, fits, count, labelling) && pass < MAX_PASSES;
         pass++) {
        bool is_last = pass > MAX_STEPS || aoresp__is_overdue(job.problem->watch);
        bool settled = is_last || step_fits(job.problem, fits, count);
        for (size_t k = 0; k < count && pass == 1 && !is_last; k++)
            settled &= has_own_bounds(job.problem) || review_weights(&fits[k]);
        if ((sort_fits(fits, count) && settled) ||
            (job.problem->count > SHORT_INPUT &&
             !aoresp__report_progress(job.problem->watch, 0.9 + 0.1 * pass / MAX_PASSES)))
            return;
    }
}

bool aoresp__refit(job_t job, const judged_t *judged, size_t count, uint32_t labelling, fit_t *fits)
{
    double fewest = INFINITY;
    for (size_t k = 0; k < count; k++) {
        start_fit(job.problem, &judged[k], &fits[k]);
        fewest = lower(fewest, judged[k].inliers);
    }
    if (has_flag(job.problem, AORESP_KEEP_ALL)) /* which is the optimum already */
        return aoresp__refit_pass(job, fits, count, labelling);
    if (count == 1 && rests_on_few(job.problem, judged) && !fits->flat)
        start_wide(job, fits);
    else if (fewest >= MANY_INLIERS && job.problem->count > SHORT_INPUT &&
             job.input->holding != HELD_IN_TURN && !has_own_bounds(job.problem))
        start_thin(job, judged, fits, count);
    if (count > 1 || fits->margin.turn == 0 || !finish_in_one_pass(job, fits, labelling))
        iterate(job, fits, count, labelling);
    return !failed(job.problem->fault);
}
