/* aoresp devices */
#include <dlfcn.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"

static const char HELP[] =
    "Usage: aoresp devices\n"
    "Lists the OpenCL devices. --device and AORESP_DEVICE take an index from this list,\n"
    "gpu, cpu, part of a name, or inline for the kernels that are built in.\n";

static bool has_nvidia_driver(void)
{
    void *library = dlopen("libnvidia-opencl.so.1", RTLD_LAZY);
    if (library)
        dlclose(library);
    return library || access("/dev/nvidiactl", F_OK) == 0;
}

void print_device(const aoresp_device_info *info)
{
    char line[1024];
    snprintf(line, sizeof line, "%s  (%" PRIu32 " units, %.1f GiB; %s, driver %s)", info->name,
             info->compute_units, (double)info->memory / 0x1p30, info->platform, info->driver);
    print_safely(stdout, line);
    putchar('\n');
}

int command_devices(int argc, char **argv)
{
    static const struct option options[] = {{"help", no_argument, NULL, 'h'}, {0}};
    int status = parse_options(argc, argv, options, HELP, NULL, NULL);
    if (status != GO_ON)
        return status;
    if (optind < argc)
        return complain(EXIT_USAGE, "devices takes no arguments");

    static const char *const kinds[] = {"other", "cpu", "gpu"};
    enum { MOST_DEVICES = 256 };
    size_t listed = 0;
    bool lists_nvidia = false;
    for (size_t index = 0; index < MOST_DEVICES; index++) {
        aoresp_device_info info = {.size = sizeof info};
        aoresp_status found = aoresp_describe_device(index, &info);
        if (found == AORESP_ERROR_NO_DEVICE)
            break;
        if (found < 0) {
            complain(EXIT_SYSTEM, "the driver failed to describe device %zu", index);
            continue;
        }
        printf("%zu  %s  ", index, kinds[info.kind]);
        print_device(&info);
        listed++;
        lists_nvidia |= strstr(info.platform, "NVIDIA") != NULL;
    }
    if (!lists_nvidia && has_nvidia_driver())
        complain(EXIT_FOUND,
                 "NVIDIA's driver is here, but OpenCL lists no device of it. To register it, write "
                 "the line libnvidia-opencl.so.1 to /etc/OpenCL/vendors/nvidia.icd");
    if (listed > 0)
        return EXIT_FOUND;
    /* Opening one fails in the same way, and says why. */
    aoresp_context *context = NULL;
    aoresp_status opened = aoresp_create(&context, "opencl");
    status = opened < 0 ? complain_of(context, opened) : EXIT_SYSTEM;
    aoresp_destroy(context);
    return status;
}
