/* aoresp estimate */
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "matches.h"
#include "output.h"
#include "plot.h"

static const char HELP[] =
    "Usage: aoresp estimate [OPTIONS] PAIRS\n"
    "       aoresp estimate [OPTIONS] SOURCE TARGET\n"
    "Finds R, and t, for which many rows have |target - (R source + t)| <= E.\n"
    "PAIRS has six columns: source xyz, target xyz. SOURCE and TARGET have three each, row i\n"
    "matched to row i. Files are text, .npy, PLY or PCD, and - is standard input.\n"
    "\n"
    "The problem:\n"
    "  --noise-bound E       an inlier's largest distance: about 3.5 standard deviations, or\n"
    "                        auto (default) to find it from the data\n"
    "  --models K            at most K models, strongest first (default 1)\n"
    "  --translation X,Y,Z   t is known (default 0,0,0)\n"
    "  --rigid               estimate t too\n"
    "  --scale               estimate t and a scale s too: target = s R source + t\n"
    "  --axis X,Y,Z          the rotation is about this axis\n"
    "  --directions          normalise the points; E is in radians\n"
    "Input:\n"
    "  --matches FILE        two columns of indices into SOURCE and TARGET\n"
    "  --one-based           those count from 1, as in MATLAB\n"
    "  --weights FILE        one weight for each match; 0 removes it\n"
    "  --columns LIST        the coordinates' columns, by name or by number from 1\n"
    "  --transposed          the point files are 3 x N, or 6 x N\n"
    "The search:\n"
    "  --method M            auto (default), axis-angle or joint\n"
    "  --vote-all            every match votes, and not just a sample\n"
    "  --min-inlier-share S  the weakest model worth searching for (default 0.0005)\n"
    "  --seed N              chooses the samples (default 0)\n"
    "  --device SPEC         inline, an index, gpu, cpu or part of a name\n"
    "Output:\n"
    "  --json                JSON in place of the report\n"
    "  --candidates K        also list the K best distinct poses, whatever the verdict\n"
    "  --labels FILE         each row's model, or -1: int32 if FILE ends in .npy, else text\n"
    "  --transform FILE      the strongest model's 4 x 4 matrix, as text\n"
    "  --plot FILE.png       a picture of the axis and angle votes\n"
    "  --truth FILE          also give the error from what `aoresp generate` wrote\n"
    "  --repeat N            time the median of N calls, after one to warm up\n"
    "\n"
    "Exit status: 0 found, 1 no model, 2 bad usage or input, 3 device or system failure.\n";

enum {
    OPT_NOISE_BOUND = 256,
    OPT_MODELS,
    OPT_TRANSLATION,
    OPT_RIGID,
    OPT_SCALE,
    OPT_AXIS,
    OPT_CANDIDATES,
    OPT_DIRECTIONS,
    OPT_MATCHES,
    OPT_ONE_BASED,
    OPT_WEIGHTS,
    OPT_COLUMNS,
    OPT_TRANSPOSED,
    OPT_METHOD,
    OPT_VOTE_ALL,
    OPT_MIN_SHARE,
    OPT_SEED,
    OPT_DEVICE,
    OPT_JSON,
    OPT_LABELS,
    OPT_TRANSFORM,
    OPT_PLOT,
    OPT_TRUTH,
    OPT_REPEAT
};

static const struct option OPTIONS[] = {
    {"noise-bound", required_argument, NULL, OPT_NOISE_BOUND},
    {"models", required_argument, NULL, OPT_MODELS},
    {"translation", required_argument, NULL, OPT_TRANSLATION},
    {"rigid", no_argument, NULL, OPT_RIGID},
    {"scale", no_argument, NULL, OPT_SCALE},
    {"axis", required_argument, NULL, OPT_AXIS},
    {"candidates", required_argument, NULL, OPT_CANDIDATES},
    {"directions", no_argument, NULL, OPT_DIRECTIONS},
    {"matches", required_argument, NULL, OPT_MATCHES},
    {"one-based", no_argument, NULL, OPT_ONE_BASED},
    {"weights", required_argument, NULL, OPT_WEIGHTS},
    {"columns", required_argument, NULL, OPT_COLUMNS},
    {"transposed", no_argument, NULL, OPT_TRANSPOSED},
    {"method", required_argument, NULL, OPT_METHOD},
    {"vote-all", no_argument, NULL, OPT_VOTE_ALL},
    {"min-inlier-share", required_argument, NULL, OPT_MIN_SHARE},
    {"seed", required_argument, NULL, OPT_SEED},
    {"device", required_argument, NULL, OPT_DEVICE},
    {"json", no_argument, NULL, OPT_JSON},
    {"labels", required_argument, NULL, OPT_LABELS},
    {"transform", required_argument, NULL, OPT_TRANSFORM},
    {"plot", required_argument, NULL, OPT_PLOT},
    {"truth", required_argument, NULL, OPT_TRUTH},
    {"repeat", required_argument, NULL, OPT_REPEAT},
    {"help", no_argument, NULL, 'h'},
    {0},
};

typedef struct {
    aoresp_options options;
    match_files_t files;
    const char *device, *labels, *transform, *plot, *truth;
    bool has_bound, has_translation, json;
    uint64_t models, repeat;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    settings_t *s = settings;
    aoresp_options *o = &s->options;
    switch (option) {
    case OPT_NOISE_BOUND: /* the library knows its range */
        s->has_bound = strcmp(value, "auto") != 0;
        o->noise_bound = 0;
        return !s->has_bound || option_number(name, value, -INFINITY, INFINITY, &o->noise_bound);
    case OPT_TRANSLATION:
        s->has_translation = true;
        return option_vector(name, value, o->translation);
    case OPT_AXIS:
        o->flags |= AORESP_AXIS;
        return option_vector(name, value, o->axis);
    case OPT_CANDIDATES:
        return option_whole(name, value, 1, AORESP_MAX_CANDIDATES, &o->max_candidates);
    case OPT_MODELS:
        return option_whole(name, value, 1, AORESP_MAX_MODELS, &s->models);
    case OPT_METHOD:
        return option_method(name, value, &o->method);
    case OPT_MIN_SHARE:
        return option_number(name, value, 0.0001, 1, &o->min_inlier_share);
    case OPT_SEED:
        return option_whole(name, value, 0, UINT64_MAX, &o->seed);
    case OPT_REPEAT:
        return option_whole(name, value, 1, 1000000, &s->repeat);
    default:
        break;
    }
    o->flags |= (option == OPT_RIGID ? AORESP_RIGID : 0) |
                (option == OPT_SCALE ? AORESP_SCALE | AORESP_RIGID : 0) |
                (option == OPT_DIRECTIONS ? AORESP_DIRECTIONS : 0) |
                (option == OPT_VOTE_ALL ? AORESP_VOTE_ALL : 0) |
                (option == OPT_PLOT ? AORESP_KEEP_VOTES : 0);
    s->json |= option == OPT_JSON;
    s->files.one_based |= option == OPT_ONE_BASED;
    s->files.transposed |= option == OPT_TRANSPOSED;
    const struct {
        int option;
        const char **text;
    } texts[] = {{OPT_MATCHES, &s->files.indices},
                 {OPT_WEIGHTS, &s->files.weights},
                 {OPT_COLUMNS, &s->files.columns},
                 {OPT_DEVICE, &s->device},
                 {OPT_LABELS, &s->labels},
                 {OPT_TRANSFORM, &s->transform},
                 {OPT_PLOT, &s->plot},
                 {OPT_TRUTH, &s->truth}};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (option == texts[i].option)
            *texts[i].text = value;
    return true;
}

static size_t count_dashes(const char *const *paths, size_t count)
{
    size_t dashes = 0;
    for (size_t i = 0; i < count; i++)
        dashes += paths[i] && strcmp(paths[i], "-") == 0;
    return dashes;
}

static int check_settings(const settings_t *s)
{
    const match_files_t *f = &s->files;
    const char *inputs[] = {f->source, f->target, f->indices, f->weights, s->truth};
    const char *outputs[] = {s->labels, s->transform, s->plot};
    size_t input_count = sizeof inputs / sizeof *inputs,
           output_count = sizeof outputs / sizeof *outputs;
    if (s->has_translation && s->options.flags & AORESP_RIGID)
        return complain(EXIT_USAGE, "--%s estimates the translation: leave out it or --translation",
                        s->options.flags & AORESP_SCALE ? "scale" : "rigid");
    if (f->indices && !f->target)
        return complain(EXIT_USAGE, "--matches needs a SOURCE and a TARGET file to index into");
    if (f->one_based && !f->indices)
        return complain(EXIT_USAGE,
                        "--one-based is about the indices of --matches, which is not given");
    if (count_dashes(inputs, input_count) > 1)
        return complain(EXIT_USAGE, "only one input can be standard input");
    if (count_dashes(outputs, output_count) > 0)
        return complain(EXIT_USAGE,
                        "standard output carries the result: give the other outputs a file's name");
    return check_outputs(outputs, output_count, inputs, input_count);
}

static int show_progress(void *meter, double fraction)
{
    meter_show(meter, "searching", fraction);
    return 0;
}

static int solve(aoresp_context *context, const settings_t *s, const matches_t *matches,
                 int32_t *labels, answer_t *answer)
{
    double *times = malloc((s->repeat + 1) * sizeof *times);
    if (!times)
        return out_of_memory();
    meter_t meter = meter_start();
    aoresp_options options = s->options;
    options.max_models = (uint32_t)s->models;
    options.flags |= s->has_bound ? 0 : AORESP_AUTO_BOUND;
    options.progress = isfinite(meter.started) ? show_progress : NULL;
    options.progress_user = &meter;
    size_t calls = 0;
    for (; calls <= s->repeat && answer->status >= 0; calls++) {
        double start = seconds_now();
        answer->status = aoresp_estimate(context, &matches->source, &matches->target,
                                         matches->weights, &options, labels);
        times[calls] = seconds_now() - start;
    }
    meter_clear(&meter);
    if (answer->status >= 0 && *aoresp_fallback_reason(context))
        complain(0, "this large job ran on one core, without OpenCL: %s",
                 aoresp_fallback_reason(context));
    size_t warm_ups = calls > 1;
    answer->milliseconds = 1e3 * median_of(times + warm_ups, calls - warm_ups);
    free(times);
    return answer->status < 0 ? complain_of(context, answer->status) : 0;
}

static int deliver(const settings_t *s, const answer_t *answer, const int32_t *labels)
{
    int status = s->labels ? write_labels(s->labels, labels, answer->matches) : 0;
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
    /* A warning without a model is the message itself. */
    return aoresp_get_warning(answer->context, 0)
               ? EXIT_NO_MODEL
               : complain(EXIT_NO_MODEL, "%s", aoresp_message(answer->context));
}

static int run(const settings_t *s, const matches_t *matches, answer_t *answer)
{
    aoresp_context *context = NULL;
    int32_t *labels = s->labels ? malloc(matches->source.count * sizeof *labels) : NULL;
    if (s->labels && !labels)
        return out_of_memory();
    aoresp_status opened = aoresp_create(&context, s->device);
    answer->context = context;
    answer->matches = matches->source.count;
    int status =
        opened < 0 ? complain_of(context, opened) : solve(context, s, matches, labels, answer);
    status = status ? status : deliver(s, answer, labels);
    aoresp_destroy(context);
    free(labels);
    return status;
}

int command_estimate(int argc, char **argv)
{
    settings_t s = {.options = {.size = sizeof(aoresp_options)}};
    int status = parse_options(argc, argv, OPTIONS, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (argc - optind < 1 || argc - optind > 2)
        return complain(
            EXIT_USAGE,
            "give one file of pairs, or a SOURCE and a TARGET: see `aoresp estimate --help`");
    s.files.source = argv[optind];
    s.files.target = argv[optind + 1];

    truth_t truths[AORESP_MAX_MODELS];
    answer_t answer = {.has_translation = s.has_translation || s.options.flags & AORESP_RIGID,
                       .has_scale = s.options.flags & AORESP_SCALE,
                       .found_bound = !s.has_bound,
                       .lists_candidates = s.options.max_candidates > 0,
                       .truths = s.truth ? truths : NULL};
    matches_t matches = {0};
    status = check_settings(&s);
    if (!status && s.truth)
        status = read_truth_json(s.truth, truths, &answer.truth_count);
    status = status ? status : load_matches(&s.files, &matches);
    status = status ? status : run(&s, &matches, &answer);
    free_matches(&matches);
    return status;
}
