/* The one place where kernels are launched and waited for. */
#include "device/device.h"
#include "shared.h"

static void add_time(device_t *device, kernel_id kernel, cl_event event)
{
    cl_ulong start = 0, end = 0;
    cl_int code = clWaitForEvents(1, &event);
    if (code == CL_SUCCESS)
        code =
            clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_START, sizeof start, &start, NULL);
    if (code == CL_SUCCESS)
        code = clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL);
    clReleaseEvent(event);
    if (aoresp__check(device->fault, code, "timing a kernel"))
        device->stages[kernel].seconds += 1e-9 * (double)(end - start);
}

void aoresp__launch(device_t *device, kernel_id kernel, size_t teams, const argument_t *arguments)
{
    if (teams == 0 || failed(device->fault))
        return;
    cl_kernel handle = device->kernels[kernel];
    for (cl_uint i = 0; arguments[i].value; i++)
        if (!aoresp__check(device->fault,
                           clSetKernelArg(handle, i, arguments[i].size, arguments[i].value),
                           "clSetKernelArg"))
            return;
    size_t group = device->shape != SHAPE_GPU ? 1 : GPU_TEAM, items = teams * group;
    cl_event event = NULL;
    if (!aoresp__check(device->fault,
                       clEnqueueNDRangeKernel(device->queue, handle, 1, NULL, &items, &group, 0,
                                              NULL, device->profiling ? &event : NULL),
                       "clEnqueueNDRangeKernel"))
        return;
    device->stages[kernel].launches++;
    if (device->profiling)
        add_time(device, kernel, event);
}

bool aoresp__wait(device_t *device)
{
    /* If the wait fails, work may still be running on the caller's memory: try once more. */
    if (!aoresp__check(device->fault, clFinish(device->queue), "clFinish"))
        clFinish(device->queue);
    return !failed(device->fault);
}

bool aoresp__begin_profile(device_t *device, bool on)
{
    for (int k = 0; k < KERNEL_COUNT; k++) {
        device->stages[k].launches = 0;
        device->stages[k].seconds = 0;
    }
    cl_command_queue_properties properties = 0;
    if (on &&
        aoresp__check(device->fault,
                      clGetCommandQueueInfo(device->queue, CL_QUEUE_PROPERTIES, sizeof properties,
                                            &properties, NULL),
                      "clGetCommandQueueInfo") &&
        !(properties & CL_QUEUE_PROFILING_ENABLE))
        aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                     "the queue keeps no times: create it with CL_QUEUE_PROFILING_ENABLE, or leave "
                     "out AORESP_PROFILE");
    device->profiling = on && !failed(device->fault);
    return !failed(device->fault);
}
