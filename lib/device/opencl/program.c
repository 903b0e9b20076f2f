/* Compiles the kernels, from the embedded sources or from $AORESP_KERNEL_DIR. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "opencl.h"
#include "shared.h"

typedef struct {
    void *bytes;
    size_t length;
} text_t;

static bool append(fault_t *fault, text_t *text, const void *bytes, size_t length)
{
    if (!aoresp__resize(fault, &text->bytes, text->length + length))
        return false;
    memcpy((char *)text->bytes + text->length, bytes, length);
    text->length += length;
    return true;
}

static bool append_file(fault_t *fault, text_t *text, const char *folder, const char *name)
{
    char path[4096], block[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    size_t length = 0;
    while (file && (length = fread(block, 1, sizeof block, file)) > 0 &&
           append(fault, text, block, length))
        continue;
    if (!file || ferror(file))
        aoresp__fail(fault, AORESP_ERROR_BUILD,
                     "cannot read %.2000s (%s): point AORESP_KERNEL_DIR at the kernels folder of "
                     "this version, or unset it",
                     path, strerror(errno));
    if (file)
        fclose(file);
    return !failed(fault);
}

static bool append_source(fault_t *fault, text_t *text, const kernel_file_t *file,
                          const char *folder)
{
    char marker[128]; /* so that the compiler's messages name the right file and line */
    int length = snprintf(marker, sizeof marker, "\n#line 1 \"%s\"\n", file->name);
    return append(fault, text, marker, (size_t)length) &&
           (folder && *folder ? append_file(fault, text, folder, file->name)
                              : append(fault, text, file->text, file->length));
}

static bool belongs_to(program_id program, const char *file)
{
    bool is_common = !strchr(file, '/') || strstr(file, "base/") == file;
    return is_common || (strstr(file, "scans/") == file) == (program == PROGRAM_SCANS);
}

static bool gather_source(fault_t *fault, program_id program, text_t *text)
{
    const char *folder = getenv("AORESP_KERNEL_DIR");
    for (const kernel_file_t *file = aoresp__kernel_files; file->name; file++)
        if (belongs_to(program, file->name) && !append_source(fault, text, file, folder))
            return false;
    return true;
}

static bool fail_with_log(device_t *device, cl_program program)
{
    size_t length = 0;
    clGetProgramBuildInfo(program, device->cl.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &length);
    char *log = calloc(length + 1, 1);
    if (log)
        clGetProgramBuildInfo(program, device->cl.id, CL_PROGRAM_BUILD_LOG, length, log, NULL);
    aoresp__fail(device->fault, AORESP_ERROR_BUILD,
                 "the kernels did not compile for %s: check AORESP_KERNEL_DIR if it is set, update "
                 "the driver or choose another device. The compiler said:\n%s",
                 device->info.name, log ? log : "");
    free(log);
    return false;
}

static bool compile(device_t *device, program_id id)
{
    cl_program program = NULL;
    text_t text = {0};
    cl_int code = CL_SUCCESS;
    if (gather_source(device->fault, id, &text)) {
        const char *source = text.bytes;
        program = device->cl.programs[id] =
            clCreateProgramWithSource(device->cl.context, 1, &source, &text.length, &code);
    }
    free(text.bytes);
    if (failed(device->fault) || !aoresp__check(device->fault, code, "clCreateProgramWithSource"))
        return false;
    /* -w, since PoCL prints a count of its warnings to standard error. */
    char options[64];
    snprintf(options, sizeof options, "-cl-std=CL1.2 -w -DLANES=%d%s", (int)device->shape,
             device->reads_doubles ? " -DREADS_DOUBLES" : "");
    code = clBuildProgram(program, 1, &device->cl.id, options, NULL, NULL);
    return code == CL_BUILD_PROGRAM_FAILURE ? fail_with_log(device, program)
                                            : aoresp__check(device->fault, code, "clBuildProgram");
}

/* A kernel's group size and local memory are fixed, so one check here covers all its launches. */
static bool fits_device(device_t *device, kernel_id k)
{
    size_t group = 0, team = device->shape != SHAPE_GPU ? 1 : GPU_TEAM;
    cl_ulong needed = 0, offered = 0;
    cl_int code = clGetKernelWorkGroupInfo(device->cl.kernels[k], device->cl.id,
                                           CL_KERNEL_WORK_GROUP_SIZE, sizeof group, &group, NULL);
    if (code == CL_SUCCESS)
        code = clGetKernelWorkGroupInfo(device->cl.kernels[k], device->cl.id,
                                        CL_KERNEL_LOCAL_MEM_SIZE, sizeof needed, &needed, NULL);
    if (code == CL_SUCCESS)
        code = clGetDeviceInfo(device->cl.id, CL_DEVICE_LOCAL_MEM_SIZE, sizeof offered, &offered,
                               NULL);
    if (!aoresp__check(device->fault, code, "asking for a kernel's limits"))
        return false;
    return (group >= team && needed <= offered) ||
           aoresp__fail(
               device->fault, AORESP_ERROR_BUILD,
               "kernel %s needs groups of %zu and %llu bytes of local memory, but %s gives "
               "it %zu and %llu: choose another device, or set AORESP_KERNEL_SHAPE=cpu",
               aoresp__kernel_name(k), team, (unsigned long long)needed, device->info.name, group,
               (unsigned long long)offered);
}

static bool create_kernel(device_t *device, cl_program program, const char *name, cl_kernel *kernel)
{
    cl_int code = CL_SUCCESS;
    *kernel = clCreateKernel(program, name, &code);
    if (code == CL_INVALID_KERNEL_NAME)
        return aoresp__fail(device->fault, AORESP_ERROR_BUILD,
                            "the sources have no kernel %s: point AORESP_KERNEL_DIR at the "
                            "kernels folder of this version, or unset it",
                            name);
    return aoresp__check(device->fault, code, "clCreateKernel");
}

bool aoresp__build_kernels(device_t *device, program_id id)
{
    bool built = compile(device, id);
    for (kernel_id k = 0; built && k < KERNEL_COUNT; k++)
        built =
            program_of(k) != id || (create_kernel(device, device->cl.programs[id],
                                                  aoresp__kernel_name(k), &device->cl.kernels[k]) &&
                                    fits_device(device, k));
    if (!built)
        aoresp__release_kernels(device, id);
    return built;
}

void aoresp__release_kernels(device_t *device, program_id id)
{
    for (kernel_id k = 0; k < KERNEL_COUNT; k++) {
        if (program_of(k) == id && device->cl.kernels[k]) {
            clReleaseKernel(device->cl.kernels[k]);
            device->cl.kernels[k] = NULL;
        }
    }
    if (device->cl.programs[id])
        clReleaseProgram(device->cl.programs[id]);
    device->cl.programs[id] = NULL;
}
