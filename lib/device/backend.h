/* What stands behind the door. The door leaves out work that is empty or follows a fault. */
#ifndef AORESP_DEVICE_BACKEND_H
#define AORESP_DEVICE_BACKEND_H

#include "device.h"

struct backend {
    /* With `host`, a view of that memory. NULL after a fault. */
    void *(*create)(device_t *device, const void *host, size_t bytes, bool writable);
    void (*release)(const buffer_t *buffer);
    void (*write)(device_t *device, void *handle, const void *host, size_t bytes);
    void (*read)(device_t *device, void *handle, size_t offset, void *host, size_t bytes);
    /* Returns the kernel's seconds if the device is profiling. */
    double (*launch)(device_t *device, kernel_id kernel, size_t teams, double cost,
                     const argument_t *arguments);
    void (*send)(device_t *device, void *handle, const void *host, size_t bytes);
    /* The rest may be NULL. */
    bool (*load)(device_t *device, program_id program);
    void (*await_sent)(device_t *device);
    void (*start)(device_t *device);
    void (*wait)(device_t *device);
    void (*check_profiling)(device_t *device);
    void (*close)(device_t *device);
};

const char *aoresp__kernel_name(kernel_id kernel);

/* Sets the device's max_buffer and max_input to these, or to less if the environment says so. */
bool aoresp__limit_buffers(device_t *device, uint64_t buffer, uint64_t input);

#endif
