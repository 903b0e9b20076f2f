#include "answer.h"

#include <stdlib.h>
#include <string.h>

#include "write/json.h"
#include "write/output.h"

static int show_progress(void *meter, double fraction)
{
    meter_show(meter, "searching", fraction);
    return 0;
}

int tell_of_call(const aoresp_context *context, aoresp_status status)
{
    if (status >= 0 && *aoresp_fallback_reason(context))
        complain(0, "this job ran inline, and not on the GPU: %s", aoresp_fallback_reason(context));
    return status < 0 ? complain_of(context, status) : 0;
}

int time_calls(call_t call, const void *settings, size_t repeat, answer_t *answer)
{
    const aoresp_context *context = answer->context;
    double *times = malloc((repeat + 1) * sizeof *times);
    if (!times)
        return out_of_memory();
    meter_t meter = meter_start();
    size_t calls = 0;
    for (; calls <= repeat && answer->status >= 0; calls++) {
        double start = seconds_now();
        answer->status =
            call(settings, answer, isfinite(meter.started) ? show_progress : NULL, &meter);
        times[calls] = seconds_now() - start;
    }
    meter_clear(&meter);
    size_t warm_ups = calls > 1;
    answer->milliseconds = 1e3 * median_of(times + warm_ups, calls - warm_ups);
    answer->matches = aoresp_match_count(context);
    free(times);
    return tell_of_call(context, answer->status);
}

int tell_of_outcome(const aoresp_context *context, aoresp_status status)
{
    const aoresp_warning *warning = NULL;
    fflush(stdout);
    for (size_t k = 0; (warning = aoresp_get_warning(context, k)); k++)
        complain(0, "warning: %s: %s", warning->name, warning->message);
    if (status == AORESP_OK)
        return EXIT_FOUND;
    /* A warning that names the cause is the message itself. */
    const char *message = aoresp_message(context);
    warning = aoresp_get_warning(context, 0);
    return warning && strcmp(warning->message, message) == 0
               ? EXIT_NO_MODEL
               : complain(EXIT_NO_MODEL, "%s", message);
}

int give_answer(const answer_t *answer, bool as_json, const char *const unwritten[2])
{
    int status = write_file("-", as_json ? put_answer_json : put_report, answer);
    fflush(stdout);
    for (size_t k = 0; k < 2 && !status && answer->status != AORESP_OK; k++)
        if (unwritten[k])
            complain(0, "%s was not written, since there is no model", unwritten[k]);
    return status ? status : tell_of_outcome(answer->context, answer->status);
}

static size_t count_dashes(const char *const *paths, size_t count)
{
    size_t dashes = 0;
    for (size_t i = 0; i < count; i++)
        dashes += paths[i] && strcmp(paths[i], "-") == 0;
    return dashes;
}

int check_files(const char *const *inputs, size_t input_count, const char *const *outputs,
                size_t output_count)
{
    if (count_dashes(inputs, input_count) > 1)
        return complain(EXIT_USAGE, "only one input can be standard input");
    if (count_dashes(outputs, output_count) > 0)
        return complain(EXIT_USAGE,
                        "standard output carries the result: give the other outputs a file's name");
    return check_outputs(outputs, output_count, inputs, input_count);
}
