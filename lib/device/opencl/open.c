/* Opens an OpenCL device. */
#include "opencl.h"

#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"

bool aoresp__check(fault_t *fault, cl_int code, const char *call)
{
    switch (code) {
    case CL_SUCCESS:
        return true;
    case CL_OUT_OF_HOST_MEMORY:
    case CL_MEM_OBJECT_ALLOCATION_FAILURE:
    case CL_INVALID_BUFFER_SIZE:
        return aoresp__fail(fault, AORESP_ERROR_MEMORY,
                            "%s ran out of memory (OpenCL error %d): free some, pass fewer matches "
                            "or choose another device",
                            call, code);
    default:
        return aoresp__fail(fault, AORESP_ERROR_DEVICE,
                            "%s failed with OpenCL error %d: run `aoresp selftest` on this device, "
                            "or choose another",
                            call, code);
    }
}

static bool ask_device(device_t *device, cl_device_info what, size_t size, void *value)
{
    return aoresp__check(device->fault, clGetDeviceInfo(device->cl.id, what, size, value, NULL),
                         "clGetDeviceInfo");
}

static bool choose_shape(device_t *device, shape_t shape)
{
    /* Vectors wider than the registers spill, and take twice as long. */
    cl_uint width = 0;
    if (!ask_device(device, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, sizeof width, &width))
        return false;
    shape_t cpu = width >= SHAPE_CPU_16 ? SHAPE_CPU_16 : SHAPE_CPU_8;
    const struct {
        const char *name;
        shape_t shape;
    } names[] = {{"", device->info.kind == AORESP_DEVICE_CPU ? cpu : SHAPE_GPU},
                 {"cpu", cpu},
                 {"cpu8", SHAPE_CPU_8},
                 {"cpu16", SHAPE_CPU_16},
                 {"gpu", SHAPE_GPU}};
    const char *wish = getenv("AORESP_KERNEL_SHAPE");
    for (size_t i = 0; shape == SHAPE_DEFAULT && i < sizeof names / sizeof *names; i++)
        if (strcmp(wish ? wish : "", names[i].name) == 0)
            shape = names[i].shape;
    if (shape == SHAPE_DEFAULT)
        return aoresp__fail(
            device->fault, AORESP_ERROR_ARGUMENT,
            "AORESP_KERNEL_SHAPE is \"%.100s\": set it to gpu, cpu, cpu8 or cpu16, or unset it",
            wish);
    device->shape = shape;
    device->round_cost = 100000; /* as measured on PoCL: about ten launches and a wait */
    device->width = shape == SHAPE_GPU ? 300 : 1; /* four groups for each unit of a large GPU */
    return true;
}

/* How input reaches the device. Half of its memory is left to the workspace and to other users. */
static bool plan_memory(device_t *device)
{
    cl_ulong largest = 0;
    cl_device_fp_config doubles = 0;
    cl_int code = CL_SUCCESS;
    if (!ask_device(device, CL_DEVICE_MAX_MEM_ALLOC_SIZE, sizeof largest, &largest) ||
        !ask_device(device, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles))
        return false;
    /* The GPU shape always copies, so that on a CPU it takes the path that it takes on a GPU. */
    device->reads_host_memory =
        device->shape != SHAPE_GPU && device->info.kind == AORESP_DEVICE_CPU;
    device->reads_doubles = device->reads_host_memory && doubles;
    device->cl.side_queue = clCreateCommandQueue(device->cl.context, device->cl.id, 0, &code);
    return aoresp__check(device->fault, code, "clCreateCommandQueue") &&
           aoresp__limit_buffers(device, largest, device->info.memory / 2);
}

static bool prepare(device_t *device, shape_t shape)
{
    return aoresp__describe(device->fault, device->cl.id, &device->info) &&
           choose_shape(device, shape) && plan_memory(device) &&
           aoresp__build_kernels(device, PROGRAM_ESTIMATOR);
}

static bool open_chosen(device_t *device, shape_t shape)
{
    cl_int code = CL_SUCCESS;
    device->cl.context = clCreateContext(NULL, 1, &device->cl.id, NULL, NULL, &code);
    if (!aoresp__check(device->fault, code, "clCreateContext"))
        return false;
    device->cl.queue =
        clCreateCommandQueue(device->cl.context, device->cl.id, CL_QUEUE_PROFILING_ENABLE, &code);
    return aoresp__check(device->fault, code, "clCreateCommandQueue") && prepare(device, shape);
}

static bool ask_queue(device_t *device, cl_command_queue queue, cl_command_queue_info what,
                      size_t size, void *value)
{
    return aoresp__check(device->fault, clGetCommandQueueInfo(queue, what, size, value, NULL),
                         "clGetCommandQueueInfo");
}

static bool open_queue(device_t *device, cl_command_queue queue)
{
    cl_command_queue_properties properties = 0;
    cl_context context = NULL;
    if (!queue)
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "the queue is NULL: pass one, or call aoresp_create()");
    aoresp__claim_driver();
    if (!ask_queue(device, queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties) ||
        !ask_queue(device, queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &device->cl.id) ||
        !ask_queue(device, queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &context))
        return false;
    if (properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE)
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "the queue runs commands out of order: pass an in-order queue");
    if (!aoresp__check(device->fault, clRetainContext(context), "clRetainContext"))
        return false;
    device->cl.context = context;
    if (!aoresp__check(device->fault, clRetainCommandQueue(queue), "clRetainCommandQueue"))
        return false;
    device->cl.queue = queue;
    return prepare(device, SHAPE_DEFAULT);
}

static bool end_opening(device_t *device, bool opened)
{
    device->backend = &aoresp__opencl_backend;
    if (!opened)
        aoresp__close_device(device);
    return opened;
}

bool aoresp__open_opencl(device_t *device, const char *request, shape_t shape)
{
    return end_opening(device, aoresp__choose_device(device->fault, request, &device->cl.id) &&
                                   open_chosen(device, shape));
}

static void open_gpu(void *user)
{
    device_t *device = user;
    end_opening(device, aoresp__choose_gpu(device->fault, &device->cl.id) &&
                            open_chosen(device, SHAPE_DEFAULT));
}

/* Some loaders start every driver, to sort them by their devices. So the signals need sparing even
 * though we ask no CPU's driver. */
bool aoresp__open_gpu(device_t *device)
{
    if (aoresp__has_only_cpu_drivers())
        return false;
    fenv_t before = enter_default_fenv();
    aoresp__sparing_signals(open_gpu, device);
    fesetenv(&before);
    return device->backend != NULL;
}

bool aoresp__open_queue(device_t *device, cl_command_queue queue)
{
    return end_opening(device, open_queue(device, queue));
}
