/* What the files of the OpenCL backend share. Nothing outside this folder calls OpenCL. */
#ifndef AORESP_DEVICE_OPENCL_H
#define AORESP_DEVICE_OPENCL_H

#include "device/backend.h"

/* queue.c */
extern const struct backend aoresp__opencl_backend;

/* process.c. Notes that this process has started a driver. */
void aoresp__claim_driver(void);
/* Is it safe to use a driver that other code has loaded? If not, with a fault. */
bool aoresp__may_share_driver(fault_t *fault);
size_t aoresp__loaded_libraries(void);
void aoresp__lock_listing(void);
void aoresp__unlock_listing(void);
/* Runs the function, and puts back the signal handlers that it replaced. */
void aoresp__sparing_signals(void (*run)(void *user), void *user);

/* cpu_drivers.c. The second loads no driver, and is false if it cannot tell. */
bool aoresp__is_cpu_platform(const char *name);
bool aoresp__has_only_cpu_drivers(void);

/* choose.c. The first is false without a fault if there is no GPU. */
bool aoresp__choose_gpu(fault_t *fault, cl_device_id *id);
bool aoresp__choose_device(fault_t *fault, const char *request, cl_device_id *id);
bool aoresp__describe(fault_t *fault, cl_device_id id, aoresp_device_info *info);

/* open.c. Turns the result of an OpenCL call into a fault. True if it is CL_SUCCESS. */
bool aoresp__check(fault_t *fault, cl_int code, const char *call);

/* program.c */
bool aoresp__build_kernels(device_t *device, program_id id);
void aoresp__release_kernels(device_t *device, program_id id);

typedef struct {
    const char *name;
    const unsigned char *text;
    size_t length;
} kernel_file_t;

/* The files of kernels/, in the order in which they are compiled. Ends with a NULL name. */
extern const kernel_file_t aoresp__kernel_files[];

#endif
