/* One pass of the refit kernel over all matches. */
#include <string.h>

#include "refit.h"

static refit_model_t device_model(const fit_t *fit, double unit)
{
    /* (a + b)^2 <= 2 a^2 + 2 b^2 spares the kernel a square root, where there is a shift b. */
    double slack = fit->margin.shift > 0 ? 2 : 1;
    refit_model_t model = {.motion = motion_for(fit->pose),
                           .radius = (float)fit->radius,
                           .falloff = fit->flat ? 0 : (float)(1 / (fit->radius * fit->radius)),
                           .unit = (float)unit,
                           .turn_margin = (float)(slack * fit->margin.turn * fit->margin.turn),
                           .shift_margin = (float)(slack * fit->margin.shift * fit->margin.shift)};
    return model;
}

static void add_up(const float *parts, size_t blocks, fit_t *fits, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        double *sums = fits[k].sums;
        memset(sums, 0, sizeof fits[k].sums);
        for (size_t block = 0; block < blocks; block++)
            for (size_t i = 0; i < REFIT_SUMS; i++)
                sums[i] += parts[(block * count + k) * REFIT_SUMS + i];
    }
}

bool aoresp__refit_pass(job_t job, fit_t *fits, size_t count, uint32_t gathers)
{
    input_t *input = job.input;
    workspace_t *work = job.work;
    refit_model_t models[AORESP_MAX_MODELS];
    for (size_t k = 0; k < count; k++)
        models[k] = device_model(&fits[k], job.problem->units[TARGET]);
    frame_t frame = input->frame;
    if (has_own_bounds(job.problem)) /* the samples of a search do without sigmas */
        gathers |= PASS_OWN_BOUNDS, frame.sigma = (float)job.problem->sigma;
    if (count > 1)
        aoresp__write(work->device, &work->models, models, count * sizeof *models);
    size_t teams_per_block = work->device->shape == SHAPE_GPU ? count : 1;

    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t chunk = aoresp__chunk(input, c, false);
        size_t own = blocks_of(chunk.span.count, input->block_rows);
        double cost = (1.0 + (double)count) * chunk.span.count /
                      (gathers & (PASS_THIN | PASS_MARKED) ? THINNING : 1);
        SHARE(work->device, KERNEL_REFIT, teams_for(work, own * teams_per_block, cost), cost,
              ARG_MEM(chunk.source), ARG_MEM(chunk.target), ARG_MEM(chunk.weights), ARG(chunk.span),
              ARG(frame), ARG(job.problem->kind.rigid), ARG(models[0]), ARG_BUFFER(work->models),
              ARG_UINT(count), ARG(input->block_rows), ARG(gathers), ARG_MEM(chunk.labels),
              ARG_BUFFER(work->row_marks), ARG_BUFFER(work->sums), ARG_UINT(blocks),
              ARG_BUFFER(work->counter));
        blocks += own;
        if (gathers & PASS_LABELS && !(gathers & PASS_DEFER)) /* another pass follows that one */
            aoresp__chunk_is_labelled(input, c, gathers & PASS_LAST);
    }
    aoresp__read(work->device, &work->sums, 0, work->host_sums.block,
                 blocks * count * REFIT_SUMS * sizeof(float));
    if (!aoresp__wait(work->device))
        return false;
    add_up(work->host_sums.block, blocks, fits, count);
    return true;
}
