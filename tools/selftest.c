/* aoresp selftest */
#include "selftest/selftest.h"

#include <stdlib.h>

#include "cli.h"
#include "device/device.h"

static const char HELP[] =
    "Usage: aoresp selftest [--device SPEC] [--quick]\n"
    "Holds every kernel against a plain reference, then solves a few whole scenes: on the\n"
    "inline device and on the best OpenCL device, or on the one that is named.\n"
    "\n"
    "  --device SPEC   inline, an index, gpu, cpu or part of a name\n"
    "  --quick         small inputs only, for a simulator\n"
    "\n"
    "Exit status: 0 if all passed, else 3.\n";

enum { OPT_DEVICE = 256, OPT_QUICK };

typedef struct {
    const char *device;
    bool quick;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    settings_t *s = settings;
    (void)name;
    s->device = option == OPT_DEVICE ? value : s->device;
    s->quick |= option == OPT_QUICK;
    return true;
}

typedef struct {
    size_t passed, failed;
} tally_t;

static void run_checks(aoresp_context *context, bool quick, tally_t *tally)
{
    /* Under one vector, under one group, over one group, and many groups with a remainder. */
    static const size_t sizes[] = {7, 93, 150, 4096, 4099};
    size_t size_count = quick ? 3 : sizeof sizes / sizeof *sizes;
    fputs("device: ", stdout);
    print_safely(stdout, aoresp_device_name(context));
    putchar('\n');
    for (size_t k = 0; k < KERNEL_CHECKS + SCENE_CHECKS; k++) {
        outcome_t outcome = {0};
        size_t count = quick ? 48 : 50000;
        for (size_t i = 0; k < KERNEL_CHECKS && i < size_count && !outcome.problem[0]; i++)
            check_kernel(context, k, count = sizes[i], &outcome);
        if (k >= KERNEL_CHECKS)
            check_scene(context, k - KERNEL_CHECKS, count, &outcome);
        printf("%-4s %s: %s", outcome.problem[0] ? "FAIL" : "ok",
               k < KERNEL_CHECKS ? "kernel" : "scene", outcome.name);
        if (outcome.problem[0])
            printf(", on %zu matches: %s", count, outcome.problem);
        putchar('\n');
        fflush(stdout);
        ++*(outcome.problem[0] ? &tally->failed : &tally->passed);
    }
}

static int check_device(const char *device, bool may_lack, bool quick, tally_t *tally)
{
    aoresp_context *context = NULL;
    aoresp_status opened = aoresp_create(&context, device);
    int status = 0;
    if (opened == AORESP_OK)
        run_checks(context, quick, tally);
    else if (may_lack && opened == AORESP_ERROR_NO_DEVICE)
        complain(0, "OpenCL was not tested: %s", aoresp_message(context));
    else
        status = complain_of(context, opened);
    aoresp_destroy(context);
    return status;
}

int command_selftest(int argc, char **argv)
{
    static const struct option options[] = {{"device", required_argument, NULL, OPT_DEVICE},
                                            {"quick", no_argument, NULL, OPT_QUICK},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    settings_t s = {0};
    int status = parse_options(argc, argv, options, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (optind < argc)
        return complain(EXIT_USAGE, "selftest takes no arguments");
    const char *named = s.device ? s.device : getenv("AORESP_DEVICE");
    tally_t tally = {0};
    if (named && *named) {
        status = check_device(named, false, s.quick, &tally);
    } else {
        status = aoresp__has_inline() ? check_device("inline", false, s.quick, &tally) : 0;
        status = status ? status : check_device("opencl", aoresp__has_inline(), s.quick, &tally);
    }
    if (status)
        return status;
    printf("%zu passed, %zu failed\n", tally.passed, tally.failed);
    return tally.failed ? EXIT_SYSTEM : EXIT_FOUND;
}
