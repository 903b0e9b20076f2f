/* Input for a device that cannot read it where it lies. It goes there as N x 3 floats. */
#include "input.h"
#include "rows.h"

enum {
    ROW_BYTES = 3 * sizeof(float),
    /* The host draws a row ten times as slowly as a bus moves one, so this many are worth it from
     * DRAWN_SHARE times as many matches on. */
    MAX_DRAWN_ROWS = 1 << 15,
    DRAWN_SHARE = 16
};

static const layout_t PACKED = {0, ROW_BYTES, sizeof(float), 0};

static bool is_packed(const aoresp_points *points)
{
    return points->type == AORESP_FLOAT && points->row_stride == ROW_BYTES &&
           points->axis_stride == sizeof(float);
}

/* Centres and scales before rounding to float, which map coordinates would not survive. */
static inline vec3 in_frame(vec3 p, const packing_t *packing, double scale)
{
    p = vec_sub(p, packing->centre);
    double size = fabs(p.x) + fabs(p.y) + fabs(p.z);
    if (packing->directions)
        return (vec3){p.x / size, p.y / size, p.z / size};
    return vec_scale(p, size * scale > MAX_WIDE_SIZE ? MAX_WIDE_SIZE / size : scale);
}

static void pack(const input_t *input, size_t side, sampling_t rows, float *out)
{
    const aoresp_points points = input->sides[side];
    const packing_t packing = input->packing[side];
    double scale = 1 / packing.unit;
    for (size_t j = 0, row = rows.start; j < rows.count; j++, row = next_row(rows, row)) {
        vec3 p = point_at(&points, row);
        vec_store_floats(points.type == AORESP_DOUBLE ? in_frame(p, &packing, scale) : p,
                         out + 3 * j);
    }
}

static slot_t *slot_of(const input_t *input, size_t index)
{
    return (slot_t *)input->slots.block + (input->holding == HELD_AS_COPY ? index : 0);
}

static size_t rows_held(const input_t *input)
{
    return input->holding == HELD_AS_COPY ? input->count : smaller(input->count, input->chunk_rows);
}

static void reserve_slot(input_t *input, slot_t *slot, size_t rows, bool labels)
{
    aoresp__reserve(input->device, &slot->points[0], rows * ROW_BYTES);
    aoresp__reserve(input->device, &slot->points[1], rows * ROW_BYTES);
    aoresp__reserve(input->device, &slot->weights, input->has_weights ? rows * sizeof(float) : 0);
    aoresp__reserve(input->device, &slot->labels, labels ? rows * sizeof(int32_t) : 0);
}

static bool reserve_draw(input_t *input, size_t rows)
{
    reserve_slot(input, &input->drawn, rows, false);
    return aoresp__make_room(input->device->fault, &input->staged_draw,
                             rows * (2 * ROW_BYTES + sizeof(float)), false);
}

static size_t most_drawn(const input_t *input)
{
    return smaller(input->count / DRAWN_SHARE, MAX_DRAWN_ROWS);
}

bool aoresp__reserve_copies(input_t *input)
{
    fault_t *fault = input->device->fault;
    size_t slots = input->holding == HELD_AS_COPY ? input->chunk_count : 1;
    bool packs = !is_packed(&input->sides[0]) || !is_packed(&input->sides[1]);
    if (!aoresp__make_room(fault, &input->slots, slots * sizeof(slot_t), true) ||
        !aoresp__make_room(fault, &input->staged, packs ? 2 * rows_held(input) * ROW_BYTES : 0,
                           false))
        return false;
    for (size_t c = 0; c < slots; c++)
        reserve_slot(input, slot_of(input, c), span_of(input, c).count, input->host_labels);
    return reserve_draw(input, most_drawn(input)) && !failed(fault);
}

/* One side of a chunk as N x 3 floats, in the caller's array or in our own. */
static const void *packed_side(input_t *input, size_t side, span_t span)
{
    if (is_packed(&input->sides[side]))
        return (const char *)input->sides[side].data + (size_t)span.first * ROW_BYTES;
    size_t place = side * rows_held(input) + (input->holding == HELD_AS_COPY ? span.first : 0);
    float *out = (float *)input->staged.block + 3 * place;
    pack(input, side, (sampling_t){span.first, 1, (uint32_t)input->count, span.count}, out);
    return out;
}

void aoresp__send_points(input_t *input)
{
    if (input->holding != HELD_AS_COPY || input->points_sent)
        return;
    input->points_sent = true;
    aoresp__start(input->device);
    for (size_t c = 0; c < input->chunk_count; c++) {
        span_t span = span_of(input, c);
        for (size_t side = 0; side < 2; side++)
            aoresp__send(input->device, &slot_of(input, c)->points[side],
                         packed_side(input, side, span), (size_t)span.count * ROW_BYTES);
    }
}

static chunk_t chunk_in(const input_t *input, const slot_t *slot, span_t span)
{
    span.source = span.target = PACKED;
    return (chunk_t){span, slot->points[0].handle, slot->points[1].handle,
                     input->has_weights ? slot->weights.handle : NULL,
                     input->host_labels ? slot->labels.handle : NULL};
}

chunk_t aoresp__copied_chunk(input_t *input, size_t index, bool weights_only)
{
    device_t *device = input->device;
    const slot_t *slot = slot_of(input, index);
    span_t span = span_of(input, index);
    bool in_turn = input->holding == HELD_IN_TURN;
    /* The wait frees our own array, and keeps the queue from growing with the input. */
    if (in_turn && !weights_only && aoresp__wait(device))
        for (size_t side = 0; side < 2; side++)
            aoresp__write(device, &slot->points[side], packed_side(input, side, span),
                          (size_t)span.count * ROW_BYTES);
    if (input->has_weights && (in_turn || !input->weights_sent))
        aoresp__write(device, &slot->weights, input->host_weights + span.first,
                      span.count * sizeof(float));
    input->weights_sent |= index + 1 == input->chunk_count;
    if (!weights_only) {
        aoresp__send_points(input);
        aoresp__await_sent(device);
    }
    return chunk_in(input, slot, span);
}

void aoresp__fetch_copied_labels(input_t *input, size_t index)
{
    span_t span = span_of(input, index);
    aoresp__read(input->device, &slot_of(input, index)->labels, 0, input->host_labels + span.first,
                 span.count * sizeof(int32_t));
}

bool aoresp__draw_on_host(input_t *input, sampling_t sampling, chunk_t *drawn)
{
    device_t *device = input->device;
    size_t rows = sampling.count;
    if (input->holding == HELD_IN_TURN
            ? !aoresp__wait(device) || !reserve_draw(input, rows)
            : input->holding == HELD_IN_PLACE || input->points_sent || rows > most_drawn(input))
        return false;
    float *staged = input->staged_draw.block, *weights = staged + 6 * rows;
    for (size_t side = 0; side < 2; side++) {
        pack(input, side, sampling, staged + 3 * rows * side);
        aoresp__write(device, &input->drawn.points[side], staged + 3 * rows * side,
                      rows * ROW_BYTES);
    }
    for (size_t j = 0, row = sampling.start; input->has_weights && j < rows;
         j++, row = next_row(sampling, row))
        weights[j] = input->host_weights[row];
    aoresp__write(device, &input->drawn.weights, weights,
                  input->has_weights ? rows * sizeof(float) : 0);
    *drawn = chunk_in(input, &input->drawn, (span_t){.count = sampling.count});
    return true;
}
