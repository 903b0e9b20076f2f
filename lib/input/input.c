/* Chunks, whichever side the input comes from. */
#include "input.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* One pass over a chunk takes about 10 ms on two CPU cores: far from any watchdog. */
    MAX_CHUNK_ROWS = 1 << 24,
    CPU_BLOCK_ROWS = 16384, /* long enough to pay for a team's sums */
    GPU_BLOCK_ROWS = 2048,  /* short enough that 10^6 rows fill a large GPU */
    MAX_BLOCKS = 4096       /* bounds what a pass sends back */
};

bool aoresp__cut_chunks(problem_t *problem, input_t *input, size_t max_rows)
{
    size_t count = problem->count, rows = smaller(max_rows, MAX_CHUNK_ROWS) / MAX_LANES * MAX_LANES;
    size_t chunks = blocks_of(count, rows);
    if (chunks > input->chunk_room) {
        void *block = input->chunks;
        if (!aoresp__resize(problem->fault, &block, chunks * sizeof(chunk_t)))
            return false;
        input->chunks = block;
        memset(input->chunks + input->chunk_room, 0,
               (chunks - input->chunk_room) * sizeof(chunk_t));
        input->chunk_room = chunks;
    }
    input->chunk_count = chunks;
    for (size_t c = 0; c < chunks; c++)
        input->chunks[c].span = (span_t){.first = (uint32_t)(c * rows),
                                         .count = (uint32_t)smaller(rows, count - c * rows)};

    size_t block = input->device->shape != SHAPE_GPU ? CPU_BLOCK_ROWS : GPU_BLOCK_ROWS;
    input->block_rows = (uint32_t)(block * blocks_of(count, block * MAX_BLOCKS));
    return true;
}

size_t aoresp__block_count(const input_t *input)
{
    size_t blocks = 0;
    for (size_t c = 0; c < input->chunk_count; c++)
        blocks += blocks_of(input->chunks[c].span.count, input->block_rows);
    return blocks;
}

static void release_chunk(device_t *device, chunk_t *chunk)
{
    aoresp__release(device, &chunk->own_source);
    aoresp__release(device, &chunk->own_target);
    aoresp__release(device, &chunk->own_weights);
    aoresp__release(device, &chunk->own_labels);
}

void aoresp__read_labels(input_t *input)
{
    for (size_t c = 0; input->host_labels && c < input->chunk_count; c++) {
        const chunk_t *chunk = &input->chunks[c];
        aoresp__read(input->device, &chunk->own_labels, 0, input->host_labels + chunk->span.first,
                     chunk->span.count * sizeof(int32_t));
    }
}

void aoresp__finish_input(input_t *input)
{
    device_t *device = input->device;
    bool labels_to_come = input->host_labels && !device->reads_host_memory;
    if (labels_to_come)
        aoresp__read_labels(input);
    if (labels_to_come || failed(input->device->fault))
        aoresp__wait(device);
    for (size_t c = 0; device->reads_host_memory && c < input->chunk_count; c++)
        release_chunk(input->device, &input->chunks[c]);
    input->chunk_count = 0;
    input->host_labels = NULL;
}

void aoresp__free_input(input_t *input)
{
    for (size_t c = 0; c < input->chunk_room; c++)
        release_chunk(input->device, &input->chunks[c]);
    free(input->chunks);
    free(input->staged);
}
