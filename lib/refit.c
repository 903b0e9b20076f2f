#include "refit.h"

#include "problem.h"

enum {
    FEW_INLIERS = 24,           /* four for each unknown of a rigid motion */
    MAX_STEPS = 14,             /* Gaussian noise takes one; real matches take about three */
    MAX_PASSES = MAX_STEPS + 2, /* the last are for the order of the models */
    /* Above this the first pass is sure to move the pose, so it need not count or label, and the
     * second moves it too little to change the moments. */
    SHORT_INPUT = 20000
};

static refit_model_t device_model(const fit_t *fit)
{
    refit_model_t model = {.radius = (float)fit->radius};
    mat3 rotation = mat_of_quat(fit->pose.rotation);
    for (size_t i = 0; i < 3; i++)
        vec_store_floats(rotation.row[i], model.motion.rotation + 3 * i);
    vec_store_floats(fit->pose.pivot, model.motion.pivot);
    vec_store_floats(fit->pose.image, model.motion.image);
    return model;
}

bool aoresp__refit_pass(aoresp_context *context, fit_t *fits, size_t count, uint32_t gathers,
                        uint32_t labelling)
{
    const input_t *input = &context->input;
    workspace_t *work = &context->work;
    refit_model_t models[AORESP_MAX_MODELS];
    for (size_t k = 0; k < count; k++)
        models[k] = device_model(&fits[k]);
    aoresp__write(&context->device, &work->models, models, count * sizeof *models);

    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++) {
        const chunk_t *chunk = &input->chunks[c];
        size_t own = blocks_of(chunk->span.count, input->block_rows);
        LAUNCH(&context->device, KERNEL_REFIT, own * count, ARG_MEM(chunk->source),
               ARG_MEM(chunk->target), ARG_MEM(chunk->weights), ARG(chunk->span),
               ARG(context->problem.frame), ARG_UINT(context->problem.rigid),
               ARG_BUFFER(work->models), ARG_UINT(count), ARG(input->block_rows), ARG(gathers),
               ARG_UINT(chunk->labels ? labelling : LABELS_UNTOUCHED), ARG_MEM(chunk->labels),
               ARG_BUFFER(work->sums), ARG_UINT(blocks));
        blocks += own;
    }
    const float *parts = work->host_sums;
    aoresp__read(&context->device, &work->sums, 0, work->host_sums,
                 blocks * count * REFIT_SUMS * sizeof *parts);
    if (!aoresp__wait(&context->device))
        return false;

    for (size_t k = 0; k < count; k++) {
        double sums[REFIT_SUMS] = {0};
        for (size_t block = 0; block < blocks; block++)
            for (size_t i = 0; i < REFIT_SUMS; i++)
                sums[i] += parts[(block * count + k) * REFIT_SUMS + i];
        for (size_t i = 0; i < REFIT_SUMS; i++)
            if (gathers & PASS_MOMENTS || i < SUM_WEIGHT || i >= SUM_INLIERS)
                fits[k].sums[i] = sums[i];
    }
    return true;
}

/* Residuals well inside the bound are Gaussian noise, which wants wide weights. Residuals that fill
 * it are those of real matches, where near misses are many and narrow weights do better. */
static double fit_radius(double rms)
{
    const double gaussian_rms = 0.5, wide = 1.5, full_rms = 0.6, narrow = 1.2;
    return wide + (narrow - wide) * clamp((rms - gaussian_rms) / (full_rms - gaussian_rms), 0, 1);
}

static fit_t fit_of(const lead_t *lead)
{
    const float *q = lead->candidate.quaternion;
    return (fit_t){.pose = {quat_unit((quat){q[3], q[0], q[1], q[2]}),
                            vec_of_floats(lead->candidate.pivot),
                            vec_of_floats(lead->candidate.image)},
                   .radius = fit_radius(lead->rms),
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

/* Steps every fit, unless all have settled and `must` is false. True if none was moved. */
static bool step_fits(fit_t *fits, size_t count, bool rigid, bool must)
{
    pose_t next[AORESP_MAX_MODELS];
    bool settled = !must;
    for (size_t k = 0; k < count; k++)
        settled &= aoresp__next_pose(&fits[k], rigid, &next[k]);
    for (size_t k = 0; k < count && !settled; k++)
        fits[k].pose = next[k];
    return settled;
}

/* With only a few inliers, each match near the bound makes a shallow minimum of its own. A wide
 * radius sees them as one, and leads to the basin that the near misses agree on too. */
static bool start_wide(aoresp_context *context, fit_t *fit)
{
    fit_t wide = *fit;
    wide.radius = 2;
    for (int step = 0; step < MAX_STEPS; step++) {
        if (!aoresp__refit_pass(context, &wide, 1, PASS_MOMENTS | PASS_COUNTS, LABELS_UNTOUCHED))
            return false;
        if (step_fits(&wide, 1, context->problem.rigid, false))
            break;
    }
    fit->pose = wide.pose;
    return true;
}

/* The last pass moves nothing, so labels, counts and poses agree exactly. */
bool aoresp__refit(aoresp_context *context, const leads_t *leads, fit_t *fits)
{
    const problem_t *problem = &context->problem;
    size_t count = leads->count;
    uint32_t labelling = leads->outcome == AORESP_OK ? LABELS_BY_MODEL : LABELS_NONE_FIT;
    for (size_t k = 0; k < count; k++)
        fits[k] = fit_of(&leads->leads[k]);

    if (count == 1 && leads->leads[0].inliers < FEW_INLIERS && !start_wide(context, fits))
        return false;
    for (int pass = 1;; pass++) {
        bool may_end = pass > 1 || problem->count <= SHORT_INPUT;
        bool moments = pass != 2 || problem->count <= SHORT_INPUT;
        if (!aoresp__refit_pass(context, fits, count,
                                (moments ? PASS_MOMENTS : 0) | (may_end ? PASS_COUNTS : 0),
                                may_end ? labelling : LABELS_UNTOUCHED))
            return false;
        if (pass == MAX_PASSES)
            break;
        bool settled = pass > MAX_STEPS || step_fits(fits, count, problem->rigid, !may_end);
        if (sort_fits(fits, count) && settled)
            break;
        if (!aoresp__report_progress(context, 0.9 + 0.1 * pass / MAX_PASSES))
            return false;
    }

    results_t *results = &context->results;
    results->outcome = leads->outcome;
    results->count = count;
    results->skipped = problem->count - (size_t)fits[0].sums[SUM_FINITE];
    for (size_t k = 0; k < count; k++)
        results->models[k] = aoresp__finish_model(problem, &fits[k]);
    return true;
}
