/* The library's only door to OpenCL. Failures go to the device's fault, and after one the calls
 * that queue work do nothing. */
#ifndef AORESP_OPENCL_DEVICE_H
#define AORESP_OPENCL_DEVICE_H

#include "aoresp_cl.h"
#include "base/fault.h"

typedef enum {

#define KERNEL(id, name) id,
#include "kernels.def"
#undef KERNEL
    KERNEL_COUNT
} kernel_id;

/* A shape is known by its lanes: see kernels/team.cl. */
typedef enum { SHAPE_DEFAULT = 0, SHAPE_GPU = 1, SHAPE_CPU_8 = 8, SHAPE_CPU_16 = 16 } shape_t;

typedef struct {
    fault_t *fault;
    cl_device_id id;
    cl_context context;
    cl_command_queue queue;
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    aoresp_device_info info;
    shape_t shape;
    bool reads_host_memory; /* so input need not be copied */
    size_t max_buffer;      /* bytes in one chunk of input */
    bool profiling;
    aoresp_stage stages[KERNEL_COUNT];
} device_t;

typedef struct {
    cl_mem handle;
    size_t bytes;
} buffer_t;

/* choose.c */
bool aoresp__choose_device(fault_t *fault, const char *request, cl_device_id *id);
bool aoresp__describe(fault_t *fault, cl_device_id id, aoresp_device_info *info);

/* device.c. SHAPE_DEFAULT follows $AORESP_KERNEL_SHAPE, else the kind of device. Closing is safe
 * after a failed open. */
bool aoresp__open_device(device_t *device, const char *request, shape_t shape);
bool aoresp__open_queue(device_t *device, cl_command_queue queue);
void aoresp__close_device(device_t *device);

/* Turns the result of an OpenCL call into a fault. True if it is CL_SUCCESS. */
bool aoresp__check(fault_t *fault, cl_int code, const char *call);

/* program.c */
bool aoresp__build_kernels(device_t *device);

typedef struct {
    const char *name;
    const unsigned char *text;
    size_t length;
} kernel_file_t;

/* The files of kernels/, in the order in which they are compiled. Ends with a NULL name. */
extern const kernel_file_t aoresp__kernel_files[];

/* buffer.c. Transfers are queued, so their host memory must stay as it is until the next wait. */

/* Grows the buffer to at least `bytes`. Growing loses its contents. */
void aoresp__reserve(device_t *device, buffer_t *buffer, size_t bytes);
/* Makes the buffer a view of host memory, which allocates nothing. */
void aoresp__wrap(device_t *device, buffer_t *buffer, const void *host, size_t bytes,
                  bool writable);
void aoresp__release(buffer_t *buffer);
void aoresp__write(device_t *device, const buffer_t *buffer, const void *host, size_t bytes);
void aoresp__read(device_t *device, const buffer_t *buffer, size_t offset, void *host,
                  size_t bytes);
/* Refuses a caller's buffer that is too small, foreign, or closed to what kernels must do to it. */
bool aoresp__accept_buffer(device_t *device, cl_mem handle, const char *name, double bytes,
                           bool written);

/* launch.c */
typedef struct {
    size_t size;
    const void *value;
} argument_t;

#define ARG(lvalue) ((argument_t){sizeof(lvalue), &(lvalue)})
#define ARG_UINT(value) ((argument_t){sizeof(uint32_t), &(uint32_t){(uint32_t)(value)}})
#define ARG_MEM(handle) ((argument_t){sizeof(cl_mem), &(handle)})
#define ARG_BUFFER(buffer) ARG_MEM((buffer).handle)

/* Queues `teams` teams of a kernel. */
#define LAUNCH(device, kernel, teams, ...)                                                         \
    aoresp__launch(device, kernel, teams, (const argument_t[]){__VA_ARGS__, {0, NULL}})

void aoresp__launch(device_t *device, kernel_id kernel, size_t teams, const argument_t *arguments);

/* Blocks until the queue is empty, after a fault too. True if there is no fault. */
bool aoresp__wait(device_t *device);

/* Clears the stages' times, and turns timing on or off. */
bool aoresp__begin_profile(device_t *device, bool on);

#endif
