/* Chunks, whichever side the input comes from. */
#include "input.h"

#include <stdlib.h>

enum {
    /* One pass over a chunk takes about 10 ms on two CPU cores: far from any watchdog. */
    MAX_CHUNK_ROWS = 1 << 24,
    CPU_BLOCK_ROWS = 16384, /* long enough to pay for a team's sums */
    GPU_BLOCK_ROWS = 2048,  /* short enough that 10^6 rows fill a large GPU */
    MAX_BLOCKS = 4096       /* bounds what a pass sends back */
};

void aoresp__cut_chunks(input_t *input, holding_t holding, size_t count, size_t max_rows)
{
    size_t block = input->device->shape != SHAPE_GPU ? CPU_BLOCK_ROWS : GPU_BLOCK_ROWS;
    input->holding = holding;
    input->count = count, input->readings = READINGS_EACH;
    input->chunk_rows = smaller(max_rows, MAX_CHUNK_ROWS) / MAX_LANES * MAX_LANES;
    input->chunk_count = blocks_of(count, input->chunk_rows);
    input->block_rows = (uint32_t)(block * blocks_of(count, block * MAX_BLOCKS));
    input->weights_sent = input->points_sent = input->labels_fetched = false;
}

size_t aoresp__block_count(const input_t *input)
{
    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++)
        blocks += blocks_of(span_of(input, c).count, input->block_rows);
    return blocks;
}

static chunk_t given_chunk(input_t *input, size_t index, bool weights_only)
{
    if (input->holding != HELD_IN_PLACE)
        return aoresp__copied_chunk(input, index, weights_only);
    chunk_t chunk = input->whole;
    span_t rows = span_of(input, index);
    chunk.span.first = rows.first, chunk.span.count = rows.count;
    chunk.span.source.offset += rows.first * chunk.span.source.row_stride;
    chunk.span.target.offset += rows.first * chunk.span.target.row_stride;
    chunk.span.weight_offset = chunk.span.label_offset = rows.first;
    return chunk;
}

chunk_t aoresp__chunk(input_t *input, size_t index, bool weights_only)
{
    chunk_t chunk = given_chunk(input, index, weights_only);
    if (input->readings != READINGS_EACH) {
        chunk.weights = input->by_place.handle;
        chunk.span.weight_offset =
            (uint32_t)(chunk.span.first + (input->readings == READINGS_MEAN) * place_column(input));
    }
    return chunk;
}

void aoresp__chunk_is_labelled(input_t *input, size_t index, bool is_last)
{
    input->labels_fetched = is_last || input->holding != HELD_AS_COPY;
    if (!input->host_labels || !input->labels_fetched)
        return;
    if (input->holding != HELD_IN_PLACE)
        aoresp__fetch_copied_labels(input, index);
    else if (index + 1 == input->chunk_count) /* this copies nothing, but OpenCL asks for it */
        aoresp__read(input->device, &input->views.labels, 0, input->host_labels,
                     input->count * sizeof(int32_t));
}

static void release_slot(device_t *device, slot_t *slot)
{
    aoresp__release(device, &slot->points[0]);
    aoresp__release(device, &slot->points[1]);
    aoresp__release(device, &slot->weights);
    aoresp__release(device, &slot->labels);
}

void aoresp__finish_input(input_t *input)
{
    device_t *device = input->device;
    bool labels_to_come = input->host_labels && !input->labels_fetched;
    for (size_t c = 0; labels_to_come && !failed(device->fault) && c < input->chunk_count; c++)
        aoresp__chunk_is_labelled(input, c, true);
    aoresp__await_sent(device);
    if (labels_to_come || failed(device->fault))
        aoresp__wait(device);
    release_slot(device, &input->views);
    input->chunk_count = 0;
    input->host_labels = NULL;
}

void aoresp__free_input(input_t *input)
{
    slot_t *slots = input->slots.block;
    for (size_t c = 0; c < input->slots.bytes / sizeof *slots; c++)
        release_slot(input->device, &slots[c]);
    release_slot(input->device, &input->drawn);
    aoresp__release(input->device, &input->by_place);
    free(slots);
    free(input->lifted[SOURCE].block);
    free(input->lifted[TARGET].block);
    free(input->staged.block);
    free(input->staged_draw.block);
}
