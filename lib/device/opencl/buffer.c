/* Device memory, and transfers to and from it. */
#include "device/device.h"

static void create(device_t *device, buffer_t *buffer, cl_mem_flags flags, const void *host,
                   size_t bytes)
{
    if (failed(device->fault))
        return;
    cl_int code = CL_SUCCESS;
    aoresp__release(buffer);
    buffer->handle = clCreateBuffer(device->context, flags, bytes, (void *)host, &code);
    if (aoresp__check(device->fault, code, "clCreateBuffer"))
        buffer->bytes = bytes;
}

void aoresp__reserve(device_t *device, buffer_t *buffer, size_t bytes)
{
    if (buffer->bytes < bytes)
        create(device, buffer, CL_MEM_READ_WRITE, NULL, bytes);
}

void aoresp__wrap(device_t *device, buffer_t *buffer, const void *host, size_t bytes, bool writable)
{
    create(device, buffer, CL_MEM_USE_HOST_PTR | (writable ? CL_MEM_READ_WRITE : CL_MEM_READ_ONLY),
           host, bytes);
}

void aoresp__release(buffer_t *buffer)
{
    if (buffer->handle)
        clReleaseMemObject(buffer->handle);
    *buffer = (buffer_t){0};
}

/* A transfer of no bytes is left out, since AMD and Intel drivers refuse it. */

void aoresp__write(device_t *device, const buffer_t *buffer, const void *host, size_t bytes)
{
    if (bytes > 0 && !failed(device->fault))
        aoresp__check(device->fault,
                      clEnqueueWriteBuffer(device->queue, buffer->handle, CL_FALSE, 0, bytes, host,
                                           0, NULL, NULL),
                      "clEnqueueWriteBuffer");
}

void aoresp__read(device_t *device, const buffer_t *buffer, size_t offset, void *host, size_t bytes)
{
    if (bytes > 0 && !failed(device->fault))
        aoresp__check(device->fault,
                      clEnqueueReadBuffer(device->queue, buffer->handle, CL_FALSE, offset, bytes,
                                          host, 0, NULL, NULL),
                      "clEnqueueReadBuffer");
}

static bool ask(device_t *device, cl_mem handle, cl_mem_info what, size_t size, void *value)
{
    return aoresp__check(device->fault, clGetMemObjectInfo(handle, what, size, value, NULL),
                         "clGetMemObjectInfo");
}

bool aoresp__accept_buffer(device_t *device, cl_mem handle, const char *name, double bytes,
                           bool written)
{
    size_t size = 0;
    cl_context context = NULL;
    cl_mem_flags flags = 0;
    if (!ask(device, handle, CL_MEM_SIZE, sizeof size, &size) ||
        !ask(device, handle, CL_MEM_CONTEXT, sizeof(cl_context), &context) ||
        !ask(device, handle, CL_MEM_FLAGS, sizeof flags, &flags))
        return false;
    if (context != device->context)
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "the %s buffer belongs to another OpenCL context: pass a queue of that "
                            "context to aoresp_create_on_queue()",
                            name);
    if (flags & (written ? CL_MEM_READ_ONLY : CL_MEM_WRITE_ONLY))
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "kernels may not %s the %s buffer: create it with CL_MEM_READ_WRITE",
                            written ? "write" : "read", name);
    return (double)size >= bytes ||
           aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                        "the %s buffer has %zu bytes, but its rows need %.0f: check the count, the "
                        "offset and the strides",
                        name, size, bytes);
}
