/* Synthetic scenes with a known answer, for `generate`, `bench`, `selftest` and the tests. */
#ifndef AORESP_TOOLS_SCENE_H
#define AORESP_TOOLS_SCENE_H

#include <stdbool.h>

#include "base/algebra.h"

typedef struct {
    uint64_t state;
} random_t;

/* In [0, 1). */
double random_uniform(random_t *random);
vec3 random_normal(random_t *random);
quat random_rotation(random_t *random);

typedef enum { SCENE_SPHERE, SCENE_VIEW, SCENE_CLOUD, SCENE_PLANE, SCENE_LINE } scene_shape;

typedef struct {
    size_t count;
    size_t models;
    double shares[AORESP_MAX_MODELS]; /* of the rows, for each model */
    quat turns[AORESP_MAX_MODELS];    /* all zero for a random one */
    double noise;                     /* standard deviation in each coordinate */
    scene_shape shape;
    bool moved; /* each model has a translation of its own */
    uint64_t seed;
    double scale; /* of the targets against the sources; 0 means 1 */
    vec3 axis;    /* of every random rotation, unless it is zero */
} recipe_t;

typedef struct {
    mat3 rotation;
    vec3 translation;
    quat turn; /* the rotation again; set in a scene only */
    double scale;
} truth_t;

typedef struct {
    size_t count, models;
    float *source, *target;
    int32_t *owner; /* the model that made each row, or -1 */
    truth_t truths[AORESP_MAX_MODELS];
    double noise_bound;
} scene_t;

/* `models` of equal strength, among a share `outliers` of wrong matches. */
recipe_t even_recipe(size_t count, size_t models, double outliers, uint64_t seed);

/* An outlier is the image of some other point, as a feature matcher's would be. False if there is
 * no memory. Free the scene either way. */
bool make_scene(const recipe_t *recipe, scene_t *scene);
void free_scene(scene_t *scene);

aoresp_points float_points(const float *data, size_t count);
quat turn_about(vec3 axis, double degrees);

/* The angle between two rotations. It stays accurate near zero, where the arccosine does not. */
double degrees_between(mat3 a, mat3 b);

/* The context's model that is nearest to a true pose, with the best guess standing in if there is
 * none. NULL if there is neither. */
const aoresp_model *nearest_model(const aoresp_context *context, const truth_t *truth);

#endif
