/* How many cores the process may use. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity() */
#include <math.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "counts.h"
#include "threads.h"

enum { PATH_BYTES = 4096 };

size_t aoresp__allowed_cores(void)
{
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_BYTES];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_BYTES ? fopen(path, "re")
                                                                           : NULL;
}

/* The first or second number in a file, or 0. */
static double number_in(const char *folder, const char *name, int index)
{
    char line[64] = "", *rest = NULL;
    FILE *file = open_in(folder, name);
    if (!file)
        return 0;
    double first = fgets(line, sizeof line, file) ? (double)strtoll(line, &rest, 10) : 0;
    fclose(file);
    return index == 0 || !rest ? first : (double)strtoll(rest, NULL, 10);
}

/* No limit is "max" in version 2 of control groups, and -1 in version 1. */
static size_t quota_of(const char *group)
{
    double cores = number_in(group, "cpu.max", 0) / number_in(group, "cpu.max", 1);
    if (!(cores > 0))
        cores = number_in(group, "cpu.cfs_quota_us", 0) / number_in(group, "cpu.cfs_period_us", 0);
    return cores > 0 && cores < MAX_THREADS ? (size_t)ceil(cores) : SIZE_MAX;
}

/* Each group above the process's own limits it too. In a container, the top one is its own. */
static size_t least_quota(const char *root, const char *controllers, const char *own)
{
    size_t least = SIZE_MAX;
    char group[PATH_BYTES];
    snprintf(group, sizeof group, "%s", own);
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char folder[PATH_BYTES];
        *end = '\0';
        if (snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, group) <
            PATH_BYTES)
            least = smaller(least, quota_of(folder));
    }
    return least;
}

size_t aoresp__cpu_quota(const char *root)
{
    size_t least = SIZE_MAX;
    FILE *groups = open_in(root, "proc/self/cgroup");
    if (!groups)
        return least;
    char line[PATH_BYTES]; /* NUMBER:CONTROLLERS:GROUP, with no controllers in version 2 */
    while (fgets(line, sizeof line, groups)) {
        char *controllers = strchr(line, ':'),
             *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        /* The mount may name the two in the other order. */
        const char *mounts[] = {controllers,
                                strcmp(controllers, "cpuacct,cpu") == 0 ? "cpu,cpuacct" : NULL};
        for (size_t k = 0; k < 2 && mounts[k] && (!*controllers || strstr(controllers, "cpu")); k++)
            least = smaller(least, least_quota(root, mounts[k], group));
    }
    fclose(groups);
    return least;
}
