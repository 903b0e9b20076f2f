/* aoresp selftest */
#include "selftest/selftest.h"

#include "cli.h"

static const char HELP[] =
    "Usage: aoresp selftest [--device SPEC] [--quick]\n"
    "Holds every kernel against a plain reference, then solves a few whole scenes.\n"
    "\n"
    "  --device SPEC   an index, gpu, cpu or part of a name\n"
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

static int run_checks(aoresp_context *context, bool quick)
{
    /* Under one vector, under one group, over one group, and many groups with a remainder. */
    static const size_t sizes[] = {7, 93, 150, 4096, 4099};
    size_t size_count = quick ? 3 : sizeof sizes / sizeof *sizes, failures = 0;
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
        failures += outcome.problem[0] != '\0';
    }
    printf("%zu passed, %zu failed\n", KERNEL_CHECKS + SCENE_CHECKS - failures, failures);
    return failures ? EXIT_SYSTEM : EXIT_FOUND;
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
    aoresp_context *context = NULL;
    aoresp_status opened = aoresp_create(&context, s.device);
    status = opened < 0 ? complain_of(context, opened) : run_checks(context, s.quick);
    aoresp_destroy(context);
    return status;
}
