/* aoresp estimate */
#include <stdlib.h>

#include "answer.h"
#include "commands.h"
#include "estimate_options.h"
#include "write/json.h"
#include "write/output.h"
#include "write/plot.h"
#include "write/residuals.h"

static aoresp_status estimate(const void *settings, answer_t *answer, aoresp_progress progress,
                              void *user)
{
    const settings_t *s = settings;
    const matches_t *matches = answer->input;
    aoresp_options options = s->options;
    options.max_models = (uint32_t)s->models;
    options.flags |= s->has_bound ? 0 : AORESP_AUTO_BOUND;
    options.flags |= matches->tables[0].is_flat ? AORESP_PLANAR : 0;
    options.progress = progress, options.progress_user = user;
    options.residuals = answer->residuals;
    return aoresp_estimate(answer->context, &matches->source, &matches->target, matches->weights,
                           &options, answer->labels);
}

static int deliver(const settings_t *s, const answer_t *answer)
{
    int status = s->labels ? write_labels(s->labels, answer->labels, answer->matches) : 0;
    if (!status && s->residuals)
        status =
            write_file(s->residuals,
                       is_npy_path(s->residuals) ? put_residuals_npy : put_residuals_csv, answer);
    if (!status && s->transform && answer->status == AORESP_OK)
        status = write_file(s->transform, put_transform, answer);
    if (!status && s->plot)
        status = write_file(s->plot, put_plot, answer);
    return status ? status : give_answer(answer, s->json, (const char *[]){s->transform, NULL});
}

static int run(const settings_t *s, const matches_t *matches, answer_t *answer)
{
    size_t count = matches->source.count;
    bool wants_residuals = s->residuals || (!s->json && count <= REPORTED_RESIDUALS),
         wants_labels = s->labels || wants_residuals;
    aoresp_context *context = NULL;
    aoresp_status opened = aoresp_create(&context, s->device);
    answer->context = context;
    answer->input = matches;
    answer->labels = wants_labels ? malloc(count * sizeof(int32_t)) : NULL;
    answer->residuals = wants_residuals ? malloc(count * sizeof(float)) : NULL;
    int status = opened < 0 ? complain_of(context, opened) : 0;
    if (!status && ((wants_labels && !answer->labels) || (wants_residuals && !answer->residuals)))
        status = out_of_memory();
    else if (!status && !(status = time_calls(estimate, s, s->repeat, answer)))
        status = deliver(s, answer);
    aoresp_destroy(context);
    free(answer->labels);
    free(answer->residuals);
    return status;
}

int command_estimate(int argc, char **argv)
{
    settings_t s;
    int status = parse_estimate_options(argc, argv, &s);
    if (status != GO_ON)
        return status;

    truth_t truths[AORESP_MAX_MODELS];
    answer_t answer = {.has_translation = s.has_translation || s.options.flags & AORESP_RIGID,
                       .has_scale = s.options.flags & AORESP_SCALE,
                       .found_bound =
                           !s.has_bound && !(s.options.flags & (AORESP_SIGMAS | AORESP_KEEP_ALL)),
                       .lists_candidates = s.options.max_candidates > 0,
                       .truths = s.truth ? truths : NULL};
    matches_t matches = {0};
    status = s.truth ? read_truth_json(s.truth, truths, &answer.truth_count) : 0;
    status = status ? status : load_matches(&s.files, &matches);
    status = status ? status : run(&s, &matches, &answer);
    free_matches(&matches);
    return status;
}
