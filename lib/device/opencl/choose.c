/* Lists the OpenCL devices and picks one. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "base/sized.h"
#include "opencl.h"

enum { MAX_PLATFORMS = 32, MAX_DEVICES = 256, PLATFORM_NOT_FOUND = -1001 /* cl_khr_icd */ };

typedef struct {
    cl_device_id ids[MAX_DEVICES];
    cl_uint count, platforms;
    cl_platform_id platform_ids[MAX_PLATFORMS];
} device_list_t;

/* If this loads no library, other code has loaded the drivers already. */
static bool list_platforms(fault_t *fault, device_list_t *list, bool *is_fresh)
{
    size_t libraries = aoresp__loaded_libraries();
    list->count = list->platforms = 0;
    cl_int code = clGetPlatformIDs(MAX_PLATFORMS, list->platform_ids, &list->platforms);
    list->platforms = list->platforms < MAX_PLATFORMS ? list->platforms : MAX_PLATFORMS;
    *is_fresh = aoresp__loaded_libraries() > libraries;
    return code == PLATFORM_NOT_FOUND || aoresp__check(fault, code, "clGetPlatformIDs");
}

static bool may_start(fault_t *fault, const device_list_t *list, bool is_fresh)
{
    return list->platforms == 0 || is_fresh || aoresp__may_share_driver(fault);
}

/* A platform that cannot list its devices is passed over: one broken driver must not hide the
 * others. */
static void add_devices(device_list_t *list, cl_device_type type)
{
    aoresp__claim_driver();
    for (cl_uint p = 0; p < list->platforms && list->count < MAX_DEVICES; p++) {
        cl_uint room = MAX_DEVICES - list->count, found = 0;
        if (clGetDeviceIDs(list->platform_ids[p], type, room, list->ids + list->count, &found) ==
            CL_SUCCESS)
            list->count += found < room ? found : room;
    }
}

/* A driver starts when it is first asked for its devices, and PoCL 3 hands a second thread devices
 * that are only half set up. Hence the lock. */
static bool list_devices(fault_t *fault, device_list_t *list)
{
    if (!aoresp__driver_is_here(fault))
        return false;
    fenv_t callers = enter_default_fenv();
    aoresp__lock_listing();
    bool is_fresh = false,
         listed = list_platforms(fault, list, &is_fresh) && may_start(fault, list, is_fresh);
    if (listed)
        add_devices(list, CL_DEVICE_TYPE_ALL);
    aoresp__unlock_listing();
    fesetenv(&callers);
    return listed;
}

static void drop_cpu_platforms(device_list_t *list)
{
    cl_uint kept = 0;
    for (cl_uint p = 0; p < list->platforms; p++) {
        char name[1024] = "";
        clGetPlatformInfo(list->platform_ids[p], CL_PLATFORM_NAME, sizeof name, name, NULL);
        if (!aoresp__is_cpu_platform(name))
            list->platform_ids[kept++] = list->platform_ids[p];
    }
    list->platforms = kept;
}

static void list_gpus(fault_t *fault, device_list_t *list)
{
    aoresp__lock_listing();
    bool is_fresh = false;
    if (list_platforms(fault, list, &is_fresh)) {
        drop_cpu_platforms(list);
        if (list->platforms > 0 && aoresp__driver_is_here(fault) &&
            may_start(fault, list, is_fresh))
            add_devices(list, CL_DEVICE_TYPE_GPU);
    }
    aoresp__unlock_listing();
}

bool aoresp__describe(fault_t *fault, cl_device_id id, aoresp_device_info *info)
{
    /* OpenCL refuses to cut a string short, so each is read whole first. */
    char name[1024] = "", driver[1024] = "", platform_name[1024] = "";
    cl_platform_id platform = NULL;
    cl_device_type type = 0;
    *info = (aoresp_device_info){.size = sizeof *info};
    const struct {
        cl_device_info what;
        size_t size;
        void *value;
    } queries[] = {
        {CL_DEVICE_NAME, sizeof name, name},
        {CL_DRIVER_VERSION, sizeof driver, driver},
        {CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform},
        {CL_DEVICE_TYPE, sizeof type, &type},
        {CL_DEVICE_MAX_COMPUTE_UNITS, sizeof info->compute_units, &info->compute_units},
        {CL_DEVICE_GLOBAL_MEM_SIZE, sizeof info->memory, &info->memory},
    };
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++)
        if (!aoresp__check(
                fault,
                clGetDeviceInfo(id, queries[i].what, queries[i].size, queries[i].value, NULL),
                "clGetDeviceInfo"))
            return false;
    if (!aoresp__check(fault,
                       clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof platform_name,
                                         platform_name, NULL),
                       "clGetPlatformInfo"))
        return false;
    snprintf(info->name, sizeof info->name, "%.255s", name);
    snprintf(info->driver, sizeof info->driver, "%.255s", driver);
    snprintf(info->platform, sizeof info->platform, "%.255s", platform_name);
    info->kind = type & CL_DEVICE_TYPE_GPU   ? AORESP_DEVICE_GPU
                 : type & CL_DEVICE_TYPE_CPU ? AORESP_DEVICE_CPU
                                             : AORESP_DEVICE_OTHER;
    return true;
}

aoresp_status aoresp_describe_device(size_t index, aoresp_device_info *info)
{
    fault_t fault = {0};
    device_list_t list;
    aoresp_device_info own;
    if (!info || info->size < SIZE_UP_TO(aoresp_device_info, driver))
        return AORESP_ERROR_ARGUMENT;
    if (!list_devices(&fault, &list))
        return fault.status;
    if (index >= list.count)
        return AORESP_ERROR_NO_DEVICE;
    if (!aoresp__describe(&fault, list.ids[index], &own))
        return fault.status;
    own.size = info->size;
    memcpy(info, &own, info->size < sizeof own ? info->size : sizeof own);
    return AORESP_OK;
}

static bool starts_with(const char *text, const char *part)
{
    while (*part && tolower((unsigned char)*text) == tolower((unsigned char)*part))
        text++, part++;
    return !*part;
}

static bool is_word(const char *text, const char *word)
{
    return starts_with(text, word) && strlen(text) == strlen(word);
}

static bool fits_request(const aoresp_device_info *info, const char *request)
{
    if (is_word(request, "gpu"))
        return info->kind == AORESP_DEVICE_GPU;
    if (is_word(request, "cpu"))
        return info->kind == AORESP_DEVICE_CPU;
    for (const char *at = info->name; *at; at++)
        if (starts_with(at, request))
            return true;
    return false;
}

static bool has_pocl(const device_list_t *list)
{
    for (cl_uint p = 0; p < list->platforms; p++) {
        char name[1024] = "";
        clGetPlatformInfo(list->platform_ids[p], CL_PLATFORM_NAME, sizeof name, name, NULL);
        if (strstr(name, "Portable Computing Language"))
            return true;
    }
    return false;
}

static bool no_device(fault_t *fault, const device_list_t *list)
{
    if (list->platforms == 0)
        return aoresp__fail(fault, AORESP_ERROR_NO_DEVICE,
                            "no OpenCL device, since no OpenCL driver is installed: install your "
                            "GPU's driver, or PoCL for the CPU (Debian: pocl-opencl-icd)");
    return aoresp__fail(
        fault, AORESP_ERROR_NO_DEVICE, "an OpenCL driver is installed but offers no device%s",
        has_pocl(list) ? ". PoCL does this when it cannot create its cache folder: set "
                         "POCL_CACHE_DIR to a writable one"
                       : ": check that its hardware is present and that this user may open it");
}

/* Higher is better: a GPU with memory of its own, then one that shares the host's, then the rest.
 * 0 after a fault. */
static int merit_of(fault_t *fault, cl_device_id id, aoresp_device_info *info)
{
    cl_bool shares_memory = CL_TRUE;
    if (!aoresp__describe(fault, id, info))
        return 0;
    if (info->kind != AORESP_DEVICE_GPU)
        return 1;
    /* OpenCL 2 deprecates this query, so it may fail on a sound device. */
    clGetDeviceInfo(id, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof shares_memory, &shares_memory, NULL);
    return shares_memory ? 2 : 3;
}

bool aoresp__choose_gpu(fault_t *fault, cl_device_id *id)
{
    device_list_t list;
    list_gpus(fault, &list);
    int best = 1;
    for (cl_uint i = 0; i < list.count; i++) {
        fault_t passed_over = {0};
        aoresp_device_info info;
        int merit = merit_of(&passed_over, list.ids[i], &info);
        if (merit > best)
            best = merit, *id = list.ids[i];
    }
    return best > 1;
}

bool aoresp__choose_device(fault_t *fault, const char *request, cl_device_id *id)
{
    device_list_t list;
    if (!list_devices(fault, &list))
        return false;
    if (list.count == 0)
        return no_device(fault, &list);

    bool any = !request || !*request || is_word(request, "opencl");

    /* A number is an index if there is such a device, and else part of a name, such as "4080". */
    if (!any && strspn(request, "0123456789") == strlen(request)) {
        unsigned long index = strtoul(request, NULL, 10);
        if (index < list.count) {
            *id = list.ids[index];
            return true;
        }
    }
    char choices[1024] = "";
    bool is_short_number = !any && strlen(request) <= 2 && isdigit((unsigned char)*request);
    fault_t passed_over = {0};
    int best = 0;
    for (cl_uint i = 0; i < list.count; i++) {
        aoresp_device_info info;
        int merit = merit_of(&passed_over, list.ids[i], &info);
        if (merit == 0)
            continue;
        if (merit > best && (any || (!is_short_number && fits_request(&info, request))))
            best = merit, *id = list.ids[i];
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%u (%s)", used ? ", " : "", i,
                 info.name);
    }
    if (!*choices)
        return aoresp__fail(fault, passed_over.status, "%s", passed_over.message);
    return best > 0 ||
           aoresp__fail(fault, AORESP_ERROR_NO_DEVICE,
                        "no OpenCL device matches \"%.200s\": choose from %s", request, choices);
}
