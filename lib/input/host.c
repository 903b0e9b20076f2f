/* Input in host memory. Packed floats go to the device as they are; anything else is packed first.
 */
#include <stdlib.h>
#include <string.h>

#include "base/sized.h"
#include "input.h"
#include "problem.h"

enum { ROW_BYTES = 3 * sizeof(float) };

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

static inline double number_at(const char *at, aoresp_type type)
{
    float narrow = 0;
    double wide = 0;
    if (type == AORESP_DOUBLE)
        memcpy(&wide, at, sizeof wide);
    else
        memcpy(&narrow, at, sizeof narrow);
    return type == AORESP_DOUBLE ? wide : narrow;
}

static inline vec3 point_at(const aoresp_points *points, size_t row)
{
    const char *at = (const char *)points->data + (ptrdiff_t)row * points->row_stride;
    return (vec3){number_at(at, points->type), number_at(at + points->axis_stride, points->type),
                  number_at(at + 2 * points->axis_stride, points->type)};
}

static bool is_finite(vec3 p)
{
    return isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
}

static void find_centres(problem_t *problem, const aoresp_points *source,
                         const aoresp_points *target, const float *weights)
{
    vec3 from[CENTRE_ROWS], to[CENTRE_ROWS];
    sampling_t order = aoresp__scattered_rows(problem, problem->count);
    size_t count = 0, row = order.start;
    for (size_t j = 0; j < problem->count && count < CENTRE_ROWS; j++) {
        from[count] = point_at(source, row);
        to[count] = point_at(target, row);
        count += is_finite(from[count]) && is_finite(to[count]) && (!weights || weights[row] > 0);
        row = (row + order.step) % order.total;
    }
    problem->source_centre = aoresp__median_point(from, count);
    problem->target_centre = aoresp__median_point(to, count);
}

static bool is_packed(const aoresp_points *points)
{
    return points->type == AORESP_FLOAT && points->row_stride == ROW_BYTES &&
           points->axis_stride == sizeof(float) && (uintptr_t)points->data % sizeof(float) == 0;
}

static void pack(const aoresp_points *points, float *out)
{
    for (size_t row = 0; row < points->count; row++)
        vec_store_floats(point_at(points, row), out + 3 * row);
}

/* Centres and scales before rounding to float, which map coordinates would not survive. */
static void pack_in_frame(const problem_t *problem, const aoresp_points *points, vec3 centre,
                          float *out)
{
    const double huge = 1e30; /* a finite row stays finite */
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    double scale = 1 / problem->unit;
    for (size_t row = 0; row < points->count; row++) {
        vec3 p = vec_sub(point_at(points, row), centre);
        double size = fabs(p.x) + fabs(p.y) + fabs(p.z);
        if (directions)
            p = (vec3){p.x / size, p.y / size, p.z / size};
        else
            p = vec_scale(p, size * scale > huge ? huge / size : scale);
        vec_store_floats(p, out + 3 * row);
    }
}

/* Points packed[0] and packed[1] at the source and the target as N x 3 floats. */
static bool stage(problem_t *problem, input_t *input, const aoresp_points *sides,
                  const float **packed)
{
    bool doubles = sides[0].type == AORESP_DOUBLE || sides[1].type == AORESP_DOUBLE;
    if (!doubles && !aoresp__frame_floats(problem))
        return false;
    if (!(is_packed(&sides[0]) && is_packed(&sides[1])) && input->staged_rows < problem->count) {
        void *block = NULL;
        free(input->staged);
        input->staged_rows = aoresp__resize(problem->fault, &block, 2 * problem->count * ROW_BYTES)
                                 ? problem->count
                                 : 0;
        input->staged = block;
        if (!block)
            return false;
    }
    for (size_t side = 0; side < 2; side++) {
        packed[side] = sides[side].data;
        if (!doubles && is_packed(&sides[side]))
            continue;
        float *out = input->staged + side * 3 * problem->count;
        if (doubles)
            pack_in_frame(problem, &sides[side],
                          side ? problem->target_centre : problem->source_centre, out);
        else
            pack(&sides[side], out);
        packed[side] = out;
    }
    return true;
}

/* Gives the device a view or a copy of host memory. `host` may be NULL. */
static void *share(device_t *device, buffer_t *buffer, const void *host, size_t offset,
                   size_t bytes, bool is_output)
{
    /* Room is kept for what this call lacks too, so that a later one need not allocate. */
    if (!device->reads_host_memory)
        aoresp__reserve(device, buffer, bytes);
    if (!host)
        return NULL;
    const char *first = (const char *)host + offset;
    if (device->reads_host_memory)
        aoresp__wrap(device, buffer, first, bytes, is_output);
    else if (!is_output)
        aoresp__write(device, buffer, first, bytes);
    return buffer->handle;
}

bool aoresp__take_host_input(problem_t *problem, input_t *input, const aoresp_points *sides,
                             const float *weights, int32_t *labels)
{
    device_t *device = input->device;

    const float *packed[2];
    if (!aoresp__begin_profile(device, has_flag(problem, AORESP_PROFILE)))
        return false;
    if (problem->rigid)
        find_centres(problem, &sides[0], &sides[1], weights);
    if (!stage(problem, input, sides, packed) ||
        !aoresp__cut_chunks(problem, input, device->max_buffer / ROW_BYTES))
        return false;

    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t *chunk = &input->chunks[c];
        size_t first = chunk->span.first * sizeof(float), bytes = chunk->span.count * sizeof(float);
        chunk->span.source = chunk->span.target = (layout_t){0, 3, 1};
        chunk->source = share(device, &chunk->own_source, packed[0], 3 * first, 3 * bytes, false);
        chunk->target = share(device, &chunk->own_target, packed[1], 3 * first, 3 * bytes, false);
        chunk->weights = share(device, &chunk->own_weights, weights, first, bytes, false);
        chunk->labels = share(device, &chunk->own_labels, labels, first, bytes, true);
    }
    input->host_labels = labels;
    return !failed(device->fault);
}
