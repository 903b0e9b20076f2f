/* The test links the library statically, so these definitions take the place of the loader's. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include "spy.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

spy_t spy;

#define REAL(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

static bool fails(void)
{
    return ++spy.calls == spy.failing_call;
}

#define PASS(name, ...) (fails() ? CL_OUT_OF_RESOURCES : REAL(name)(__VA_ARGS__))
#define CREATE(name, ...)                                                                          \
    (fails() ? (*errcode_ret = CL_OUT_OF_RESOURCES, NULL)                                          \
             : (spy.live_objects++, REAL(name)(__VA_ARGS__, errcode_ret)))
#define RELEASE(name, object) (spy.live_objects--, REAL(name)(object))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

cl_int clGetPlatformIDs(cl_uint room, cl_platform_id *ids, cl_uint *count)
{
    return PASS(clGetPlatformIDs, room, ids, count);
}

cl_int clGetPlatformInfo(cl_platform_id id, cl_platform_info what, size_t size, void *value,
                         size_t *used)
{
    if (spy.poses_as_gpu && what == CL_PLATFORM_NAME) {
        snprintf(value, size, "Stand-in");
        return CL_SUCCESS;
    }
    return PASS(clGetPlatformInfo, id, what, size, value, used);
}

cl_int clGetDeviceInfo(cl_device_id id, cl_device_info what, size_t size, void *value, size_t *used)
{
    if (spy.poses_as_gpu && what == CL_DEVICE_TYPE) {
        *(cl_device_type *)value = CL_DEVICE_TYPE_GPU;
        return CL_SUCCESS;
    }
    if (!spy.fakes)
        return PASS(clGetDeviceInfo, id, what, size, value, used);
    const fake_device_t *fake = (const fake_device_t *)id;
    memset(value, 0, size);
    if (what == CL_DEVICE_TYPE)
        *(cl_device_type *)value = fake->type;
    if (what == CL_DEVICE_HOST_UNIFIED_MEMORY)
        *(cl_bool *)value = fake->shares_memory;
    if (what == CL_DEVICE_PLATFORM)
        clGetPlatformIDs(1, value, NULL);
    return fake->type ? CL_SUCCESS : CL_INVALID_DEVICE;
}

cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id *ids,
                      cl_uint *count)
{
    spy.device_listings++;
    if (!spy.fakes)
        return REAL(clGetDeviceIDs)(platform, spy.poses_as_gpu ? CL_DEVICE_TYPE_ALL : type, room,
                                    ids, count);
    for (*count = 0; *count < spy.fake_count && *count < room; ++*count)
        ids[*count] = (cl_device_id)&spy.fakes[*count];
    return CL_SUCCESS;
}

cl_context clCreateContext(const cl_context_properties *properties, cl_uint count,
                           const cl_device_id *ids,
                           void(CL_CALLBACK *notify)(const char *, const void *, size_t, void *),
                           void *user, cl_int *errcode_ret)
{
    return CREATE(clCreateContext, properties, count, ids, notify, user);
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id id,
                                      cl_command_queue_properties properties, cl_int *errcode_ret)
{
    return CREATE(clCreateCommandQueue, context, id, properties);
}

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **texts,
                                     const size_t *lengths, cl_int *errcode_ret)
{
    return CREATE(clCreateProgramWithSource, context, count, texts, lengths);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *ids,
                      const char *options, void(CL_CALLBACK *notify)(cl_program, void *),
                      void *user)
{
    return spy.refuses_builds ? CL_BUILD_PROGRAM_FAILURE
                              : PASS(clBuildProgram, program, count, ids, options, notify, user);
}

cl_kernel clCreateKernel(cl_program program, const char *name, cl_int *errcode_ret)
{
    return CREATE(clCreateKernel, program, name);
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id id, cl_kernel_work_group_info what,
                                size_t size, void *value, size_t *used)
{
    return PASS(clGetKernelWorkGroupInfo, kernel, id, what, size, value, used);
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host,
                      cl_int *errcode_ret)
{
    spy.allocations += !(flags & CL_MEM_USE_HOST_PTR);
    if (spy.failing_allocation && spy.allocations == spy.failing_allocation) {
        *errcode_ret = CL_MEM_OBJECT_ALLOCATION_FAILURE;
        return NULL;
    }
    return CREATE(clCreateBuffer, context, flags, size, host);
}

cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void *value)
{
    return PASS(clSetKernelArg, kernel, index, size, value);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t *offset, const size_t *items, const size_t *group,
                              cl_uint count, const cl_event *after, cl_event *event)
{
    spy.launches++;
    cl_int code = PASS(clEnqueueNDRangeKernel, queue, kernel, dimensions, offset, items, group,
                       count, after, event);
    spy.live_objects += event && code == CL_SUCCESS;
    return code;
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset,
                            size_t size, const void *host, cl_uint count, const cl_event *after,
                            cl_event *event)
{
    spy.bytes_written += size;
    spy.waits += blocks;
    cl_int code =
        PASS(clEnqueueWriteBuffer, queue, buffer, blocks, offset, size, host, count, after, event);
    spy.live_objects += event && code == CL_SUCCESS;
    return code;
}

cl_int clEnqueueBarrierWithWaitList(cl_command_queue queue, cl_uint count, const cl_event *after,
                                    cl_event *event)
{
    return PASS(clEnqueueBarrierWithWaitList, queue, count, after, event);
}

cl_int clFlush(cl_command_queue queue)
{
    return PASS(clFlush, queue);
}

cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset,
                           size_t size, void *host, cl_uint count, const cl_event *after,
                           cl_event *event)
{
    void *viewed = NULL; /* reading a view of host memory into that memory moves nothing */
    clGetMemObjectInfo(buffer, CL_MEM_HOST_PTR, sizeof viewed, &viewed, NULL);
    spy.bytes_read += viewed == host ? 0 : size;
    spy.waits += blocks;
    return PASS(clEnqueueReadBuffer, queue, buffer, blocks, offset, size, host, count, after,
                event);
}

cl_int clFinish(cl_command_queue queue)
{
    spy.waits++;
    return PASS(clFinish, queue);
}

cl_int clWaitForEvents(cl_uint count, const cl_event *events)
{
    spy.waits++;
    return PASS(clWaitForEvents, count, events);
}

cl_int clGetEventProfilingInfo(cl_event event, cl_profiling_info what, size_t size, void *value,
                               size_t *used)
{
    return PASS(clGetEventProfilingInfo, event, what, size, value, used);
}

cl_int clReleaseEvent(cl_event event)
{
    return RELEASE(clReleaseEvent, event);
}

cl_int clReleaseMemObject(cl_mem buffer)
{
    return RELEASE(clReleaseMemObject, buffer);
}

cl_int clReleaseKernel(cl_kernel kernel)
{
    return RELEASE(clReleaseKernel, kernel);
}

cl_int clReleaseProgram(cl_program program)
{
    return RELEASE(clReleaseProgram, program);
}

cl_int clReleaseCommandQueue(cl_command_queue queue)
{
    return RELEASE(clReleaseCommandQueue, queue);
}

cl_int clReleaseContext(cl_context context)
{
    return RELEASE(clReleaseContext, context);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
