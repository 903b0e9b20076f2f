/* aoresp register */
#include "answer.h"
#include "commands.h"
#include "scan_options.h"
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

enum {
    OPT_TRUTH = SCAN_OPTIONS_END,
    OPT_GUESS,
    OPT_SCALE,
    OPT_TRANSLATION,
    OPT_CANDIDATES,
    OPT_REPEAT
};

static const struct option OPTIONS[] = {
    SCAN_OPTIONS,
    {"transform", required_argument, NULL, OPT_TRANSFORM},
    {"truth", required_argument, NULL, OPT_TRUTH},
    {"guess", required_argument, NULL, OPT_GUESS},
    {"scale", no_argument, NULL, OPT_SCALE},
    {"translation", required_argument, NULL, OPT_TRANSLATION},
    {"candidates", required_argument, NULL, OPT_CANDIDATES},
    {"repeat", required_argument, NULL, OPT_REPEAT},
    /* Abbreviations that later options would have made ambiguous. */
    {"s", required_argument, NULL, OPT_SEED},
    {"co", required_argument, NULL, OPT_COLUMNS},
    {0},
};

typedef struct {
    scan_settings_t shared;
    const char *truth, *guess;
    uint64_t candidates, repeat;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    settings_t *s = settings;
    aoresp_register_options *o = &s->shared.options;
    switch (option) {
    case OPT_TRUTH:
    case OPT_GUESS:
        *(option == OPT_TRUTH ? &s->truth : &s->guess) = value;
        return true;
    case OPT_SCALE:
        o->flags |= AORESP_SCALE;
        return true;
    case OPT_TRANSLATION:
        o->flags |= AORESP_KNOWN_TRANSLATION;
        return option_vector(name, value, o->translation);
    case OPT_CANDIDATES:
        return option_whole(name, value, 1, AORESP_MAX_CANDIDATES, &s->candidates);
    case OPT_REPEAT:
        return option_whole(name, value, 1, 1000000, &s->repeat);
    default:
        return take_scan_option(&s->shared, option, name, value);
    }
}

static aoresp_status register_scans(const void *settings, answer_t *answer,
                                    aoresp_progress progress, void *user)
{
    const settings_t *s = settings;
    aoresp_register_options options = s->shared.options;
    options.max_candidates = (uint32_t)s->candidates;
    options.progress = progress, options.progress_user = user;
    const matches_t *scans = answer->input;
    aoresp_surface source = surface_of(&scans->tables[0], &scans->source),
                   target = surface_of(&scans->tables[1], &scans->target);
    return aoresp_register_surfaces(answer->context, &source, &target, &options);
}

static int run(const settings_t *settings, answer_t *answer)
{
    const scan_settings_t *s = &settings->shared;
    aoresp_status opened = aoresp_create(&answer->context, s->device);
    int status = opened < 0 ? complain_of(answer->context, opened)
                            : time_calls(register_scans, settings, settings->repeat, answer);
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
    settings_t s = {.shared.options.size = sizeof s.shared.options};
    scan_settings_t *shared = &s.shared;
    int status = parse_options(argc, argv, OPTIONS, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (argc - optind != 2)
        return complain(EXIT_USAGE,
                        "give a SOURCE and a TARGET scan: see `aoresp register --help`");
    shared->files.source = argv[optind], shared->files.target = argv[optind + 1];
    double guess[16];
    shared->options.guess = s.guess ? guess : NULL;
    truth_t truths[AORESP_MAX_MODELS];
    matches_t scans = {0};
    answer_t answer = {.has_translation = true,
                       .has_scale = shared->options.flags & AORESP_SCALE,
                       .is_of_scans = true,
                       .lists_candidates = s.candidates > 0,
                       .truths = s.truth ? truths : NULL,
                       .input = &scans};
    status =
        check_files((const char *[]){shared->files.source, shared->files.target, s.truth, s.guess},
                    4, (const char *[]){shared->output, shared->plot, shared->transform}, 3);
    status = status ? status : check_ply_name(shared->output);
    if (!status && s.guess)
        status = load_pose(s.guess, guess);
    if (!status && s.truth)
        status = read_truth_json(s.truth, truths, &answer.truth_count);
    status = status ? status : load_scans(&shared->files, &scans);
    status = status ? status : run(&s, &answer);
    free_matches(&scans);
    return status;
}
