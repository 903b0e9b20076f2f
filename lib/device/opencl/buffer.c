/* Checks the buffers that a caller brings. */
#include "opencl.h"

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
    if (context != device->cl.context)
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
