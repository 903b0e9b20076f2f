/* The wheels' own OpenCL loader, so that they need none installed. By Khronos's cl_khr_icd, a file
 * in /etc/OpenCL/vendors names each driver, and every object of a driver starts with a pointer to
 * its table of functions. This has only the calls that the library makes, and exports none. */
#include <CL/cl_icd.h>
#include <dlfcn.h>
#include <glob.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_PLATFORMS = 32, PATH_BYTES = 4096 };

static cl_platform_id known[MAX_PLATFORMS];
static cl_uint known_count;

static void add_driver(const char *library)
{
    void *(*look_up)(const char *) = NULL;
    void *driver = dlopen(library, RTLD_LAZY | RTLD_LOCAL),
         *symbol = driver ? dlsym(driver, "clGetExtensionFunctionAddress") : NULL;
    memcpy(&look_up, &symbol, sizeof symbol);
    clIcdGetPlatformIDsKHR_fn list = NULL;
    symbol = look_up ? look_up("clIcdGetPlatformIDsKHR") : NULL;
    memcpy(&list, &symbol, sizeof symbol);
    cl_uint count = 0, room = MAX_PLATFORMS - known_count;
    if (list && room > 0 && list(0, NULL, &count) == CL_SUCCESS && count > 0 &&
        list(count < room ? count : room, known + known_count, NULL) == CL_SUCCESS)
        known_count += count < room ? count : room;
}

static void add_drivers_named_in(const char *pattern)
{
    glob_t files;
    if (glob(pattern, 0, NULL, &files) != 0)
        return;
    for (size_t k = 0; k < files.gl_pathc; k++) {
        char line[PATH_BYTES] = "";
        FILE *file = fopen(files.gl_pathv[k], "re");
        if (file && fgets(line, sizeof line, file)) {
            line[strcspn(line, "\r\n")] = '\0';
            add_driver(line);
        }
        if (file)
            fclose(file);
    }
    globfree(&files);
}

/* The variables are those of the usual loaders. */
static void find_drivers(void)
{
    char path[PATH_BYTES];
    const char *names = getenv("OCL_ICD_FILENAMES"), *place = getenv("OCL_ICD_VENDORS");
    for (size_t length = 0; names && *names; names += length + (names[length] == ':')) {
        length = strcspn(names, ":");
        snprintf(path, sizeof path, "%.*s", (int)length, names);
        add_driver(path);
    }
    const char *vendors = getenv("OPENCL_VENDOR_PATH");
    vendors = vendors && *vendors ? vendors : "/etc/OpenCL/vendors";
    place = place && *place ? place : vendors;
    struct stat status;
    bool is_folder = stat(place, &status) == 0 && S_ISDIR(status.st_mode);
    snprintf(path, sizeof path, "%s/%s", vendors, place); /* where a bare name is sought first */
    if (is_folder || strchr(place, '/') || stat(path, &status) != 0)
        snprintf(path, sizeof path, "%s%s", place, is_folder ? "/*.icd" : "");
    if (is_folder || strstr(place, ".icd"))
        add_drivers_named_in(path);
    else
        add_driver(place);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

cl_int clGetPlatformIDs(cl_uint room, cl_platform_id *ids, cl_uint *count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_drivers);
    for (cl_uint k = 0; k < room && k < known_count; k++)
        ids[k] = known[k];
    if (count)
        *count = known_count;
    return known_count ? CL_SUCCESS : CL_PLATFORM_NOT_FOUND_KHR;
}

/* Defines a call that passes its arguments on to the driver of an object. */
#define FORWARD(result, name, object, parameters, ...)                                             \
    result name parameters                                                                         \
    {                                                                                              \
        return (*(const cl_icd_dispatch *const *)(object))->name(__VA_ARGS__);                     \
    }
#define ACT(name, type) FORWARD(cl_int, name, object, (type object), object)
#define ASK(name, type)                                                                            \
    FORWARD(cl_int, name, object,                                                                  \
            (type object, cl_uint what, size_t room, void *out, size_t *size), object, what, room, \
            out, size)
#define ASK_FOR_DEVICE(name, type)                                                                 \
    FORWARD(                                                                                       \
        cl_int, name, object,                                                                      \
        (type object, cl_device_id device, cl_uint what, size_t room, void *out, size_t *size),    \
        object, device, what, room, out, size)
#define WAITS cl_uint count, const cl_event *after, cl_event *event

ACT(clRetainContext, cl_context)
ACT(clReleaseContext, cl_context)
ACT(clRetainCommandQueue, cl_command_queue)
ACT(clReleaseCommandQueue, cl_command_queue)
ACT(clFlush, cl_command_queue)
ACT(clFinish, cl_command_queue)
ACT(clReleaseMemObject, cl_mem)
ACT(clReleaseProgram, cl_program)
ACT(clReleaseKernel, cl_kernel)
ACT(clReleaseEvent, cl_event)
ASK(clGetPlatformInfo, cl_platform_id)
ASK(clGetDeviceInfo, cl_device_id)
ASK(clGetCommandQueueInfo, cl_command_queue)
ASK(clGetMemObjectInfo, cl_mem)
ASK(clGetEventProfilingInfo, cl_event)
ASK_FOR_DEVICE(clGetProgramBuildInfo, cl_program)
ASK_FOR_DEVICE(clGetKernelWorkGroupInfo, cl_kernel)
FORWARD(cl_int, clGetDeviceIDs, platform,
        (cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id *ids,
         cl_uint *count),
        platform, type, room, ids, count)
FORWARD(cl_context, clCreateContext, ids[0],
        (const cl_context_properties *properties, cl_uint count, const cl_device_id *ids,
         void (*notify)(const char *, const void *, size_t, void *), void *user, cl_int *code),
        properties, count, ids, notify, user, code)
FORWARD(cl_command_queue, clCreateCommandQueue, context,
        (cl_context context, cl_device_id device, cl_command_queue_properties properties,
         cl_int *code),
        context, device, properties, code)
FORWARD(cl_mem, clCreateBuffer, context,
        (cl_context context, cl_mem_flags flags, size_t bytes, void *host, cl_int *code), context,
        flags, bytes, host, code)
FORWARD(cl_program, clCreateProgramWithSource, context,
        (cl_context context, cl_uint count, const char **texts, const size_t *lengths,
         cl_int *code),
        context, count, texts, lengths, code)
FORWARD(cl_int, clBuildProgram, program,
        (cl_program program, cl_uint count, const cl_device_id *ids, const char *options,
         void (*notify)(cl_program, void *), void *user),
        program, count, ids, options, notify, user)
FORWARD(cl_kernel, clCreateKernel, program, (cl_program program, const char *name, cl_int *code),
        program, name, code)
FORWARD(cl_int, clSetKernelArg, kernel,
        (cl_kernel kernel, cl_uint index, size_t size, const void *value), kernel, index, size,
        value)
FORWARD(cl_int, clWaitForEvents, events[0], (cl_uint count, const cl_event *events), count, events)
FORWARD(cl_int, clEnqueueBarrierWithWaitList, queue, (cl_command_queue queue, WAITS), queue, count,
        after, event)
FORWARD(cl_int, clEnqueueNDRangeKernel, queue,
        (cl_command_queue queue, cl_kernel kernel, cl_uint dimensions, const size_t *offset,
         const size_t *items, const size_t *group, WAITS),
        queue, kernel, dimensions, offset, items, group, count, after, event)
FORWARD(cl_int, clEnqueueReadBuffer, queue,
        (cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset, size_t bytes,
         void *host, WAITS),
        queue, buffer, blocks, offset, bytes, host, count, after, event)
FORWARD(cl_int, clEnqueueWriteBuffer, queue,
        (cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset, size_t bytes,
         const void *host, WAITS),
        queue, buffer, blocks, offset, bytes, host, count, after, event)

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
