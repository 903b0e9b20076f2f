/* The one place where OpenCL's buffers are made and moved, and its kernels launched. */
#include "opencl.h"

static void *create(device_t *device, const void *host, size_t bytes, bool writable)
{
    cl_int code = CL_SUCCESS;
    cl_mem_flags flags =
        (host ? CL_MEM_USE_HOST_PTR : 0) | (writable ? CL_MEM_READ_WRITE : CL_MEM_READ_ONLY);
    cl_mem handle = clCreateBuffer(device->cl.context, flags, bytes, (void *)host, &code);
    return aoresp__check(device->fault, code, "clCreateBuffer") ? handle : NULL;
}

/* In a forked child, what the driver holds is left as it is: a call to it might never return. */
static void release(const buffer_t *buffer)
{
    if (!aoresp__driver_is_lost())
        clReleaseMemObject(buffer->handle);
}

static double seconds_of(device_t *device, cl_event event)
{
    cl_ulong start = 0, end = 0;
    cl_int code = clWaitForEvents(1, &event);
    if (code == CL_SUCCESS)
        code =
            clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_START, sizeof start, &start, NULL);
    if (code == CL_SUCCESS)
        code = clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL);
    clReleaseEvent(event);
    return aoresp__check(device->fault, code, "timing a kernel") ? 1e-9 * (double)(end - start) : 0;
}

static bool load(device_t *device, program_id program)
{
    return device->cl.programs[program] || aoresp__build_kernels(device, program);
}

static double launch(device_t *device, kernel_id kernel, size_t teams, double cost,
                     const argument_t *arguments)
{
    (void)cost; /* the driver shares out the teams */
    cl_kernel handle = device->cl.kernels[kernel];
    for (cl_uint i = 0; arguments[i].size; i++)
        if (!aoresp__check(device->fault,
                           clSetKernelArg(handle, i, arguments[i].size, arguments[i].value),
                           "clSetKernelArg"))
            return 0;
    size_t group = device->shape != SHAPE_GPU ? 1 : GPU_TEAM, items = teams * group;
    cl_event event = NULL;
    bool queued =
        aoresp__check(device->fault,
                      clEnqueueNDRangeKernel(device->cl.queue, handle, 1, NULL, &items, &group, 0,
                                             NULL, device->profiling ? &event : NULL),
                      "clEnqueueNDRangeKernel");
    return queued && device->profiling ? seconds_of(device, event) : 0;
}

static void copy_in(device_t *device, void *handle, const void *host, size_t bytes)
{
    aoresp__check(
        device->fault,
        clEnqueueWriteBuffer(device->cl.queue, handle, CL_FALSE, 0, bytes, host, 0, NULL, NULL),
        "clEnqueueWriteBuffer");
}

static void copy_out(device_t *device, void *handle, size_t offset, void *host, size_t bytes)
{
    aoresp__check(
        device->fault,
        clEnqueueReadBuffer(device->cl.queue, handle, CL_FALSE, offset, bytes, host, 0, NULL, NULL),
        "clEnqueueReadBuffer");
}

static void send(device_t *device, void *handle, const void *host, size_t bytes)
{
    cl_event event = NULL;
    if (!aoresp__check(device->fault,
                       clEnqueueWriteBuffer(device->cl.side_queue, handle, CL_FALSE, 0, bytes, host,
                                            0, NULL, &event),
                       "clEnqueueWriteBuffer"))
        return;
    if (device->cl.sent) /* the queue is in order, so the last event stands for all */
        clReleaseEvent(device->cl.sent);
    device->cl.sent = event;
    aoresp__check(device->fault, clFlush(device->cl.side_queue), "clFlush");
}

static void await_sent(device_t *device)
{
    if (!device->cl.sent)
        return;
    if (failed(device->fault) ||
        !aoresp__check(device->fault,
                       clEnqueueBarrierWithWaitList(device->cl.queue, 1, &device->cl.sent, NULL),
                       "clEnqueueBarrierWithWaitList"))
        clFinish(device->cl.side_queue);
    clReleaseEvent(device->cl.sent);
    device->cl.sent = NULL;
}

static void flush(device_t *device)
{
    aoresp__check(device->fault, clFlush(device->cl.queue), "clFlush");
}

static void finish(device_t *device)
{
    /* If the wait fails, work may still be running on the caller's memory: try once more. */
    if (!aoresp__check(device->fault, clFinish(device->cl.queue), "clFinish"))
        clFinish(device->cl.queue);
}

static void check_profiling(device_t *device)
{
    cl_command_queue_properties properties = 0;
    if (aoresp__check(device->fault,
                      clGetCommandQueueInfo(device->cl.queue, CL_QUEUE_PROPERTIES,
                                            sizeof properties, &properties, NULL),
                      "clGetCommandQueueInfo") &&
        !(properties & CL_QUEUE_PROFILING_ENABLE))
        aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                     "the queue keeps no times: create it with CL_QUEUE_PROFILING_ENABLE, or leave "
                     "out AORESP_PROFILE");
}

static void close_device(device_t *device)
{
    if (aoresp__driver_is_lost())
        return;
    for (program_id id = 0; id < PROGRAMS; id++)
        aoresp__release_kernels(device, id);
    if (device->cl.side_queue)
        clReleaseCommandQueue(device->cl.side_queue);
    if (device->cl.queue)
        clReleaseCommandQueue(device->cl.queue);
    if (device->cl.context)
        clReleaseContext(device->cl.context);
}

const struct backend aoresp__opencl_backend = {
    create, release,    copy_in, copy_out, launch,          send,
    load,   await_sent, flush,   finish,   check_profiling, close_device};
