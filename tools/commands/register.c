/* aoresp register */
#include <float.h>

#include "answer.h"
#include "commands.h"
#include "write/json.h"
#include "write/output.h"
#include "write/scans.h"

static const char HELP[] =
    "Usage: aoresp register [OPTIONS] SOURCE TARGET\n"
    "Finds the motion that lays the scan SOURCE on the scan TARGET, and refines it on all points.\n"
    "Files are text, .npy, PLY, PCD, LAS, KITTI, STL or OBJ, and - is standard input. A mesh\n"
    "stands for its surface.\n"
    "\n"
    "The problem:\n"
    "  --voxel SIZE          search the scans thinned to this (default: found from the data)\n"
    "  --axis X,Y,Z          the rotation is about this axis, as when both scans are level\n"
    "  --translation X,Y,Z   the translation is known\n"
    "  --scale               estimate a scale too, as for photogrammetry or other units\n"
    "  --guess FILE          refine and judge this 4 x 4 matrix, and search for no other\n"
    "Input:\n"
    "  --columns LIST        the coordinates' columns, by name or by number from 1\n"
    "  --transposed          the files are 3 x N\n"
    "The search:\n"
    "  --coarse              leave out the last step, on all the points\n"
    "  --seed N              chooses the samples (default 0)\n"
    "  --device SPEC         inline, an index, gpu, cpu or part of a name\n"
    "  --threads N           at most N (default: the cores that the process may use)\n"
    "  --time-limit SECONDS  end the search then, with the best so far\n"
    "Output:\n"
    "  --output FILE.ply     both scans in two colours, with the source moved\n"
    "  --plot FILE.png       a picture of them before and after\n"
    "  --transform FILE      the 4 x 4 matrix, as text\n"
    "  --json                JSON in place of the report\n"
    "  --candidates K        also list the K best distinct poses, whatever the verdict\n"
    "  --truth FILE          also give the error from what `aoresp generate` wrote\n"
    "  --repeat N            time the median of N calls, after one to warm up\n"
    "\n"
    "Exit status: 0 found, 1 no model, 2 bad usage or input, 3 device or system failure.\n";

/* The first take a text as it is. */
enum {
    OPT_COLUMNS = 256,
    OPT_DEVICE,
    OPT_OUTPUT,
    OPT_PLOT,
    OPT_TRANSFORM,
    OPT_TRUTH,
    OPT_GUESS,
    OPT_SCALE,
    OPT_COARSE,
    OPT_VOXEL,
    OPT_AXIS,
    OPT_TRANSLATION,
    OPT_TRANSPOSED,
    OPT_SEED,
    OPT_THREADS,
    OPT_TIME_LIMIT,
    OPT_JSON,
    OPT_CANDIDATES,
    OPT_REPEAT
};

static const struct option OPTIONS[] = {
    {"columns", required_argument, NULL, OPT_COLUMNS},
    {"device", required_argument, NULL, OPT_DEVICE},
    {"output", required_argument, NULL, OPT_OUTPUT},
    {"plot", required_argument, NULL, OPT_PLOT},
    {"transform", required_argument, NULL, OPT_TRANSFORM},
    {"truth", required_argument, NULL, OPT_TRUTH},
    {"voxel", required_argument, NULL, OPT_VOXEL},
    {"axis", required_argument, NULL, OPT_AXIS},
    {"translation", required_argument, NULL, OPT_TRANSLATION},
    {"transposed", no_argument, NULL, OPT_TRANSPOSED},
    {"seed", required_argument, NULL, OPT_SEED},
    {"threads", required_argument, NULL, OPT_THREADS},
    {"time-limit", required_argument, NULL, OPT_TIME_LIMIT},
    {"json", no_argument, NULL, OPT_JSON},
    {"candidates", required_argument, NULL, OPT_CANDIDATES},
    {"repeat", required_argument, NULL, OPT_REPEAT},
    {"guess", required_argument, NULL, OPT_GUESS},
    {"scale", no_argument, NULL, OPT_SCALE},
    {"coarse", no_argument, NULL, OPT_COARSE},
    {"help", no_argument, NULL, 'h'},
    /* Abbreviations that later options would have made ambiguous. */
    {"s", required_argument, NULL, OPT_SEED},
    {"co", required_argument, NULL, OPT_COLUMNS},
    {0},
};

typedef struct {
    aoresp_register_options options;
    match_files_t files;
    const char *device, *output, *plot, *transform, *truth, *guess;
    bool json;
    uint64_t candidates, repeat;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    settings_t *s = settings;
    aoresp_register_options *o = &s->options;
    const char **texts[] = {&s->files.columns, &s->device, &s->output, &s->plot,
                            &s->transform,     &s->truth,  &s->guess};
    switch (option) {
    case OPT_VOXEL:
        return option_number(name, value, DBL_MIN, DBL_MAX, &o->voxel);
    case OPT_AXIS:
        o->flags |= AORESP_AXIS;
        return option_vector(name, value, o->axis);
    case OPT_TRANSLATION:
        o->flags |= AORESP_KNOWN_TRANSLATION;
        return option_vector(name, value, o->translation);
    case OPT_SCALE:
    case OPT_COARSE:
        o->flags |= option == OPT_SCALE ? AORESP_SCALE : AORESP_COARSE;
        return true;
    case OPT_SEED:
        return option_whole(name, value, 0, UINT64_MAX, &o->seed);
    case OPT_THREADS:
        return option_whole(name, value, 1, UINT32_MAX, &o->threads);
    case OPT_TIME_LIMIT:
        return option_number(name, value, 1e-9, INFINITY, &o->time_limit);
    case OPT_CANDIDATES:
        return option_whole(name, value, 1, AORESP_MAX_CANDIDATES, &s->candidates);
    case OPT_REPEAT:
        return option_whole(name, value, 1, 1000000, &s->repeat);
    case OPT_TRANSPOSED:
    case OPT_JSON:
        *(option == OPT_JSON ? &s->json : &s->files.transposed) = true;
        return true;
    default:
        *texts[option - OPT_COLUMNS] = value;
        return true;
    }
}

static aoresp_status register_scans(const void *settings, answer_t *answer,
                                    aoresp_progress progress, void *user)
{
    const settings_t *s = settings;
    aoresp_register_options options = s->options;
    options.max_candidates = (uint32_t)s->candidates;
    options.progress = progress, options.progress_user = user;
    const matches_t *scans = answer->input;
    aoresp_surface source = surface_of(&scans->tables[0], &scans->source),
                   target = surface_of(&scans->tables[1], &scans->target);
    return aoresp_register_surfaces(answer->context, &source, &target, &options);
}

static int run(const settings_t *s, answer_t *answer)
{
    aoresp_status opened = aoresp_create(&answer->context, s->device);
    int status = opened < 0 ? complain_of(answer->context, opened)
                            : time_calls(register_scans, s, s->repeat, answer);
    if (!status && s->transform && answer->status == AORESP_OK)
        status = write_file(s->transform, put_transform, answer);
    if (!status && s->output && answer->status == AORESP_OK)
        status = write_file(s->output, put_merged_ply, answer);
    if (!status && s->plot)
        status = write_file(s->plot, put_scans_plot, answer);
    status =
        status ? status : give_answer(answer, s->json, (const char *[]){s->transform, s->output});
    aoresp_destroy(answer->context);
    return status;
}

int command_register(int argc, char **argv)
{
    settings_t s = {.options.size = sizeof s.options};
    int status = parse_options(argc, argv, OPTIONS, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (argc - optind != 2)
        return complain(EXIT_USAGE,
                        "give a SOURCE and a TARGET scan: see `aoresp register --help`");
    s.files.source = argv[optind], s.files.target = argv[optind + 1];
    double guess[16];
    s.options.guess = s.guess ? guess : NULL;
    truth_t truths[AORESP_MAX_MODELS];
    matches_t scans = {0};
    answer_t answer = {.has_translation = true,
                       .has_scale = s.options.flags & AORESP_SCALE,
                       .is_of_scans = true,
                       .lists_candidates = s.candidates > 0,
                       .truths = s.truth ? truths : NULL,
                       .input = &scans};
    status = check_files((const char *[]){s.files.source, s.files.target, s.truth, s.guess}, 4,
                         (const char *[]){s.output, s.plot, s.transform}, 3);
    status = status ? status : check_ply_name(s.output);
    if (!status && s.guess)
        status = load_pose(s.guess, guess);
    if (!status && s.truth)
        status = read_truth_json(s.truth, truths, &answer.truth_count);
    status = status ? status : load_scans(&s.files, &scans);
    status = status ? status : run(&s, &answer);
    free_matches(&scans);
    return status;
}
