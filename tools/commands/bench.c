/* aoresp bench */
#include "bench/tally.h"
#include "commands.h"

static const char HELP[] =
    "Usage: aoresp bench [OPTIONS] [EXPERIMENT...]\n"
    "Measures success, error and warm time together. Without arguments it runs all four of:\n"
    "\n"
    "  outliers          100000 matches, from 10 % to 99.9 % outliers\n"
    "  size              90 % outliers, from 1000 to 1000000 matches\n"
    "  models-outliers   the same two with several rotations\n"
    "  models-size\n"
    "\n"
    "  --pairs FOLDER    real pairs, as listed in FOLDER/pairs.tsv\n"
    "  --trials N        scenes for each row (default 200)\n"
    "  --max-matches N   leave out larger scenes\n"
    "  --models K        how many are several (default 3)\n"
    "  --csv             CSV in place of the table\n"
    "  --profile         add the mean time in each kernel\n"
    "  --strict          an answer with a warning is neither vouched for nor wrong\n"
    "  --auto-bound      find the noise bound from the data\n"
    "  --rigid, --scale, --axis X,Y,Z, --method M, --vote-all, --seed N, --device SPEC\n"
    "                    as for estimate\n"
    "\n"
    "solved: every true model was found, if only as a best guess, within 1 degree. For real\n"
    "pairs that is 10 degrees, or with --rigid 15 degrees and 3 noise bounds. vouched: solved\n"
    "with the status ok. wrong: the status ok, but not solved. Error and time are medians.\n";

enum {
    OPT_PAIRS = 256,
    OPT_TRIALS,
    OPT_MAX_MATCHES,
    OPT_MODELS,
    OPT_CSV,
    OPT_PROFILE,
    OPT_RIGID,
    OPT_SCALE,
    OPT_AXIS,
    OPT_AUTO_BOUND,
    OPT_STRICT,
    OPT_METHOD,
    OPT_VOTE_ALL,
    OPT_SEED,
    OPT_DEVICE
};

/* The lowest bit sweeps the size, and the next asks for several models. */
static const char *const EXPERIMENTS[] = {"outliers", "size", "models-outliers", "models-size",
                                          NULL};
enum { EXPERIMENT_COUNT = 4 };

typedef struct {
    bench_t bench;
    const char *pairs, *device;
    uint64_t models;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    settings_t *s = settings;
    bench_t *b = &s->bench;
    switch (option) {
    case OPT_TRIALS:
        return option_whole(name, value, 1, 1000000, &b->trials);
    case OPT_MAX_MATCHES:
        return option_whole(name, value, 1000, AORESP_MAX_MATCHES, &b->max_matches);
    case OPT_MODELS:
        return option_whole(name, value, 2, AORESP_MAX_MODELS, &s->models);
    case OPT_METHOD:
        return option_method(name, value, &b->options.method);
    case OPT_SEED:
        return option_whole(name, value, 0, UINT64_MAX, &b->options.seed);
    case OPT_AXIS:
        b->options.flags |= AORESP_AXIS;
        return option_axis(name, value, b->options.axis);
    case OPT_PAIRS:
    case OPT_DEVICE:
        *(option == OPT_PAIRS ? &s->pairs : &s->device) = value;
        return true;
    default:
        b->strict |= option == OPT_STRICT;
        b->csv |= option == OPT_CSV;
        b->profile |= option == OPT_PROFILE;
        b->options.flags |= option == OPT_RIGID        ? AORESP_RIGID
                            : option == OPT_SCALE      ? AORESP_SCALE | AORESP_RIGID
                            : option == OPT_AUTO_BOUND ? AORESP_AUTO_BOUND
                            : option == OPT_VOTE_ALL   ? AORESP_VOTE_ALL
                                                       : 0;
        return true;
    }
}

static int run_row(bench_t *bench, const char *name, size_t count, size_t models, double outliers)
{
    tally_t tally;
    int status = tally_begin(&tally, name, models, bench->trials);
    for (uint64_t i = 0; i < bench->trials && !status; i++) {
        status = tally_synthetic(bench, &tally, count, outliers, i);
        meter_show(&bench->meter, name, (double)(i + 1) / (double)bench->trials);
    }
    return tally_end(bench, &tally, status);
}

static int run_experiment(settings_t *s, size_t experiment)
{
    static const double rates[] = {0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999};
    static const size_t sizes[] = {1000, 10000, 100000, 1000000};
    bool by_size = experiment & 1, several = experiment & 2;
    /* At the last rate, each of several models would be below the floor of the search. */
    size_t rows = by_size ? sizeof sizes / sizeof *sizes : sizeof rates / sizeof *rates - several;
    size_t fixed_size = s->bench.max_matches < 100000 ? s->bench.max_matches : 100000;
    int status = 0;
    for (size_t i = 0; i < rows && !status && !(by_size && sizes[i] > s->bench.max_matches); i++)
        status = run_row(&s->bench, EXPERIMENTS[experiment], by_size ? sizes[i] : fixed_size,
                         several ? s->models : 1, by_size ? 0.9 : rates[i]);
    return status;
}

int command_bench(int argc, char **argv)
{
    static const struct option options[] = {
        {"pairs", required_argument, NULL, OPT_PAIRS},
        {"trials", required_argument, NULL, OPT_TRIALS},
        {"max-matches", required_argument, NULL, OPT_MAX_MATCHES},
        {"models", required_argument, NULL, OPT_MODELS},
        {"csv", no_argument, NULL, OPT_CSV},
        {"profile", no_argument, NULL, OPT_PROFILE},
        {"rigid", no_argument, NULL, OPT_RIGID},
        {"method", required_argument, NULL, OPT_METHOD},
        {"vote-all", no_argument, NULL, OPT_VOTE_ALL},
        {"seed", required_argument, NULL, OPT_SEED},
        {"device", required_argument, NULL, OPT_DEVICE},
        {"scale", no_argument, NULL, OPT_SCALE},
        {"axis", required_argument, NULL, OPT_AXIS},
        {"strict", no_argument, NULL, OPT_STRICT},
        {"auto-bound", no_argument, NULL, OPT_AUTO_BOUND},
        {"help", no_argument, NULL, 'h'},
        {"s", required_argument, NULL,
         OPT_SEED}, /* an abbreviation that later options must not take */

        {0}};
    settings_t s = {.bench = {.options = {.size = sizeof(aoresp_options)},
                              .trials = 200,
                              .max_matches = AORESP_MAX_MATCHES},
                    .models = 3};
    int status = parse_options(argc, argv, options, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    bool wanted[EXPERIMENT_COUNT] = {false}, all = optind == argc && !s.pairs;
    for (int i = optind; i < argc; i++) {
        size_t experiment = 0;
        if (!option_word("experiment", argv[i], EXPERIMENTS, &experiment))
            return EXIT_USAGE;
        wanted[experiment] = true;
    }

    s.bench.meter = meter_start();
    aoresp_status opened = aoresp_create(&s.bench.context, s.device);
    status = opened < 0 ? complain_of(s.bench.context, opened) : 0;
    for (size_t experiment = 0; experiment < EXPERIMENT_COUNT && !status; experiment++)
        status = all || wanted[experiment] ? run_experiment(&s, experiment) : 0;
    if (!status && s.pairs)
        status = bench_pairs(&s.bench, s.pairs);
    aoresp_destroy(s.bench.context);
    return status;
}
