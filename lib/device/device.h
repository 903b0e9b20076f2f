/* The library's one door to a device, with OpenCL or the inline kernels behind it. Failures go to
 * the device's fault, and after one the calls that queue work do nothing. */
#ifndef AORESP_DEVICE_H
#define AORESP_DEVICE_H

#include "aoresp_cl.h"
#include "base/fault.h"
#include "base/threads.h"
#include "shared.h"

typedef enum {
#define KERNEL(id, name) id,
#include "kernels.def"
#undef KERNEL
    KERNEL_COUNT
} kernel_id;

/* A driver compiles the second program only when a call first needs it. */
typedef enum { PROGRAM_ESTIMATOR, PROGRAM_SCANS, PROGRAMS } program_id;

static inline program_id program_of(kernel_id kernel)
{
    return kernel < KERNEL_DRAW_POINTS ? PROGRAM_ESTIMATOR : PROGRAM_SCANS;
}

/* A shape is known by its lanes: see kernels/base/team.cl. */
typedef enum { SHAPE_DEFAULT = 0, SHAPE_GPU = 1, SHAPE_CPU_8 = 8, SHAPE_CPU_16 = 16 } shape_t;

typedef struct {
    uint32_t size;
    const void *value;
} argument_t;

typedef struct {
    void *handle; /* a cl_mem, or the memory itself on the inline device */
    size_t bytes;
    bool is_view;
} buffer_t;

/* Runs one team of a kernel that was compiled at build time. */
typedef void inline_kernels_t(uint32_t kernel, const argument_t *arguments, uint32_t team,
                              uint32_t teams);

typedef struct {
    fault_t *fault;
    const struct backend *backend; /* NULL until the device is open */
    aoresp_device_info info;
    shape_t shape;
    /* All that the search knows of it: what a round takes however little it does, in nanoseconds of
     * a core, and how many teams it takes to fill it. Neither may depend on the cores of a CPU. */
    double round_cost, width;
    bool is_inline;
    bool reads_host_memory; /* so input need not be copied */
    bool reads_doubles;
    size_t max_buffer; /* bytes in one chunk of input */
    size_t max_input;  /* bytes of input that may be copied to the device at once */
    bool profiling;
    aoresp_stage stages[KERNEL_COUNT];
    inline_kernels_t *inline_kernels;
    threads_t *threads; /* that share out the inline device's teams */
    struct {
        cl_device_id id;
        cl_context context;
        cl_command_queue queue, side_queue;
        cl_event sent; /* the last transfer on the side queue, until it is awaited */
        cl_program programs[PROGRAMS];
        cl_kernel kernels[KERNEL_COUNT];
    } cl;
} device_t;

/* Was the library built with the inline device? */
bool aoresp__has_inline(void);

/* Does the request name it: "inline", or "inline:" and an instruction set? */
bool aoresp__names_inline(const char *request);

/* Was a driver started by a process that this one was forked from? Its threads are then gone. */
bool aoresp__driver_is_lost(void);
/* The opposite, with a fault if it is. */
bool aoresp__driver_is_here(fault_t *fault);

/* A device that fails to open is left closed. SHAPE_DEFAULT follows $AORESP_KERNEL_SHAPE, else the
 * kind of device. */
bool aoresp__open_inline(device_t *device, const char *request);
bool aoresp__open_opencl(device_t *device, const char *request, shape_t shape);
/* The best GPU. False without a fault if there is none. It starts no driver of a CPU, and leaves
 * the program's signal handlers as they were. */
bool aoresp__open_gpu(device_t *device);
bool aoresp__open_queue(device_t *device, cl_command_queue queue);
void aoresp__close_device(device_t *device);

/* Compiles a program, if the device has to and has not yet. */
bool aoresp__load_program(device_t *device, program_id program);

/* Grows the buffer to at least `bytes`. Growing loses its contents. */
void aoresp__reserve(device_t *device, buffer_t *buffer, size_t bytes);
/* Makes the buffer a view of host memory, which allocates nothing. */
void aoresp__wrap(device_t *device, buffer_t *buffer, const void *host, size_t bytes,
                  bool writable);
void aoresp__release(device_t *device, buffer_t *buffer);
/* Lets kernels read host memory that other devices may be reading too: in place if that is safe,
 * and else as a copy. The memory must stay as it is while the buffer is in use. */
void aoresp__mirror(device_t *device, buffer_t *buffer, const void *host, size_t bytes);

/* Transfers are queued, so their host memory must stay as it is until the next wait. */
void aoresp__write(device_t *device, const buffer_t *buffer, const void *host, size_t bytes);
void aoresp__read(device_t *device, const buffer_t *buffer, size_t offset, void *host,
                  size_t bytes);

/* A write that runs beside the queued work, and does not hold up a wait. Work that is queued after
 * aoresp__await_sent() follows it, after a fault too. */
void aoresp__send(device_t *device, const buffer_t *buffer, const void *host, size_t bytes);
void aoresp__await_sent(device_t *device);

/* Refuses a caller's buffer that is too small, foreign, or closed to what kernels must do to it. */
bool aoresp__accept_buffer(device_t *device, cl_mem handle, const char *name, double bytes,
                           bool written);

#define ARG(lvalue) ((argument_t){sizeof(lvalue), &(lvalue)})
#define ARG_UINT(value) ((argument_t){sizeof(uint32_t), &(uint32_t){(uint32_t)(value)}})
#define ARG_MEM(handle) ((argument_t){sizeof(void *), &(handle)})
#define ARG_LOCAL(bytes) ((argument_t){(uint32_t)(bytes), NULL})
#define ARG_BUFFER(buffer) ARG_MEM((buffer).handle)

/* Queues `teams` teams of a kernel. `cost` is about how many nanoseconds one core takes for them
 * all, from which follows how many of the inline device's threads share them. */
#define SHARE(device, kernel, teams, cost, ...)                                                    \
    aoresp__launch(device, kernel, teams, cost, (const argument_t[]){__VA_ARGS__, {0}})

/* The same for a launch that is never worth a second thread. */
#define LAUNCH(device, kernel, teams, ...) SHARE(device, kernel, teams, 0, __VA_ARGS__)

void aoresp__launch(device_t *device, kernel_id kernel, size_t teams, double cost,
                    const argument_t *arguments);

/* The cores of a CPU that work of this cost is worth. It must never decide a result. */
size_t aoresp__cores_for(device_t *device, double cost);

/* Sets the queued work going, so that the host can do something else meanwhile. */
void aoresp__start(device_t *device);

/* Blocks until the queue is empty, after a fault too. True if there is no fault. */
bool aoresp__wait(device_t *device);

/* Turns timing on, from zero, or off. */
bool aoresp__begin_profile(device_t *device, bool on);

#endif
