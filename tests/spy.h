/* Stands between the library and OpenCL, to count its calls and to make one of them fail. */
#ifndef AORESP_TESTS_SPY_H
#define AORESP_TESTS_SPY_H

#include <stdbool.h>

#include "aoresp_cl.h"

/* A device that is only listed. One of the type 0 fails every query. */
typedef struct {
    cl_device_type type;
    cl_bool shares_memory;
} fake_device_t;

typedef struct {
    fake_device_t *fakes; /* listed in place of the real devices */
    cl_uint fake_count;
    bool poses_as_gpu; /* the real platform and its devices do */
    long device_listings;
    long calls;
    long failing_call; /* counted from 1; 0 for none */
    bool refuses_builds;
    long live_objects;
    long allocations; /* buffers that are not views of host memory */
    long failing_allocation;
    long waits, launches;
    size_t bytes_written, bytes_read;
} spy_t;

extern spy_t spy;

#endif
