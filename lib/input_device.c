/* Input in the caller's own OpenCL buffers, which kernels read where it lies. */
#include "input.h"
#include "problem.h"
#include "sample.h"
#include "sized.h"
#include "workspace.h"

static bool copy_points(device_t *device, const char *name, aoresp_cl_points *ours,
                        const aoresp_cl_points *theirs)
{
    if (!aoresp__copy_sized(device->fault, name, ours, sizeof *ours, theirs,
                            SIZE_UP_TO(aoresp_cl_points, axis_stride)))
        return false;
    ours->row_stride = ours->row_stride ? ours->row_stride : 3 * sizeof(float);
    ours->axis_stride = ours->axis_stride ? ours->axis_stride : sizeof(float);
    if (!ours->buffer)
        return aoresp__fail(device->fault, AORESP_ERROR_ARGUMENT,
                            "%s->buffer is NULL: set it to the buffer of points", name);
    if ((ours->offset | ours->row_stride | ours->axis_stride) % sizeof(float))
        return aoresp__fail(
            device->fault, AORESP_ERROR_ARGUMENT,
            "the offset and the strides of %s count bytes, and must be multiples of 4", name);
    /* In double, where no product wraps round. */
    double end = (double)ours->offset + ((double)ours->count - 1) * (double)ours->row_stride +
                 2 * (double)ours->axis_stride + sizeof(float);
    return aoresp__accept_buffer(device, ours->buffer, name, end, false);
}

static layout_t layout_from(const aoresp_cl_points *points, size_t first_row)
{
    return (layout_t){(points->offset + first_row * points->row_stride) / sizeof(float),
                      points->row_stride / sizeof(float), points->axis_stride / sizeof(float)};
}

/* The host cannot see the points, so it reads back a small sample of them. */
static bool find_centres(aoresp_context *context)
{
    enum { ROWS = 4 * CENTRE_ROWS, WEIGHT = 6 }; /* spare rows stand in for unusable ones */
    problem_t *problem = &context->problem;
    float columns[WEIGHT + 1][ROWS];
    size_t rows = smaller(ROWS, problem->count), count = 0;
    problem->frame.weight_scale = context->input.chunks[0].weights ? 1 : 0;
    aoresp__sample(context, aoresp__scattered_rows(problem, rows));
    for (size_t k = 0; k <= WEIGHT; k++)
        aoresp__read(&context->device, &context->work.sample,
                     k * context->work.stride * sizeof(float), columns[k], rows * sizeof(float));
    if (!aoresp__wait(&context->device))
        return false;

    vec3 from[CENTRE_ROWS], to[CENTRE_ROWS];
    for (size_t j = 0; j < rows && count < CENTRE_ROWS; j++) {
        from[count] = (vec3){columns[0][j], columns[1][j], columns[2][j]};
        to[count] = (vec3){columns[3][j], columns[4][j], columns[5][j]};
        count += columns[WEIGHT][j] > 0;
    }
    problem->source_centre = aoresp__median_point(from, count);
    problem->target_centre = aoresp__median_point(to, count);
    return true;
}

bool aoresp__take_device_input(aoresp_context *context, const aoresp_cl_points *source,
                               const aoresp_cl_points *target, cl_mem weights,
                               const aoresp_options *options, cl_mem labels)
{
    device_t *device = &context->device;
    aoresp_cl_points from, to;
    if (!copy_points(device, "source", &from, source) ||
        !copy_points(device, "target", &to, target) ||
        !aoresp__pose_problem(context, options, from.count, to.count))
        return false;
    double column = (double)from.count * sizeof(float);
    if ((weights && !aoresp__accept_buffer(device, weights, "weights", column, false)) ||
        (labels && !aoresp__accept_buffer(device, labels, "labels", column, true)) ||
        !aoresp__cut_chunks(context, device->max_buffer / (3 * sizeof(float))))
        return false;

    for (size_t c = 0; c < context->input.chunk_count; c++) {
        chunk_t *chunk = &context->input.chunks[c];
        chunk->span.source = layout_from(&from, chunk->span.first);
        chunk->span.target = layout_from(&to, chunk->span.first);
        chunk->span.weight_offset = chunk->span.label_offset = chunk->span.first;
        chunk->source = from.buffer;
        chunk->target = to.buffer;
        chunk->weights = weights;
        chunk->labels = labels;
    }
    return aoresp__reserve_workspace(context) &&
           (!context->problem.rigid || find_centres(context)) && aoresp__frame_floats(context);
}
