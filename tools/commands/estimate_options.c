#include "estimate_options.h"

#include <math.h>
#include <string.h>

#include "answer.h"

static const char HELP[] =
    "Usage: aoresp estimate [OPTIONS] PAIRS\n"
    "       aoresp estimate [OPTIONS] SOURCE TARGET\n"
    "Finds R, and t, for which many rows have |target - (R source + t)| <= E.\n"
    "PAIRS has six columns: source xyz, target xyz. SOURCE and TARGET have three each, row i\n"
    "matched to row i. Points in a plane have four, or two each. Files are text, .npy, PLY,\n"
    "PCD or KITTI, and - is standard input.\n"
    "\n"
    "The problem:\n"
    "  --noise-bound E       an inlier's largest distance: about 3.5 standard deviations, or\n"
    "                        auto (default) to find it from the data\n"
    "  --sigmas FILE         each match's standard deviation, in place of a bound and weights\n"
    "  --keep-all            plain least squares on every row, with none left out\n"
    "  --models K            at most K models, strongest first (default 1)\n"
    "  --translation X,Y,Z   t is known (default 0,0,0)\n"
    "  --rigid               estimate t too\n"
    "  --scale               estimate t and a scale s too: target = s R source + t\n"
    "  --axis X,Y,Z          the rotation is about this axis\n"
    "  --directions          normalise the points; E is in radians\n"
    "Input:\n"
    "  --matches FILE        two columns of indices into SOURCE and TARGET\n"
    "  --one-based           those count from 1, as in MATLAB\n"
    "  --by-name             pair the rows of SOURCE and TARGET by their names\n"
    "  --name-column C       the same, by this column, or by two with a comma between them\n"
    "  --weights FILE        one weight for each match; 0 removes it\n"
    "  --columns LIST        the coordinates' columns, by name or by number from 1\n"
    "  --transposed          the point files are 3 x N, or 6 x N\n"
    "The search:\n"
    "  --method M            auto (default), axis-angle or joint\n"
    "  --vote-all            every match votes, and not just a sample\n"
    "  --min-inlier-share S  the weakest model worth searching for (default 0.0005)\n"
    "  --seed N              chooses the samples (default 0)\n"
    "  --device SPEC         inline, an index, gpu, cpu or part of a name\n"
    "  --threads N           at most N (default: the cores that the process may use)\n"
    "  --time-limit SECONDS  end the search then, with the best so far\n"
    "Output:\n"
    "  --json                JSON in place of the report\n"
    "  --candidates K        also list the K best distinct poses, whatever the verdict\n"
    "  --labels FILE         each row's model, or -1: int32 if FILE ends in .npy, else text\n"
    "  --residuals FILE      each match's distance from its model: CSV, or float32 .npy\n"
    "  --transform FILE      the strongest model's 4 x 4 matrix, as text\n"
    "  --plot FILE.png       a picture of the axis and angle votes\n"
    "  --truth FILE          also give the error from what `aoresp generate` wrote\n"
    "  --repeat N            time the median of N calls, after one to warm up\n"
    "\n"
    "Exit status: 0 found, 1 no model, 2 bad usage or input, 3 device or system failure.\n";

enum {
    OPT_NOISE_BOUND = 256,
    OPT_SIGMAS,
    OPT_KEEP_ALL,
    OPT_MODELS,
    OPT_TRANSLATION,
    OPT_RIGID,
    OPT_SCALE,
    OPT_AXIS,
    OPT_CANDIDATES,
    OPT_DIRECTIONS,
    OPT_MATCHES,
    OPT_ONE_BASED,
    OPT_BY_NAME,
    OPT_NAME_COLUMN,
    OPT_WEIGHTS,
    OPT_COLUMNS,
    OPT_TRANSPOSED,
    OPT_METHOD,
    OPT_VOTE_ALL,
    OPT_MIN_SHARE,
    OPT_SEED,
    OPT_DEVICE,
    OPT_THREADS,
    OPT_TIME_LIMIT,
    OPT_JSON,
    OPT_LABELS,
    OPT_RESIDUALS,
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
    {"by-name", no_argument, NULL, OPT_BY_NAME},
    {"residuals", required_argument, NULL, OPT_RESIDUALS},
    {"threads", required_argument, NULL, OPT_THREADS},
    {"time-limit", required_argument, NULL, OPT_TIME_LIMIT},
    {"sigmas", required_argument, NULL, OPT_SIGMAS},
    {"keep-all", no_argument, NULL, OPT_KEEP_ALL},
    {"name-column", required_argument, NULL, OPT_NAME_COLUMN},
    {"help", no_argument, NULL, 'h'},
    /* Abbreviations that later options would have made ambiguous. */
    {"n", required_argument, NULL, OPT_NOISE_BOUND},
    {"s", required_argument, NULL, OPT_SEED},
    {"c", required_argument, NULL, OPT_COLUMNS},
    {"re", required_argument, NULL, OPT_REPEAT},
    {0},
};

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
    case OPT_THREADS:
        return option_whole(name, value, 1, UINT32_MAX, &o->threads);
    case OPT_TIME_LIMIT:
        return option_number(name, value, 1e-9, INFINITY, &o->time_limit);
    case OPT_REPEAT:
        return option_whole(name, value, 1, 1000000, &s->repeat);
    default:
        break;
    }
    o->flags |= (option == OPT_RIGID ? AORESP_RIGID : 0) |
                (option == OPT_SCALE ? AORESP_SCALE | AORESP_RIGID : 0) |
                (option == OPT_DIRECTIONS ? AORESP_DIRECTIONS : 0) |
                (option == OPT_SIGMAS ? AORESP_SIGMAS : 0) |
                (option == OPT_KEEP_ALL ? AORESP_KEEP_ALL : 0) |
                (option == OPT_VOTE_ALL ? AORESP_VOTE_ALL : 0) |
                (option == OPT_PLOT ? AORESP_KEEP_VOTES : 0);
    s->files.by_name |= option == OPT_BY_NAME || option == OPT_NAME_COLUMN;
    s->json |= option == OPT_JSON;
    s->files.one_based |= option == OPT_ONE_BASED;
    s->files.transposed |= option == OPT_TRANSPOSED;
    const struct {
        int option;
        const char **text;
    } texts[] = {{OPT_MATCHES, &s->files.indices},
                 {OPT_WEIGHTS, &s->files.weights},
                 {OPT_SIGMAS, &s->files.sigmas},
                 {OPT_NAME_COLUMN, &s->files.name_column},
                 {OPT_COLUMNS, &s->files.columns},
                 {OPT_DEVICE, &s->device},
                 {OPT_LABELS, &s->labels},
                 {OPT_RESIDUALS, &s->residuals},
                 {OPT_TRANSFORM, &s->transform},
                 {OPT_PLOT, &s->plot},
                 {OPT_TRUTH, &s->truth}};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (option == texts[i].option)
            *texts[i].text = value;
    return true;
}

static int check_settings(const settings_t *s)
{
    const match_files_t *f = &s->files;
    const char *inputs[] = {f->source, f->target, f->indices, f->weights, f->sigmas, s->truth};
    const char *outputs[] = {s->labels, s->residuals, s->transform, s->plot};
    size_t input_count = sizeof inputs / sizeof *inputs,
           output_count = sizeof outputs / sizeof *outputs;
    if (s->has_translation && s->options.flags & AORESP_RIGID)
        return complain(EXIT_USAGE, "--%s estimates the translation: leave out it or --translation",
                        s->options.flags & AORESP_SCALE ? "scale" : "rigid");
    if (f->sigmas && (f->weights || s->has_bound))
        return complain(EXIT_USAGE, "--sigmas gives each match its own %s: leave out it or --%s",
                        f->weights ? "weight" : "bound", f->weights ? "weights" : "noise-bound");
    if (f->indices && !f->target)
        return complain(EXIT_USAGE, "--matches needs a SOURCE and a TARGET file to index into");
    if (f->by_name && (!f->target || f->indices))
        return complain(
            EXIT_USAGE,
            "--by-name pairs the rows of a SOURCE and a TARGET file, in place of --matches");
    if (f->one_based && !f->indices)
        return complain(EXIT_USAGE,
                        "--one-based is about the indices of --matches, which is not given");
    return check_files(inputs, input_count, outputs, output_count);
}

int parse_estimate_options(int argc, char **argv, settings_t *settings)
{
    *settings = (settings_t){.options = {.size = sizeof(aoresp_options)}};
    int status = parse_options(argc, argv, OPTIONS, HELP, take_option, settings);
    if (status != GO_ON)
        return status;
    if (argc - optind < 1 || argc - optind > 2)
        return complain(
            EXIT_USAGE,
            "give one file of pairs, or a SOURCE and a TARGET: see `aoresp estimate --help`");
    settings->files.source = argv[optind];
    settings->files.target = argv[optind + 1];
    status = check_settings(settings);
    return status ? status : GO_ON;
}
