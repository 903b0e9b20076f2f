#include "scene.h"

#include <stdlib.h>

/* A 64-bit linear congruential generator with Knuth's constants, of which the high bits are used.
 */
double random_uniform(random_t *random)
{
    random->state = random->state * 6364136223846793005u + 1442695040888963407u;
    return (double)((random->state ^ random->state >> 29) >> 11) * 0x1p-53;
}

/* Marsaglia's polar method. */
static void two_normals(random_t *random, double *a, double *b)
{
    double size = 0;
    do {
        *a = 2 * random_uniform(random) - 1;
        *b = 2 * random_uniform(random) - 1;
        size = *a * *a + *b * *b;
    } while (size >= 1 || size == 0);
    double factor = sqrt(-2 * log(size) / size);
    *a *= factor;
    *b *= factor;
}

static quat four_normals(random_t *random)
{
    quat q;
    two_normals(random, &q.w, &q.x);
    two_normals(random, &q.y, &q.z);
    return q;
}

vec3 random_normal(random_t *random)
{
    return quat_vector(four_normals(random));
}

quat random_rotation(random_t *random)
{
    return quat_unit(four_normals(random));
}

static vec3 random_point(random_t *random, scene_shape shape)
{
    vec3 p = random_normal(random);
    switch (shape) {
    case SCENE_SPHERE:
        return vec_unit(p);
    case SCENE_VIEW: /* a camera's bearings */
        return vec_unit((vec3){p.x, p.y, p.z + 3});
    case SCENE_PLANE:
        return (vec3){p.x, p.y, 0};
    case SCENE_LINE:
        return (vec3){0.6 * p.x, 0, 0.8 * p.x};
    case SCENE_CLOUD:
        break;
    }
    return p;
}

recipe_t even_recipe(size_t count, size_t models, double outliers, uint64_t seed)
{
    recipe_t recipe = {.count = count, .models = models, .noise = 0.01, .seed = seed};
    for (size_t k = 0; k < models; k++)
        recipe.shares[k] = (1 - outliers) / (double)models;
    return recipe;
}

static void deal_rows(const recipe_t *recipe, random_t *random, int32_t *owner)
{
    size_t row = 0;
    double share = 0;
    for (size_t k = 0; k < recipe->models; k++) {
        share += recipe->shares[k];
        while (row < recipe->count && (double)row < round(share * (double)recipe->count))
            owner[row++] = (int32_t)k;
    }
    while (row < recipe->count)
        owner[row++] = -1;
    for (; row > 1; row--) {
        size_t other = (size_t)(random_uniform(random) * (double)row);
        int32_t kept = owner[row - 1];
        owner[row - 1] = owner[other];
        owner[other] = kept;
    }
}

bool make_scene(const recipe_t *recipe, scene_t *scene)
{
    random_t random = {recipe->seed * 0x9e3779b97f4a7c15u};
    double scale = recipe->scale > 0 ? recipe->scale : 1;
    *scene = (scene_t){.count = recipe->count,
                       .models = recipe->models,
                       .source = calloc(recipe->count, 3 * sizeof(float)),
                       .target = calloc(recipe->count, 3 * sizeof(float)),
                       .owner = calloc(recipe->count, sizeof(int32_t)),
                       .noise_bound = fmax(3.5 * recipe->noise, 1e-5)};
    if (!scene->source || !scene->target || !scene->owner)
        return false;
    for (size_t k = 0; k == 0 || k < recipe->models; k++) { /* outliers follow the first */
        quat turn = recipe->turns[k], any = random_rotation(&random);
        if (vec_norm(recipe->axis) > 0)
            any = turn_about(recipe->axis, atan2(any.x, any.y) * 180 / PI);
        turn = turn.w != 0 || vec_norm(quat_vector(turn)) != 0 ? turn : any;
        scene->truths[k] =
            (truth_t){mat_of_quat(turn), vec_scale(random_normal(&random), recipe->moved ? 2 : 0),
                      turn, scale};
    }
    deal_rows(recipe, &random, scene->owner);

    bool bearings = recipe->shape <= SCENE_VIEW && !recipe->moved;
    for (size_t row = 0; row < recipe->count; row++) {
        int32_t owner = scene->owner[row];
        const truth_t *truth = &scene->truths[owner < 0 ? 0 : owner];
        vec3 source = random_point(&random, recipe->shape);
        vec3 seen = owner < 0 ? random_point(&random, recipe->shape) : source;
        vec3 target = vec_add(mat_apply(truth->rotation, seen), truth->translation);
        if (owner >= 0)
            target = vec_add(target, vec_scale(random_normal(&random), recipe->noise));
        vec_store_floats(vec_scale(source, 1 / scale), scene->source + 3 * row);
        vec_store_floats(bearings ? vec_unit(target) : target, scene->target + 3 * row);
    }
    return true;
}

void free_scene(scene_t *scene)
{
    free(scene->source);
    free(scene->target);
    free(scene->owner);
}

aoresp_points float_points(const float *data, size_t count)
{
    return (aoresp_points){.size = sizeof(aoresp_points),
                           .data = data,
                           .count = count,
                           .row_stride = 3 * sizeof *data,
                           .axis_stride = sizeof *data};
}

quat turn_about(vec3 axis, double degrees)
{
    vec3 v = vec_scale(vec_unit(axis), sin(degrees * PI / 360));
    return (quat){cos(degrees * PI / 360), v.x, v.y, v.z};
}

double degrees_between(mat3 a, mat3 b)
{
    double squares = 0;
    for (int i = 0; i < 3; i++)
        squares += pow(vec_norm(vec_sub(a.row[i], b.row[i])), 2);
    return 360 / PI * asin(fmin(1, sqrt(squares / 8)));
}

const aoresp_model *nearest_model(const aoresp_context *context, const truth_t *truth)
{
    const aoresp_model *nearest = aoresp_get_best_guess(context), *model = NULL;
    double least = INFINITY;
    for (size_t k = 0; (model = aoresp_get_model(context, k)); k++) {
        double distance = degrees_between(rotation_of(model), truth->rotation) * PI / 180 +
                          vec_norm(vec_sub(vec_of(model->translation), truth->translation));
        nearest = distance < least ? model : nearest;
        least = fmin(least, distance);
    }
    return nearest;
}
