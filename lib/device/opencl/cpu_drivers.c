/* The drivers that a search for a GPU passes over. Loading one takes longer than most estimates,
 * and asking for its devices starts its threads. PoCL can drive some GPUs too, which can be named.
 */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for glob() */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "opencl.h"

static const struct {
    const char *platform, *library;
} CPU_DRIVERS[] = {{"Portable Computing Language", "libpocl."},
                   {"Intel(R) OpenCL", "libintelocl."},
                   {"Intel(R) FPGA Emulation Platform for OpenCL(TM)", "libintelocl_emu."},
                   {"Oclgrind", "liboclgrind-rt"}};
enum { CPU_DRIVER_COUNT = sizeof CPU_DRIVERS / sizeof *CPU_DRIVERS };

bool aoresp__is_cpu_platform(const char *name)
{
    for (size_t k = 0; k < CPU_DRIVER_COUNT; k++)
        if (strcmp(name, CPU_DRIVERS[k].platform) == 0)
            return true;
    return false;
}

static bool registers_cpu_driver(const char *path)
{
    char library[4096] = "";
    FILE *file = fopen(path, "re");
    bool is_read = file && fgets(library, sizeof library, file);
    if (file)
        fclose(file);
    for (size_t k = 0; is_read && k < CPU_DRIVER_COUNT; k++)
        if (strstr(library, CPU_DRIVERS[k].library))
            return true;
    return false;
}

/* A loader takes its drivers from the files in one folder, unless these variables say otherwise. */
bool aoresp__has_only_cpu_drivers(void)
{
    const char *folder = getenv("OCL_ICD_VENDORS");
    char pattern[4096];
    glob_t files;
    snprintf(pattern, sizeof pattern, "%s/*.icd",
             folder && *folder ? folder : "/etc/OpenCL/vendors");
    if (getenv("OCL_ICD_FILENAMES") || getenv("OPENCL_VENDOR_PATH") ||
        glob(pattern, 0, NULL, &files) != 0)
        return false;
    bool all = true;
    for (size_t k = 0; k < files.gl_pathc; k++)
        all &= registers_cpu_driver(files.gl_pathv[k]);
    globfree(&files);
    return all;
}
