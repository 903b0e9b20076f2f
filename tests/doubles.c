#include "doubles.h"

doubles_t *new_doubles(uint64_t seed)
{
    static doubles_t d;
    d.random = (random_t){seed}, d.count = 0;
    d.rotation = mat_of_quat(random_rotation(&d.random));
    return &d;
}

vec3 in_box(doubles_t *d, vec3 size)
{
    size.x *= 2 * random_uniform(&d->random) - 1;
    size.y *= 2 * random_uniform(&d->random) - 1;
    size.z *= 2 * random_uniform(&d->random) - 1;
    return size;
}

vec3 noise_of(doubles_t *d, vec3 sigmas)
{
    vec3 n = random_normal(&d->random);
    return (vec3){n.x * sigmas.x, n.y * sigmas.y, n.z * sigmas.z};
}

void add_row(doubles_t *d, vec3 source, vec3 offset)
{
    ck_assert_uint_lt(d->count, MOST_ROWS);
    d->source[d->count] = source;
    d->target[d->count++] = vec_add(mat_apply(d->rotation, source), offset);
}

aoresp_status solve_doubles(int shape, doubles_t *d, aoresp_options options)
{
    aoresp_points source = {.size = sizeof source,
                            .data = d->source,
                            .count = d->count,
                            .row_stride = sizeof(vec3),
                            .type = AORESP_DOUBLE},
                  target = source;
    target.data = d->target;
    options.size = sizeof options;
    options.flags |= options.noise_bound == 0 ? AORESP_AUTO_BOUND : 0;
    return aoresp_estimate(context_in(shape), &source, &target,
                           options.flags & AORESP_SIGMAS ? d->sigmas : NULL, &options, d->labels);
}

const aoresp_model *solved(int shape, doubles_t *d, aoresp_options options, double degrees)
{
    aoresp_context *context = context_in(shape);
    ck_assert_msg(solve_doubles(shape, d, options) == AORESP_OK, "%s", aoresp_message(context));
    assert_warns(context, "");
    const aoresp_model *model = aoresp_get_model(context, 0);
    ck_assert_double_lt(degrees_between(rotation_of(model), d->rotation), degrees);
    return model;
}
