/* Lays the caller's matches out as chunks that kernels can read. */
#ifndef AORESP_INPUT_H
#define AORESP_INPUT_H

#include "device/device.h"
#include "problem.h"

/* A run of rows that fits in one buffer and one launch. */
typedef struct {
    span_t span;
    void *source, *target, *weights, *labels; /* what kernels get; the last two may be NULL */
    buffer_t own_source, own_target, own_weights, own_labels; /* copies or views of host memory */
} chunk_t;

typedef struct {
    device_t *device;
    chunk_t *chunks;
    size_t chunk_count, chunk_room;
    uint32_t block_rows; /* rows for one team, in a pass over all of them */
    float *staged;       /* packed copies of the source and the target */
    size_t staged_rows;
    int32_t *host_labels;
} input_t;

/* Checks the caller's struct, and fills in its defaults. */
bool aoresp__copy_points(fault_t *fault, const char *name, aoresp_points *ours,
                         const aoresp_points *theirs);

/* The first takes a problem that is posed, and the second poses it. */
bool aoresp__take_host_input(problem_t *problem, input_t *input, const aoresp_points *sides,
                             const float *weights, int32_t *labels);
bool aoresp__take_device_input(problem_t *problem, input_t *input, const aoresp_cl_points *source,
                               const aoresp_cl_points *target, cl_mem weights,
                               const aoresp_options *options, cl_mem labels);

/* Cuts the problem's rows into chunks of at most `max_rows`, and gives each its span's rows. */
bool aoresp__cut_chunks(problem_t *problem, input_t *input, size_t max_rows);

/* Queues the labels' transfer to the host, if they are wanted there. */
void aoresp__read_labels(input_t *input);

/* Fetches labels that are still on the device, and lets go of the caller's memory. */
void aoresp__finish_input(input_t *input);

void aoresp__free_input(input_t *input);

/* The blocks in a pass over all rows. */
size_t aoresp__block_count(const input_t *input);

#endif
