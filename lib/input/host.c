/* Input in host memory. A device that shares that memory reads it where it lies. */
#include "base/sized.h"
#include "extent.h"
#include "input.h"
#include "rows.h"

bool aoresp__copy_points(fault_t *fault, const char *name, aoresp_points *ours,
                         const aoresp_points *theirs)
{
    if (!aoresp__copy_sized(fault, name, ours, sizeof *ours, theirs,
                            SIZE_UP_TO(aoresp_points, reserved)))
        return false;
    if ((unsigned)ours->type > AORESP_DOUBLE || ours->reserved)
        return aoresp__fail(
            fault, AORESP_ERROR_ARGUMENT,
            "%s has an unknown type: zero the struct, and set it to AORESP_FLOAT or "
            "AORESP_DOUBLE",
            name);
    if (!ours->data && ours->count > 0)
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "%s->data is NULL: point it at the first coordinate", name);
    ptrdiff_t size = ours->type == AORESP_FLOAT ? sizeof(float) : sizeof(double);
    ours->axis_stride = ours->axis_stride ? ours->axis_stride : size;
    ours->row_stride = ours->row_stride ? ours->row_stride : 3 * size;
    return true;
}

void aoresp__place_host_input(problem_t *problem, const aoresp_points *sides, const float *weights)
{
    problem->has_doubles =
        sides[SOURCE].type == AORESP_DOUBLE || sides[TARGET].type == AORESP_DOUBLE;
    if (!needs_glance(problem))
        return;
    glance_t glance;
    sampling_t order = problem->order;
    glance.count = 0;
    for (size_t j = 0, row = order.start; j < order.count && aoresp__wants_more(problem, &glance);
         j++, row = next_row(order, row))
        if (!weights || weights[row] > 0)
            aoresp__add_to_glance(problem, &glance, point_at(&sides[0], row),
                                  point_at(&sides[1], row));
    aoresp__place_problem(problem, &glance);
}

/* Addresses, from `low` up to `high`. */
typedef struct {
    const char *low, *high;
} range_t;

static range_t range_of(const aoresp_points *points)
{
    ptrdiff_t down = (ptrdiff_t)(points->count - 1) * points->row_stride,
              across = 2 * points->axis_stride;
    const char *data = points->data;
    return (range_t){data + (down < 0 ? down : 0) + (across < 0 ? across : 0),
                     data + (down > 0 ? down : 0) + (across > 0 ? across : 0) +
                         number_bytes(points)};
}

static bool overlap(range_t a, range_t b)
{
    return (uintptr_t)a.low < (uintptr_t)b.high && (uintptr_t)b.low < (uintptr_t)a.high;
}

static bool is_readable(const device_t *device, const aoresp_points *points, double unit)
{
    const double widest = 1e15; /* beyond it, doubles must be scaled before they are rounded */
    uintptr_t bits =
        (uintptr_t)points->data | (uintptr_t)points->row_stride | (uintptr_t)points->axis_stride;
    return (bits & (number_bytes(points) - 1)) == 0 &&
           (points->type == AORESP_FLOAT ||
            (device->reads_doubles && unit < widest && unit > 1 / widest));
}

/* OpenCL leaves views that overlap undefined, so sides that do share one. */
static bool find_views(const input_t *input, range_t *ranges)
{
    const device_t *device = input->device;
    const char *weights = (const char *)input->host_weights,
               *labels = (const char *)input->host_labels;
    size_t column = input->sides[0].count * sizeof(float);
    ranges[0] = range_of(&input->sides[0]), ranges[1] = range_of(&input->sides[1]);
    if (overlap(ranges[0], ranges[1]))
        ranges[0] = ranges[1] = (range_t){ranges[ranges[1].low < ranges[0].low].low,
                                          ranges[ranges[1].high > ranges[0].high].high};
    for (size_t side = 0; side < 2; side++)
        if (!is_readable(device, &input->sides[side], input->packing[side].unit) ||
            (size_t)(ranges[side].high - ranges[side].low) > device->max_buffer ||
            (weights && overlap(ranges[side], (range_t){weights, weights + column})) ||
            (labels && overlap(ranges[side], (range_t){labels, labels + column})))
            return false;
    return device->reads_host_memory && column <= device->max_buffer;
}

static layout_t layout_in(range_t range, const aoresp_points *points)
{
    return (layout_t){(const char *)points->data - range.low, points->row_stride,
                      points->axis_stride, points->type == AORESP_DOUBLE};
}

static void hold_in_place(input_t *input, const range_t *ranges)
{
    device_t *device = input->device;
    slot_t *views = &input->views;
    size_t count = input->sides[0].count, last = ranges[0].low != ranges[1].low;
    aoresp__cut_chunks(input, HELD_IN_PLACE, count, SIZE_MAX);
    for (size_t side = 0; side <= last; side++)
        aoresp__wrap(device, &views->points[side], ranges[side].low,
                     (size_t)(ranges[side].high - ranges[side].low), false);
    if (input->host_weights)
        aoresp__wrap(device, &views->weights, input->host_weights, count * sizeof(float), false);
    if (input->host_labels)
        aoresp__wrap(device, &views->labels, input->host_labels, count * sizeof(int32_t), true);
    input->whole = (chunk_t){{layout_in(ranges[0], &input->sides[0]),
                              layout_in(ranges[1], &input->sides[1]), 0, 0, 0, 0},
                             views->points[0].handle,
                             views->points[last].handle,
                             views->weights.handle,
                             views->labels.handle};
}

static void hold_copies(input_t *input)
{
    const device_t *device = input->device;
    size_t count = input->sides[0].count, side_bytes = 3 * sizeof(float);
    size_t row_bytes =
        2 * side_bytes + sizeof(float) * (input->has_weights + (input->host_labels != NULL));
    size_t fit = device->max_input / row_bytes;
    aoresp__cut_chunks(input, count <= fit ? HELD_AS_COPY : HELD_IN_TURN, count,
                       smaller(device->max_buffer / side_bytes, count <= fit ? SIZE_MAX : fit));
    aoresp__reserve_copies(input);
}

bool aoresp__hold_host_input(problem_t *problem, input_t *input, const aoresp_points *sides,
                             const float *weights, int32_t *labels)
{
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    for (size_t side = 0; side < 2; side++) {
        input->sides[side] = sides[side];
        input->packing[side] =
            (packing_t){problem->centres[side], directions ? 1 : problem->units[side], directions};
    }
    input->host_weights = weights;
    input->host_labels = labels;
    input->has_weights = weights != NULL;
    input->frame.weight_scale = input->frame.sigma = 0;
    range_t ranges[2] = {{0}};
    if (find_views(input, ranges))
        hold_in_place(input, ranges);
    else
        hold_copies(input);
    return !failed(problem->fault) && aoresp__set_frame(problem, input);
}
