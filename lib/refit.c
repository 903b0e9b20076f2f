#include "refit.h"

#include <string.h>

#include "problem.h"

enum {
    MAX_STEPS = 6,
    MAX_PASSES = MAX_STEPS + 2, /* the last are for the order of the models */
    /* Above this the first pass is sure to move the pose, so its labels would be wasted. */
    LABEL_AT_ONCE = 20000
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

bool aoresp__refit_pass(aoresp_context *context, fit_t *fits, size_t count, uint32_t labelling)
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
               ARG_BUFFER(work->models), ARG_UINT(count), ARG(input->block_rows),
               ARG_UINT(chunk->labels ? labelling : LABELS_UNTOUCHED), ARG_MEM(chunk->labels),
               ARG_BUFFER(work->sums), ARG_UINT(blocks));
        blocks += own;
    }
    const float *parts = work->host_sums;
    aoresp__read(&context->device, &work->sums, 0, work->host_sums,
                 blocks * count * REFIT_SUMS * sizeof *parts);
    if (!aoresp__wait(&context->device))
        return false;

    for (size_t k = 0; k < count; k++)
        memset(fits[k].sums, 0, sizeof fits[k].sums);
    for (size_t team = 0; team < blocks * count; team++)
        for (size_t i = 0; i < REFIT_SUMS; i++)
            fits[team % count].sums[i] += parts[team * REFIT_SUMS + i];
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

/* The last pass moves nothing, so labels, counts and poses agree exactly. */
bool aoresp__refit(aoresp_context *context, const leads_t *leads, fit_t *fits)
{
    const problem_t *problem = &context->problem;
    size_t count = leads->count;
    uint32_t labelling = leads->outcome == AORESP_OK ? LABELS_BY_MODEL : LABELS_NONE_FIT;
    for (size_t k = 0; k < count; k++)
        fits[k] = fit_of(&leads->leads[k]);

    for (int pass = 1;; pass++) {
        bool may_end = pass > 1 || problem->count <= LABEL_AT_ONCE;
        if (!aoresp__refit_pass(context, fits, count, may_end ? labelling : LABELS_UNTOUCHED))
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
