/* aoresp selftest */
#include "selftest/selftest.h"

#include <stdlib.h>

#include "commands.h"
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

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    test_options_t *s = settings;
    (void)name;
    s->device = option == OPT_DEVICE ? value : s->device;
    s->quick |= option == OPT_QUICK;
    return true;
}

void run_checks(aoresp_context *context, bool quick, bool quiet, checks_t *tally)
{
    /* Under one vector, under one group, over one group, and many groups with a remainder. */
    static const size_t sizes[] = {7, 93, 150, 4096, 4099};
    size_t size_count = quick ? 3 : sizeof sizes / sizeof *sizes;

    for (size_t k = 0; k < KERNEL_CHECKS + SCENE_CHECKS; k++) {
        outcome_t outcome = {0};
        size_t count = quick ? 48 : 50000;
        for (size_t i = 0; k < KERNEL_CHECKS && i < size_count && !outcome.problem[0]; i++)
            check_kernel(context, k, count = sizes[i], &outcome);
        if (k >= KERNEL_CHECKS)
            check_scene(context, k - KERNEL_CHECKS, count, &outcome);
        ++*(outcome.problem[0] ? &tally->failed : &tally->passed);
        if (quiet && !outcome.problem[0])
            continue;
        printf("%-4s %s: %s", outcome.problem[0] ? "FAIL" : "ok",
               k < KERNEL_CHECKS ? "kernel" : "scene", outcome.name);
        if (outcome.problem[0])
            printf(", on %zu matches: %s", count, outcome.problem);
        putchar('\n');
        fflush(stdout);
    }
}

static int check_device(const char *device, bool may_lack, bool quick, checks_t *tally)
{
    aoresp_context *context = NULL;
    aoresp_status opened = aoresp_create(&context, device);
    int status = 0;
    if (opened == AORESP_OK) {
        fputs("device: ", stdout);
        print_safely(stdout, aoresp_device_name(context));
        putchar('\n');
        run_checks(context, quick, false, tally);
    } else if (may_lack && opened == AORESP_ERROR_NO_DEVICE) {
        complain(0, "OpenCL was not tested: %s", aoresp_message(context));
    } else {
        status = complain_of(context, opened);
    }
    aoresp_destroy(context);
    return status;
}

int parse_test_options(int argc, char **argv, const char *help, test_options_t *settings)
{
    static const struct option options[] = {{"device", required_argument, NULL, OPT_DEVICE},
                                            {"quick", no_argument, NULL, OPT_QUICK},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    const char *named = getenv("AORESP_DEVICE");
    *settings = (test_options_t){.device = named && *named ? named : NULL};
    int status = parse_options(argc, argv, options, help, take_option, settings);
    return status == GO_ON && optind < argc ? complain(EXIT_USAGE, "%s takes no arguments", argv[0])
                                            : status;
}

int command_selftest(int argc, char **argv)
{
    test_options_t s;
    int status = parse_test_options(argc, argv, HELP, &s);
    if (status != GO_ON)
        return status;
    checks_t tally = {0};
    if (s.device && *s.device) {
        status = check_device(s.device, false, s.quick, &tally);
    } else {
        status = aoresp__has_inline() ? check_device("inline", false, s.quick, &tally) : 0;
        status = status ? status : check_device("opencl", aoresp__has_inline(), s.quick, &tally);
    }
    if (status)
        return status;
    printf("%zu passed, %zu failed\n", tally.passed, tally.failed);
    return tally.failed ? EXIT_SYSTEM : EXIT_FOUND;
}
