/* What the files of the OpenCL backend share. Nothing outside this folder calls OpenCL. */
#ifndef AORESP_DEVICE_OPENCL_H
#define AORESP_DEVICE_OPENCL_H

#include "device/backend.h"

/* queue.c */
extern const struct backend aoresp__opencl_backend;

/* bundle.c. Each adds to what is held, and is false if there is no room. */
bool aoresp__hold(held_t *held, uint8_t kernel, size_t teams, const argument_t *arguments);
bool aoresp__hold_write(held_t *held, cl_mem buffer, const void *host, size_t bytes);
/* Fills in the 2 + BUNDLE_BUFFERS arguments of the kernel that runs it all. */
void aoresp__bundle_arguments(held_t *held, argument_t *arguments);

/* choose.c. Notes that this process has started a driver. */
void aoresp__claim_driver(void);
bool aoresp__choose_device(fault_t *fault, const char *request, cl_device_id *id);
bool aoresp__describe(fault_t *fault, cl_device_id id, aoresp_device_info *info);

/* open.c. Turns the result of an OpenCL call into a fault. True if it is CL_SUCCESS. */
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
/* What goes round them in the CPU shape: see kernels/calls.h. */
extern const kernel_file_t aoresp__calls_before, aoresp__calls_after;

#endif
