/* What the test programs share. Each defines add_tests(), and support.c has main(). */
#ifndef AORESP_TESTS_SUPPORT_H
#define AORESP_TESTS_SUPPORT_H

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/scene.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

#ifdef __has_feature
#define IS_SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define IS_SANITIZED 1
#else
#define IS_SANITIZED 0
#endif

void add_tests(TCase *tests);

/* Contexts that last for the whole program. The first is as aoresp_create() makes it by default,
 * and so is inline unless there is a GPU. The next four are OpenCL. The last three are inline,
 * where the build has that and the processor has the instructions. */
enum {
    BY_DEFAULT,
    GPU_SHAPE,
    OWN_SHAPE,
    LANES_8,
    LANES_16,
    INLINE_BEST,
    INLINE_AVX2,
    INLINE_BASELINE,
    SHAPES
};
aoresp_context *context_in(int shape);

/* Each adds a test that runs once for each shape as _i: by default and in both OpenCL shapes, or in
 * those two alone. With $AORESP_TEST_DEVICE, as where there is no driver, that stands for all. */
enum { MAIN_SHAPES = OWN_SHAPE + 1 };
#define add_in_main_shapes(tests, test) tcase_add_loop_test(tests, test, BY_DEFAULT, MAIN_SHAPES)
#define add_on_opencl(tests, test) tcase_add_loop_test(tests, test, GPU_SHAPE, MAIN_SHAPES)

/* Runs a function in a forked child, and asserts that it returns true. */
void assert_in_a_child(bool (*holds)(const void *argument), const void *argument);

bool ran_inline(const aoresp_context *context);

/* Scenes and blocks last until the test ends. */
scene_t *scene_from(recipe_t recipe);
recipe_t rigid_recipe(size_t count, size_t models, double outliers, uint64_t seed);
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

/* `name` is "" for no warning. */
void assert_warns(const aoresp_context *context, const char *name);

/* Fills the scene with repeats of its first `distinct` rows, each with new noise on its target. */
void repeat_rows(scene_t *scene, size_t distinct, double jitter);
/* Fills a scene of points^2 rows with each of its first sources against each of its first targets.
 */
void pair_all(scene_t *scene, size_t points);

double residual_at(const aoresp_model *model, const scene_t *scene, size_t row);
vec3 source_at(const scene_t *scene, size_t row);
vec3 target_at(const scene_t *scene, size_t row);
void set_row(scene_t *scene, size_t row, vec3 source, vec3 target);
/* Makes the row a match of the scene's first model. */
void set_inlier(scene_t *scene, size_t row, vec3 source, vec3 noise);

#endif
