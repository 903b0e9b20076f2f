/* What the files of the OpenCL backend share. Nothing outside this folder calls OpenCL. */
#ifndef AORESP_DEVICE_OPENCL_H
#define AORESP_DEVICE_OPENCL_H

#include "device/backend.h"

/* queue.c */
extern const struct backend aoresp__opencl_backend;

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

#endif
