#include "refit.h"

#include <string.h>

#include "input/input.h"
#include "input/problem.h"

enum {
    MAX_STEPS = 14,             /* Gaussian noise takes one; real matches take about three */
    MAX_PASSES = MAX_STEPS + 2, /* the last are for the order of the models */
    FEW_INLIERS = 24,           /* four for each unknown of a rigid motion */
    MANY_INLIERS = 3000,        /* a thin pass then sees several times more than the search did */
};

static refit_model_t device_model(const fit_t *fit)
{
    /* (a + b)^2 <= 2 a^2 + 2 b^2 spares the kernel a square root. */
    refit_model_t model = {.radius = (float)fit->radius,
                           .turn_margin = (float)(2 * fit->margin.turn * fit->margin.turn),
                           .shift_margin = (float)(2 * fit->margin.shift * fit->margin.shift)};
    mat3 rotation = mat_of_quat(fit->pose.rotation);
    for (size_t i = 0; i < 3; i++)
        vec_store_floats(rotation.row[i], model.motion.rotation + 3 * i);
    vec_store_floats(fit->pose.pivot, model.motion.pivot);
    vec_store_floats(fit->pose.image, model.motion.image);
    return model;
}

bool aoresp__refit_pass(problem_t *problem, input_t *input, workspace_t *work, fit_t *fits,
                        size_t count, uint32_t gathers)
{
    refit_model_t models[AORESP_MAX_MODELS];
    for (size_t k = 0; k < count; k++)
        models[k] = device_model(&fits[k]);
    aoresp__write(work->device, &work->models, models, count * sizeof *models);

    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t chunk = aoresp__chunk(input, c, false);
        size_t own = blocks_of(chunk.span.count, input->block_rows);
        LAUNCH(work->device, KERNEL_REFIT, own * count, ARG_MEM(chunk.source),
               ARG_MEM(chunk.target), ARG_MEM(chunk.weights), ARG(chunk.span), ARG(input->frame),
               ARG_UINT(problem->rigid), ARG_BUFFER(work->models), ARG_UINT(count),
               ARG(input->block_rows), ARG(gathers), ARG_MEM(chunk.labels),
               ARG_BUFFER(work->deferred), ARG_BUFFER(work->sums), ARG_UINT(blocks));
        blocks += own;
        if (gathers & PASS_COUNTS)
            aoresp__chunk_is_labelled(input, c, gathers & PASS_DEFERRED);
    }
    const float *parts = work->host_sums;
    aoresp__read(work->device, &work->sums, 0, work->host_sums,
                 blocks * count * REFIT_SUMS * sizeof *parts);
    if (!aoresp__wait(work->device))
        return false;

    for (size_t k = 0; k < count; k++)
        memset(fits[k].sums, 0, sizeof fits[k].sums);
    for (size_t team = 0; team < blocks * count; team++)
        for (size_t i = 0; i < REFIT_SUMS; i++)
            fits[team % count].sums[i] += parts[team * REFIT_SUMS + i];
    for (size_t k = 0; k < count; k++) {
        double *sums = fits[k].sums;
        for (size_t i = SUM_MOMENT; i < SUM_BASE && sums[SUM_BASE] > 0; i++)
            sums[i] *= sums[SUM_WEIGHT] / sums[SUM_BASE];
    }
    return true;
}

/* Wide weights waste the least of Gaussian noise: 2 % of the variance, against 5 % for the usual
 * ones. They are safe only if next to nothing lies just past the bound. Residuals that fill the
 * bound are those of real matches, where near misses are many and narrow weights do better. */
static double fit_radius(const lead_t *lead)
{
    const double wide = 1.9, usual = 1.5, narrow = 1.2;
    const double few_misses = 0.08, gaussian_rms = 0.5, full_rms = 0.6;
    double start = lead->near_misses <= few_misses ? wide : usual;
    return start +
           (narrow - start) * clamp((lead->rms - gaussian_rms) / (full_rms - gaussian_rms), 0, 1);
}

static fit_t fit_of(const lead_t *lead)
{
    return (fit_t){.pose = pose_of(&lead->candidate),
                   .radius = fit_radius(lead),
                   .expected_by_chance = lead->expected_by_chance};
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

/* With only a few inliers, each match near the bound makes a shallow minimum of its own. A wide
 * radius sees them as one, and leads to the basin that the near misses agree on too. */
static void start_wide(problem_t *problem, input_t *input, workspace_t *work, fit_t *fit)
{
    fit_t wide = *fit;
    wide.radius = 2;
    for (int step = 0; step < MAX_STEPS; step++)
        if (!aoresp__refit_pass(problem, input, work, &wide, 1, PASS_MOMENTS) ||
            step_fits(problem, &wide, 1))
            break;
    fit->pose = wide.pose;
}

/* A step on a sixteenth of the rows, after which one on all of them is enough. */
static void start_thin(problem_t *problem, input_t *input, workspace_t *work, const leads_t *leads,
                       fit_t *fits)
{
    if (!aoresp__refit_pass(problem, input, work, fits, leads->count, PASS_MOMENTS | PASS_THIN))
        return;
    for (size_t k = 0; k < leads->count; k++) {
        /* In a sorted file it may have met a model by a few rows only. */
        if (fits[k].sums[SUM_WEIGHT] < leads->leads[k].inliers / (4 * THINNING))
            continue;
        step_t step = aoresp__step(problem, &fits[k]);
        fits[k].pose = step.pose;
        fits[k].margin = step.doubt;
    }
}

/* Reads the input once. The rows that the last step could carry across the bound are put off, and
 * only they are read again. False if the step was longer than the margin allowed for. */
static bool finish_in_one_pass(problem_t *problem, input_t *input, workspace_t *work, fit_t *fit,
                               uint32_t outcome)
{
    if (!aoresp__refit_pass(problem, input, work, fit, 1,
                            PASS_MOMENTS | PASS_COUNTS | PASS_DEFER | outcome))
        return false;
    step_t step = aoresp__step(problem, fit);
    fit->pose = step.pose;
    fit_t edge = *fit;
    bool fair_moments = fit->sums[SUM_BASE] > fit->sums[SUM_WEIGHT] / THINNING;
    if (!fair_moments || !step.is_whole || step.size.turn > fit->margin.turn ||
        step.size.shift > fit->margin.shift ||
        !aoresp__refit_pass(problem, input, work, &edge, 1, PASS_COUNTS | PASS_DEFERRED | outcome))
        return false;
    /* The step has taken its own square off the squared residuals. */
    fit->sums[SUM_SQUARES] =
        fmax(fit->sums[SUM_SQUARES] - fit->sums[SUM_INLIERS] * step.squared_move, 0);
    for (size_t i = SUM_INLIERS; i < REFIT_SUMS; i++)
        fit->sums[i] += edge.sums[i];
    return true;
}

/* The last pass moves nothing, so labels, counts and poses agree exactly. On a long input the first
 * is seldom the last, and leaves the labels alone. */
static void iterate(problem_t *problem, input_t *input, workspace_t *work, fit_t *fits,
                    size_t count, uint32_t outcome)
{
    for (int pass = 1;; pass++) {
        bool labels = pass > 1 || problem->count <= SHORT_INPUT;
        if (!aoresp__refit_pass(problem, input, work, fits, count,
                                PASS_MOMENTS | (labels ? PASS_COUNTS | outcome : 0)) ||
            pass == MAX_PASSES)
            return;
        bool settled = pass > MAX_STEPS || step_fits(problem, fits, count);
        if ((sort_fits(fits, count) && settled && labels) ||
            !aoresp__report_progress(problem, 0.9 + 0.1 * pass / MAX_PASSES))
            return;
    }
}

bool aoresp__refit(problem_t *problem, input_t *input, workspace_t *work, const leads_t *leads,
                   fit_t *fits)
{
    size_t count = leads->count;
    uint32_t outcome = leads->outcome == AORESP_OK ? 0 : PASS_NO_MODEL;
    double fewest = INFINITY;
    for (size_t k = 0; k < count; k++) {
        fits[k] = fit_of(&leads->leads[k]);
        fewest = fmin(fewest, leads->leads[k].inliers);
    }
    if (count == 1 && fewest < FEW_INLIERS)
        start_wide(problem, input, work, fits);
    else if (fewest >= MANY_INLIERS && problem->count > SHORT_INPUT &&
             input->holding != HELD_IN_TURN)
        start_thin(problem, input, work, leads, fits);
    if (count > 1 || fits[0].margin.turn == 0 ||
        !finish_in_one_pass(problem, input, work, fits, outcome))
        iterate(problem, input, work, fits, count, outcome);
    return !failed(problem->fault);
}
