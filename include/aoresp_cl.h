/* libaoresp for programs that use OpenCL themselves: your command queue, and points that are
 * already on the device. Define CL_TARGET_OPENCL_VERSION as usual before you include this. */
#ifndef AORESP_CL_H
#define AORESP_CL_H

#ifdef __APPLE__
#include <OpenCL/cl.h>
#else
#include <CL/cl.h>
#endif

#include "aoresp.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Like aoresp_create(), on the device and the OpenCL context of `queue`, which must be in order.
 * The context retains the queue. AORESP_PROFILE needs a queue with CL_QUEUE_PROFILING_ENABLE. */
AORESP_API aoresp_status aoresp_create_on_queue(aoresp_context **context, cl_command_queue queue);

/* Floats in a buffer: coordinate k of row i is at byte offset + i * row_stride + k * axis_stride.
 * All three are multiples of 4. */
typedef struct aoresp_cl_points {
    size_t size;
    cl_mem buffer;
    size_t offset;
    size_t count;
    size_t row_stride;  /* 0 means 12 */
    size_t axis_stride; /* 0 means 4 */
} aoresp_cl_points;

/* Like aoresp_estimate(), on buffers of the queue's OpenCL context. `weights` (floats) and `labels`
 * (32-bit integers) may be NULL, and are used from their start. The work is queued behind what the
 * queue already holds, and has finished when the call returns. */
AORESP_API aoresp_status aoresp_estimate_cl(aoresp_context *context, const aoresp_cl_points *source,
                                            const aoresp_cl_points *target, cl_mem weights,
                                            const aoresp_options *options, cl_mem labels);

#ifdef __cplusplus
}
#endif

#endif
