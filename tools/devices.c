/* aoresp devices */
#include <inttypes.h>

#include "cli.h"

static const char HELP[] =
    "Usage: aoresp devices\n"
    "Lists the OpenCL devices. --device and AORESP_DEVICE take an index from this list,\n"
    "gpu, cpu, part of a name, or inline for the kernels that are built in.\n";

int command_devices(int argc, char **argv)
{
    static const struct option options[] = {{"help", no_argument, NULL, 'h'}, {0}};
    static const char *const kinds[] = {"other", "cpu", "gpu"};
    int status = parse_options(argc, argv, options, HELP, NULL, NULL);
    if (status != GO_ON)
        return status;
    if (optind < argc)
        return complain(EXIT_USAGE, "devices takes no arguments");

    aoresp_device_info info = {.size = sizeof info};
    size_t index = 0;
    aoresp_status found = AORESP_OK;
    for (; (found = aoresp_describe_device(index, &info)) == AORESP_OK; index++) {
        char line[1024];
        snprintf(line, sizeof line, "%zu  %s  %s  (%" PRIu32 " units, %.1f GiB; %s, driver %s)",
                 index, kinds[info.kind], info.name, info.compute_units,
                 (double)info.memory / 0x1p30, info.platform, info.driver);
        print_safely(stdout, line);
        putchar('\n');
    }
    if (index > 0 && found == AORESP_ERROR_NO_DEVICE)
        return EXIT_FOUND;
    /* Opening one fails in the same way, and says why. */
    aoresp_context *context = NULL;
    found = aoresp_create(&context, "0");
    status = found < 0 ? complain_of(context, found)
                       : complain(EXIT_SYSTEM, "the driver failed to describe device %zu", index);
    aoresp_destroy(context);
    return status;
}
