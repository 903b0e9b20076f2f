/* The frame in which kernels see the rows: about the problem's centres, and in its units. */
#include <string.h>

#include "input.h"

static bool set_origin(problem_t *problem, const input_t *input, size_t side, origin_t *origin)
{
    const double widest = 1e30;
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    bool doubles = input->sides[side].type == AORESP_DOUBLE,
         packed = doubles && input->holding != HELD_IN_PLACE;
    vec3 centre = problem->centres[side];
    /* The length that a 1 in the kernel's input stands for. */
    double given = packed ? input->packing[side].unit : 1, scale = given / problem->units[side];
    if (!(scale < widest && scale > 1 / widest &&
          (doubles || vec_dot(centre, centre) < widest * widest)))
        return aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                            "the noise bound or the translation is out of the range of floats: use "
                            "other units, or pass doubles");
    *origin = (origin_t){.scale = directions ? 1 : (float)scale};
    if (!directions) /* as rounded, so that t is exact */
        problem->units[side] = given / origin->scale;
    if (doubles) {
        memcpy(origin->wide_centre, &centre, sizeof origin->wide_centre);
    } else {
        vec_store_floats(centre, origin->centre);
        vec_store_floats(vec_scale(vec_sub(centre, vec_of_floats(origin->centre)), origin->scale),
                         origin->shift);
    }
    return true;
}

bool aoresp__set_frame(problem_t *problem, input_t *input)
{
    frame_t *frame = &input->frame;
    frame->direction_length =
        has_flag(problem, AORESP_DIRECTIONS) ? (float)fmin(1 / problem->units[TARGET], 1e18) : 0;
    return set_origin(problem, input, SOURCE, &frame->source) &&
           set_origin(problem, input, TARGET, &frame->target);
}
