/* The caller's matches, as chunks that kernels can read. */
#ifndef AORESP_INPUT_H
#define AORESP_INPUT_H

#include "device/device.h"
#include "problem.h"

/* A run of rows for one launch, as kernels get it. The last two handles may be NULL. */
typedef struct {
    span_t span;
    void *source, *target, *weights, *labels;
} chunk_t;

typedef struct {
    buffer_t points[2], weights, labels;
} slot_t;

typedef enum {
    HELD_IN_PLACE, /* kernels read the caller's memory or buffers */
    HELD_AS_COPY,  /* each chunk is copied to a slot of its own, once */
    HELD_IN_TURN   /* the chunks take turns in one slot, in every pass */
} holding_t;

/* A copy of doubles holds (point - centre) / unit. Floats are copied as they are. */
typedef struct {
    vec3 centre;
    double unit;
    bool directions;
} packing_t;

/* How rows that are readings of one place count. */
typedef enum {
    READINGS_EACH, /* by the caller's weights */
    READINGS_ONE,  /* one of them stands for all */
    READINGS_MEAN  /* together they weigh as one */
} readings_t;

typedef struct {
    device_t *device;
    holding_t holding;
    size_t count, chunk_rows, chunk_count;
    uint32_t block_rows; /* rows for one team, in a pass over all of them */
    frame_t frame;
    bool has_weights;
    readings_t readings;
    buffer_t by_place; /* a column of weights for each of the last two ways */
    chunk_t whole;     /* all rows, when they are held in place */

    /* The rest is for input in host memory. */
    aoresp_points sides[2];
    const float *host_weights;
    int32_t *host_labels;
    packing_t packing[2];
    slot_t views, drawn;
    room_t slots, staged, staged_draw, lifted[2];
    bool weights_sent, points_sent, labels_fetched;
} input_t;

/* host.c. Checks the caller's struct, and fills in its defaults. */
bool aoresp__copy_points(fault_t *fault, const char *name, aoresp_points *ours,
                         const aoresp_points *theirs);
/* Both take two checked sides. The first sets the centres and sizes of a problem that is posed. */
void aoresp__place_host_input(problem_t *problem, const aoresp_points *sides, const float *weights);
bool aoresp__hold_host_input(problem_t *problem, input_t *input, const aoresp_points *sides,
                             const float *weights, int32_t *labels);

/* plane.c. Makes checked points of two coordinates into points of three, which the room holds. */
bool aoresp__lift_points(fault_t *fault, room_t *room, aoresp_points *points);

/* buffers.c. Checks the call and poses the problem. */
bool aoresp__take_device_input(problem_t *problem, input_t *input, const aoresp_cl_points *source,
                               const aoresp_cl_points *target, cl_mem weights,
                               const aoresp_options *options, cl_mem labels);

/* frame.c. Sets the frame in which kernels see the rows, from the problem's centres and units. */
bool aoresp__set_frame(problem_t *problem, input_t *input);

/* input.c. Starts a call's input, cut into chunks of at most `max_rows`. */
void aoresp__cut_chunks(input_t *input, holding_t holding, size_t count, size_t max_rows);

/* The blocks in a pass over all rows. */
size_t aoresp__block_count(const input_t *input);

/* A chunk, which is on the device for the work that is queued next: its weights, or all of it. */
chunk_t aoresp__chunk(input_t *input, size_t index, bool weights_only);

/* Follows the launch that has labelled a chunk. `is_last`: no later pass will label it again. */
void aoresp__chunk_is_labelled(input_t *input, size_t index, bool is_last);

/* Fetches labels that are still on the device, and lets go of the caller's memory. */
void aoresp__finish_input(input_t *input);

void aoresp__free_input(input_t *input);

/* copies.c, for input that is not held in place. */
bool aoresp__reserve_copies(input_t *input);
chunk_t aoresp__copied_chunk(input_t *input, size_t index, bool weights_only);
void aoresp__fetch_copied_labels(input_t *input, size_t index);
/* While the input is not on the device: copies only a sample's rows there, in the sample's order.
 */
bool aoresp__draw_on_host(input_t *input, sampling_t sampling, chunk_t *drawn);
/* Starts the copy of all points, beside the work that is queued. It does nothing a second time. */
void aoresp__send_points(input_t *input);

/* The floats in one of those columns. */
static inline size_t place_column(const input_t *input)
{
    return input->count + MAX_LANES;
}

static inline span_t span_of(const input_t *input, size_t index)
{
    size_t first = index * input->chunk_rows;
    return (span_t){.first = (uint32_t)first,
                    .count = (uint32_t)smaller(input->chunk_rows, input->count - first)};
}

#endif
