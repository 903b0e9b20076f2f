/* What the test programs share. Each defines add_tests(), and support.c has main(). */
#ifndef AORESP_TESTS_SUPPORT_H
#define AORESP_TESTS_SUPPORT_H

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scene.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

void add_tests(TCase *tests);

/* Adds a test that runs with _i = 0 in the device's own shape, and _i = 1 in the GPU shape. */
#define add_in_both_shapes(tests, test) tcase_add_loop_test(tests, test, 0, 2)

/* Contexts that last for the whole program. 2 and 3 are the CPU shape with 8 and 16 lanes. */
enum { SHAPES = 4 };
aoresp_context *context_in(int shape);

/* Scenes and blocks last until the test ends. */
scene_t *scene_from(recipe_t recipe);
void *block_of(size_t count, size_t size);

/* Fills in the options' size, and their noise bound if it is 0. */
aoresp_options options_for(const scene_t *scene, aoresp_options options);
aoresp_status solve_weighted(aoresp_context *context, const scene_t *scene, aoresp_options options,
                             const float *weights, int32_t *labels);
aoresp_status solve(aoresp_context *context, const scene_t *scene, aoresp_options options);

#define DEFAULTS ((aoresp_options){0})
#define WITH(...) ((aoresp_options){__VA_ARGS__})

/* The last call found exactly the scene's first `count` models, each within `degrees`. */
void assert_found(const aoresp_context *context, const scene_t *scene, size_t count,
                  double degrees);
void assert_solves(aoresp_context *context, const scene_t *scene, aoresp_options options,
                   double degrees);

/* Labels, inlier counts and RMS are those of the models as reported. */
void assert_labels_fit(const aoresp_context *context, const scene_t *scene, const int32_t *labels);

void assert_same_model(const aoresp_model *a, const aoresp_model *b);
void assert_contains(const char *text, const char *part);

vec3 source_at(const scene_t *scene, size_t row);
vec3 target_at(const scene_t *scene, size_t row);
void set_row(scene_t *scene, size_t row, vec3 source, vec3 target);
/* Makes the row a match of the scene's first model. */
void set_inlier(scene_t *scene, size_t row, vec3 source, vec3 noise);

#endif
