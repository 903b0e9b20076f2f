#include "support.h"

#include <sys/wait.h>
#include <unistd.h>

#include "context.h"

enum { MAX_HELD = 256 };

static aoresp_context *contexts[SHAPES];
static scene_t scenes[MAX_HELD];
static void *blocks[MAX_HELD];
static size_t scene_count, block_count;

aoresp_context *context_in(int shape)
{
    static const struct {
        const char *device;
        shape_t shape;
    } kinds[SHAPES] = {{NULL, SHAPE_DEFAULT},          {"opencl", SHAPE_GPU},
                       {"opencl", SHAPE_DEFAULT},      {"opencl", SHAPE_CPU_8},
                       {"opencl", SHAPE_CPU_16},       {"inline", SHAPE_DEFAULT},
                       {"inline:avx2", SHAPE_DEFAULT}, {"inline:baseline", SHAPE_DEFAULT}};
    const char *only = getenv("AORESP_TEST_DEVICE");
    if (!contexts[shape])
        aoresp__create(&contexts[shape], only ? only : kinds[shape].device, kinds[shape].shape);
    bool is_open = contexts[shape] && contexts[shape]->engines.last;
    if (!is_open && shape >= INLINE_BEST && strstr(aoresp_message(contexts[shape]), " has no "))
        shape = BY_DEFAULT;
    if (!contexts[shape])
        aoresp_create(&contexts[shape], NULL);
    ck_assert_msg(contexts[shape] && contexts[shape]->engines.last, "%s",
                  aoresp_message(contexts[shape]));
    return contexts[shape];
}

void assert_in_a_child(bool (*holds)(const void *argument), const void *argument)
{
    pid_t child = fork();
    if (child == 0) {
        alarm(300); /* a wait for a thread that is gone would never end */
        _exit(!holds(argument));
    }
    int status = -1;
    waitpid(child, &status, 0);
    ck_assert_int_eq(status, 0);
}

bool ran_inline(const aoresp_context *context)
{
    return strncmp(aoresp_device_name(context), "inline:", 7) == 0;
}

scene_t *scene_from(recipe_t recipe)
{
    scene_t *scene = &scenes[scene_count++ % MAX_HELD]; /* in a long loop, the oldest goes */
    free_scene(scene);
    ck_assert(make_scene(&recipe, scene));
    return scene;
}

recipe_t rigid_recipe(size_t count, size_t models, double outliers, uint64_t seed)
{
    recipe_t recipe = even_recipe(count, models, outliers, seed);
    recipe.shape = SCENE_CLOUD;
    recipe.moved = true;
    return recipe;
}

void *block_of(size_t count, size_t size)
{
    ck_assert_uint_lt(block_count, MAX_HELD);
    blocks[block_count] = calloc(count, size);
    ck_assert_ptr_nonnull(blocks[block_count]);
    return blocks[block_count++];
}

static void free_held(void)
{
    for (size_t i = 0; i < MAX_HELD; i++) {
        free_scene(&scenes[i]);
        scenes[i] = (scene_t){0};
    }
    while (block_count > 0)
        free(blocks[--block_count]);
}

aoresp_options options_for(const scene_t *scene, aoresp_options options)
{
    options.size = sizeof options;
    options.noise_bound = options.noise_bound != 0 || options.flags & AORESP_AUTO_BOUND
                              ? options.noise_bound
                              : scene->noise_bound;
    return options;
}

aoresp_status solve_weighted(aoresp_context *context, const scene_t *scene, aoresp_options options,
                             const float *weights, int32_t *labels)
{
    aoresp_points source = float_points(scene->source, scene->count),
                  target = float_points(scene->target, scene->count);
    options = options_for(scene, options);
    return aoresp_estimate(context, &source, &target, weights, &options, labels);
}

aoresp_status solve(aoresp_context *context, const scene_t *scene, aoresp_options options)
{
    return solve_weighted(context, scene, options, NULL, NULL);
}

void assert_found(const aoresp_context *context, const scene_t *scene, size_t count, double degrees)
{
    ck_assert_msg(aoresp_model_count(context) == count, "%zu models, and not %zu. %s",
                  aoresp_model_count(context), count, aoresp_message(context));
    for (size_t k = 0; k < count; k++) {
        const truth_t *truth = &scene->truths[k];
        const aoresp_model *model = nearest_model(context, truth);
        ck_assert_double_lt(degrees_between(rotation_of(model), truth->rotation), degrees);
        ck_assert_double_lt(vec_norm(vec_sub(vec_of(model->translation), truth->translation)),
                            scene->noise_bound);
    }
}

void assert_solves(aoresp_context *context, const scene_t *scene, aoresp_options options,
                   double degrees)
{
    ck_assert_msg(solve(context, scene, options) == AORESP_OK, "%s", aoresp_message(context));
    assert_found(context, scene, scene->models, degrees);
}

double residual_at(const aoresp_model *model, const scene_t *scene, size_t row)
{
    vec3 image =
        vec_add(vec_scale(mat_apply(rotation_of(model), source_at(scene, row)), model->scale),
                vec_of(model->translation));
    return vec_norm(vec_sub(target_at(scene, row), image));
}

void assert_labels_fit(const aoresp_context *context, const scene_t *scene, const int32_t *labels)
{
    const double rounding = 1e-4 * scene->noise_bound;
    double counts[AORESP_MAX_MODELS] = {0}, squares[AORESP_MAX_MODELS] = {0};
    size_t models = aoresp_model_count(context), wrong = 0;
    for (size_t row = 0; row < scene->count; row++) {
        double least = INFINITY;
        for (size_t k = 0; k < models; k++)
            least = fmin(least, residual_at(aoresp_get_model(context, k), scene, row));
        if (labels[row] < 0 || (size_t)labels[row] >= models) {
            wrong += labels[row] != -1 || least < scene->noise_bound - rounding;
            continue;
        }
        double own = residual_at(aoresp_get_model(context, (size_t)labels[row]), scene, row);
        wrong += !(own < fmin(least, scene->noise_bound) + rounding);
        counts[labels[row]]++;
        squares[labels[row]] += own * own;
    }
    ck_assert_uint_eq(wrong, 0);
    for (size_t k = 0; k < models; k++) {
        const aoresp_model *model = aoresp_get_model(context, k);
        ck_assert_uint_eq(model->inliers, (uint64_t)counts[k]);
        ck_assert_double_eq_tol(model->rms, sqrt(squares[k] / counts[k]),
                                1e-3 * scene->noise_bound);
    }
}

void assert_same_model(const aoresp_model *a, const aoresp_model *b)
{
    ck_assert(a && b);
    ck_assert_mem_eq(a, b, sizeof *a);
}

void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part), "\"%s\" does not say \"%s\"", text, part);
}

void assert_warns(const aoresp_context *context, const char *name)
{
    const aoresp_warning *warning = aoresp_get_warning(context, 0);
    ck_assert_str_eq(warning ? warning->name : "", name);
    ck_assert_ptr_null(aoresp_get_warning(context, 1));
}

void repeat_rows(scene_t *scene, size_t distinct, double jitter)
{
    random_t random = {distinct};
    for (size_t row = distinct; row < scene->count; row++)
        set_row(
            scene, row, source_at(scene, row % distinct),
            vec_add(target_at(scene, row % distinct), vec_scale(random_normal(&random), jitter)));
}

void pair_all(scene_t *scene, size_t points)
{
    for (size_t row = scene->count; row-- > 0;) /* backwards, since row i holds point i */
        vec_store_floats(source_at(scene, row / points), scene->source + 3 * row);
    for (size_t row = points; row < scene->count; row++)
        vec_store_floats(target_at(scene, row % points), scene->target + 3 * row);
}

vec3 source_at(const scene_t *scene, size_t row)
{
    return vec_of_floats(scene->source + 3 * row);
}

vec3 target_at(const scene_t *scene, size_t row)
{
    return vec_of_floats(scene->target + 3 * row);
}

void set_row(scene_t *scene, size_t row, vec3 source, vec3 target)
{
    vec_store_floats(source, scene->source + 3 * row);
    vec_store_floats(target, scene->target + 3 * row);
}

void set_inlier(scene_t *scene, size_t row, vec3 source, vec3 noise)
{
    set_row(scene, row, source,
            vec_add(vec_add(mat_apply(scene->truths->rotation, source), scene->truths->translation),
                    noise));
    scene->owner[row] = 0;
}

int main(int argc, char **argv)
{
    (void)argc;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_add_checked_fixture(tests, NULL, free_held);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_NOFORK); /* a driver's threads do not survive a fork */
    srunner_run_all(runner, CK_ENV);
    int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    for (int shape = 0; shape < SHAPES; shape++)
        aoresp_destroy(contexts[shape]);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
