/* aoresp estimate */
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "estimate_options.h"
#include "write/json.h"
#include "write/output.h"
#include "write/plot.h"
#include "write/residuals.h"

static int show_progress(void *meter, double fraction)
{
    meter_show(meter, "searching", fraction);
    return 0;
}

static int solve(aoresp_context *context, const settings_t *s, answer_t *answer)
{
    const matches_t *matches = answer->input;
    double *times = malloc((s->repeat + 1) * sizeof *times);
    if (!times)
        return out_of_memory();
    meter_t meter = meter_start();
    aoresp_options options = s->options;
    options.max_models = (uint32_t)s->models;
    options.flags |= s->has_bound ? 0 : AORESP_AUTO_BOUND;
    options.flags |= matches->tables[0].is_flat ? AORESP_PLANAR : 0;
    options.progress = isfinite(meter.started) ? show_progress : NULL;
    options.progress_user = &meter;
    options.residuals = answer->residuals;
    size_t calls = 0;
    for (; calls <= s->repeat && answer->status >= 0; calls++) {
        double start = seconds_now();
        answer->status = aoresp_estimate(context, &matches->source, &matches->target,
                                         matches->weights, &options, answer->labels);
        times[calls] = seconds_now() - start;
    }
    meter_clear(&meter);
    if (answer->status >= 0 && *aoresp_fallback_reason(context))
        complain(0, "this job ran inline, and not on the GPU: %s", aoresp_fallback_reason(context));
    size_t warm_ups = calls > 1;
    answer->milliseconds = 1e3 * median_of(times + warm_ups, calls - warm_ups);
    free(times);
    return answer->status < 0 ? complain_of(context, answer->status) : 0;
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
    if (!status)
        status = write_file("-", s->json ? put_answer_json : put_report, answer);
    fflush(stdout);
    const aoresp_warning *warning = NULL;
    for (size_t k = 0; !status && (warning = aoresp_get_warning(answer->context, k)); k++)
        complain(0, "warning: %s: %s", warning->name, warning->message);
    if (status || answer->status == AORESP_OK)
        return status;
    if (s->transform)
        complain(0, "%s was not written, since there is no model", s->transform);
    /* A warning that names the cause is the message itself. */
    const char *message = aoresp_message(answer->context);
    warning = aoresp_get_warning(answer->context, 0);
    return warning && strcmp(warning->message, message) == 0
               ? EXIT_NO_MODEL
               : complain(EXIT_NO_MODEL, "%s", message);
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
    answer->matches = count;
    answer->labels = wants_labels ? malloc(count * sizeof(int32_t)) : NULL;
    answer->residuals = wants_residuals ? malloc(count * sizeof(float)) : NULL;
    int status = opened < 0 ? complain_of(context, opened) : 0;
    if (!status && ((wants_labels && !answer->labels) || (wants_residuals && !answer->residuals)))
        status = out_of_memory();
    else if (!status && !(status = solve(context, s, answer)))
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
