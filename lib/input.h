/* Lays the caller's matches out as chunks that kernels can read. */
#ifndef AORESP_INPUT_H
#define AORESP_INPUT_H

#include "context.h"

/* Both of these check the call, pose the problem and reserve the workspace. */
bool aoresp__take_host_input(aoresp_context *context, const aoresp_points *source,
                             const aoresp_points *target, const float *weights,
                             const aoresp_options *options, int32_t *labels);
bool aoresp__take_device_input(aoresp_context *context, const aoresp_cl_points *source,
                               const aoresp_cl_points *target, cl_mem weights,
                               const aoresp_options *options, cl_mem labels);

/* Cuts the problem's rows into chunks of at most `max_rows`, and gives each its span's rows. */
bool aoresp__cut_chunks(aoresp_context *context, size_t max_rows);

/* Queues the labels' transfer to the host, if they are wanted there. */
void aoresp__read_labels(aoresp_context *context);

/* Fetches labels that are still on the device, and lets go of the caller's memory. */
void aoresp__finish_input(aoresp_context *context);

void aoresp__free_input(input_t *input);

/* The blocks in a pass over all rows. */
size_t aoresp__block_count(const input_t *input);

#endif
