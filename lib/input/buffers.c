/* Input in the caller's own OpenCL buffers, which kernels read where it lies. */
#include "base/sized.h"
#include "input.h"
#include "problem.h"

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

static layout_t layout_of(const aoresp_cl_points *points)
{
    return (layout_t){(int64_t)points->offset, (int64_t)points->row_stride,
                      (int64_t)points->axis_stride, 0};
}

bool aoresp__take_device_input(problem_t *problem, input_t *input, const aoresp_cl_points *source,
                               const aoresp_cl_points *target, cl_mem weights,
                               const aoresp_options *options, cl_mem labels)
{
    device_t *device = input->device;
    aoresp_cl_points from, to;
    if (!copy_points(device, "source", &from, source) ||
        !copy_points(device, "target", &to, target) ||
        !aoresp__pose_problem(problem, options, from.count, to.count) ||
        !aoresp__begin_profile(device, has_flag(problem, AORESP_PROFILE)))
        return false;
    if (problem->options.residuals)
        return aoresp__fail(
            problem->fault, AORESP_ERROR_ARGUMENT,
            "residuals are for points in host memory: leave them out, or call aoresp_estimate()");
    if (has_flag(problem, AORESP_PLANAR))
        return aoresp__fail(
            problem->fault, AORESP_ERROR_ARGUMENT,
            "points in a plane are for host memory: give the buffers a z of 0, and pass the axis");
    double column = (double)from.count * sizeof(float);
    if ((weights && !aoresp__accept_buffer(device, weights, "weights", column, false)) ||
        (labels && !aoresp__accept_buffer(device, labels, "labels", column, true)))
        return false;

    aoresp__cut_chunks(input, HELD_IN_PLACE, from.count, SIZE_MAX);
    input->whole = (chunk_t){
        {layout_of(&from), layout_of(&to), 0, 0, 0, 0}, from.buffer, to.buffer, weights, labels};
    input->sides[SOURCE] = input->sides[TARGET] = (aoresp_points){.type = AORESP_FLOAT};
    input->has_weights = weights != NULL;
    input->frame.weight_scale = input->frame.sigma = 0;
    return true;
}
