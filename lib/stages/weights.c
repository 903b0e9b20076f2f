#include "weights.h"

#include <float.h>

bool aoresp__survey_weights(problem_t *problem, input_t *input, workspace_t *work)
{
    if (!input->has_weights)
        return !has_flag(problem, AORESP_SIGMAS) ||
               aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                            "the flags have AORESP_SIGMAS, but there are none: pass them in place "
                            "of the weights");
    bool are_sigmas = has_flag(problem, AORESP_SIGMAS);
    float least = are_sigmas ? FLT_MIN : 0;
    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t chunk = aoresp__chunk(input, c, true);
        size_t teams = blocks_of(chunk.span.count, input->block_rows);
        SHARE(work->device, KERNEL_SURVEY_WEIGHTS, teams, chunk.span.count, ARG_MEM(chunk.weights),
              ARG(chunk.span), ARG(input->block_rows), ARG(least), ARG_BUFFER(work->sums),
              ARG_UINT(blocks));
        blocks += teams;
    }
    const weight_survey_t *surveys = work->host_sums.block;
    aoresp__read(work->device, &work->sums, 0, work->host_sums.block, blocks * sizeof *surveys);
    if (!aoresp__wait(work->device))
        return false;

    double sum = 0, positive = 0;
    for (size_t b = 0; b < blocks; b++) {
        if (surveys[b].first_bad != UINT32_MAX)
            return aoresp__fail(
                problem->fault, AORESP_ERROR_ARGUMENT, "the %s of match %u (counting from 0) is %s",
                are_sigmas ? "sigma" : "weight", surveys[b].first_bad,
                are_sigmas
                    ? "not positive and finite: give its standard deviation, or leave the match out"
                    : "negative, NaN or infinite: use 0 to remove a match");
        sum += surveys[b].sum;
        positive += surveys[b].positive;
    }
    if (are_sigmas) /* the search does without them */
        return true;
    if (positive < (double)minimal_set(problem))
        return aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                            "too few matches have a weight above 0 (%.0f): at least %zu must",
                            positive, minimal_set(problem));
    double scale = positive / sum;
    if (!(scale >= FLT_MIN && scale <= FLT_MAX))
        return aoresp__fail(
            problem->fault, AORESP_ERROR_ARGUMENT,
            "the weights are too large or too small to add up in floats: scale them "
            "to about 1");
    input->frame.weight_scale = (float)scale;
    problem->has_weights = true;
    return true;
}
