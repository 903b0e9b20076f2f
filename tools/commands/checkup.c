/* aoresp checkup */
#include <stdlib.h>
#include <string.h>

#include "bench/tally.h"
#include "commands.h"
#include "device/device.h"

static const char HELP[] =
    "Usage: aoresp checkup [--device SPEC] [--quick]\n"
    "Runs the self-test on an OpenCL device, then times it beside the inline device. Prints\n"
    "Markdown that is fit to send to the maintainers.\n"
    "\n"
    "  --device SPEC   an index, gpu, cpu or part of a name (default: the best)\n"
    "  --quick         only the smallest scenes\n"
    "\n"
    "Exit status: 0 if the device passed every check and solved every scene, else 3.\n";

typedef struct {
    const char *name;
    size_t count, models;
    double outliers;
    uint32_t flags;
} row_t;

static const row_t ROWS[] = {{"rotation", 1000, 1, 0.9, 0},
                             {"rigid", 5000, 1, 0.98, AORESP_RIGID},
                             {"rigid", 100000, 1, 0.99, AORESP_RIGID},
                             {"5 rotations", 100000, 5, 0.99, 0},
                             {"rotation", 1000000, 1, 0.9, 0},
                             {"rotation", 1000000, 1, 0.99, 0},
                             {"rotation", 1000000, 1, 0.999, 0},
                             {"every match votes", 1000000, 1, 0.9, AORESP_VOTE_ALL},
                             {"rotation", 10000000, 1, 0.9, 0}};

enum { TRIALS = 3, QUICK_ROWS = 2 };

static void print_heading(const aoresp_context *context, double seconds)
{
    aoresp_device_info info = {.size = sizeof info};
    bool listed = false;
    for (size_t k = 0; !listed && aoresp_describe_device(k, &info) == AORESP_OK; k++)
        listed = strcmp(info.name, aoresp_device_name(context)) == 0;
    printf("- aoresp %s\n- device: ", aoresp_version());
    if (listed) {
        print_device(&info);
    } else {
        print_safely(stdout, aoresp_device_name(context));
        putchar('\n');
    }
    printf("- opened in %.2f s\n", seconds);
}

/* Prints the median time and the scenes solved, and counts those that were not. */
static int time_row(aoresp_context *context, const row_t *row, size_t *unsolved)
{
    bench_t bench = {.context = context,
                     .options = {.size = sizeof(aoresp_options), .flags = row->flags},
                     .trials = TRIALS};
    tally_t tally;
    int status = tally_begin(&tally, row->name, row->models, TRIALS);
    for (uint64_t i = 0; i < TRIALS && !status; i++)
        status = tally_synthetic(&bench, &tally, row->count, row->outliers, i);
    if (!status)
        printf(" %.3f | %zu of %d |", median_of(tally.times, TRIALS), tally.vouched, TRIALS);
    *unsolved += TRIALS - tally.vouched;
    tally_free(&tally);
    return status;
}

static int check_and_time(aoresp_context *device, aoresp_context *built_in, bool quick)
{
    checks_t checks = {0};
    size_t unsolved = 0, ignored = 0;
    int status = 0;
    run_checks(device, quick, true, &checks);
    printf("- self-test: %zu passed, %zu failed\n\n| scene | matches | outliers | device, ms | "
           "solved |",
           checks.passed, checks.failed);
    if (built_in)
        printf(" %s, ms | solved |", aoresp_device_name(built_in));
    printf("\n|---|--:|--:|--:|--:|%s\n", built_in ? "--:|--:|" : "");
    for (size_t k = 0; k < (quick ? QUICK_ROWS : sizeof ROWS / sizeof *ROWS) && !status; k++) {
        printf("| %s | %zu | %g %% |", ROWS[k].name, ROWS[k].count, 100 * ROWS[k].outliers);
        status = time_row(device, &ROWS[k], &unsolved);
        status = status || !built_in ? status : time_row(built_in, &ROWS[k], &ignored);
        putchar('\n');
        fflush(stdout);
    }
    return status ? status : checks.failed || unsolved ? EXIT_SYSTEM : EXIT_FOUND;
}

int command_checkup(int argc, char **argv)
{
    test_options_t s;
    int status = parse_test_options(argc, argv, HELP, &s);
    if (status != GO_ON)
        return status;
    aoresp_context *device = NULL, *built_in = NULL;
    double start = seconds_now();
    aoresp_status opened = aoresp_create(&device, s.device ? s.device : "opencl");
    status = opened < 0 ? complain_of(device, opened) : 0;
    if (!status)
        print_heading(device, seconds_now() - start);
    if (!status && aoresp__has_inline() && (opened = aoresp_create(&built_in, "inline")) < 0)
        status = complain_of(built_in, opened);
    status = status ? status : check_and_time(device, built_in, s.quick);
    aoresp_destroy(device);
    aoresp_destroy(built_in);
    return status;
}
