/* What must hold between the answers to related problems. */
#include "support.h"

enum { SEEDS = 6 };

/* Two answers to one problem stop within a third of a standard deviation of the same optimum. */
static void assert_alike(const aoresp_model *first, mat3 expected, const aoresp_context *context)
{
    const aoresp_model *second = aoresp_get_model(context, 0);
    ck_assert_ptr_nonnull(second);
    ck_assert_double_lt(degrees_between(rotation_of(second), expected),
                        0.7 * first->stddev * 180 / PI);
    ck_assert_double_eq_tol((double)second->inliers, (double)first->inliers, 3.5);
}

/* Odd seeds are rigid motions. */
static scene_t *solved_scene(int shape, uint64_t seed, aoresp_options *options, aoresp_model *model)
{
    recipe_t recipe = even_recipe(4000, 1, 0.9, seed);
    recipe.shape = SCENE_CLOUD;
    recipe.moved = seed % 2;
    scene_t *scene = scene_from(recipe);
    *options = WITH(.flags = recipe.moved ? AORESP_RIGID : 0);
    assert_solves(context_in(shape), scene, *options, 0.1);
    *model = *aoresp_get_model(context_in(shape), 0);
    return scene;
}

/* Changes a scene or its options, and returns the rotation that should then be found. */
typedef mat3 (*law_t)(scene_t *scene, aoresp_options *options, mat3 found);

static mat3 rotating_the_inputs_conjugates(scene_t *scene, aoresp_options *options, mat3 found)
{
    (void)options;
    mat3 q = mat_of_quat(turn_about((vec3){1, 2, -1}, 130));
    for (size_t row = 0; row < scene->count; row++)
        set_row(scene, row, mat_apply(q, source_at(scene, row)),
                mat_apply(q, target_at(scene, row)));
    return mat_product(q, mat_product(found, mat_transpose(q)));
}

static mat3 swapping_the_inputs_inverts(scene_t *scene, aoresp_options *options, mat3 found)
{
    (void)options;
    for (size_t row = 0; row < scene->count; row++)
        set_row(scene, row, target_at(scene, row), source_at(scene, row));
    return mat_transpose(found);
}

static mat3 in_units(scene_t *scene, aoresp_options *options, mat3 found, double unit)
{
    for (size_t row = 0; row < scene->count; row++)
        set_row(scene, row, vec_scale(source_at(scene, row), unit),
                vec_scale(target_at(scene, row), unit));
    options->noise_bound = scene->noise_bound * unit;
    return found;
}

static mat3 tiny_units_change_nothing(scene_t *scene, aoresp_options *options, mat3 found)
{
    return in_units(scene, options, found, 1e-20);
}

static mat3 huge_units_change_nothing(scene_t *scene, aoresp_options *options, mat3 found)
{
    return in_units(scene, options, found, 1e20);
}

static mat3 putting_the_inliers_first_changes_nothing(scene_t *scene, aoresp_options *options,
                                                      mat3 found)
{
    (void)options;
    for (size_t row = 0, front = 0; row < scene->count; row++) {
        if (scene->owner[row] < 0)
            continue;
        vec3 source = source_at(scene, row), target = target_at(scene, row);
        set_row(scene, row, source_at(scene, front), target_at(scene, front));
        set_row(scene, front++, source, target);
    }
    return found;
}

static mat3 another_seed_changes_nothing(scene_t *scene, aoresp_options *options, mat3 found)
{
    (void)scene;
    options->seed = 12345;
    return found;
}

static const law_t LAWS[] = {rotating_the_inputs_conjugates,
                             swapping_the_inputs_inverts,
                             tiny_units_change_nothing,
                             huge_units_change_nothing,
                             putting_the_inliers_first_changes_nothing,
                             another_seed_changes_nothing};

START_TEST(law_holds)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        aoresp_options options;
        aoresp_model first;
        scene_t *scene = solved_scene(_i % MAIN_SHAPES, seed, &options, &first);
        mat3 expected = LAWS[_i / MAIN_SHAPES](scene, &options, rotation_of(&first));
        solve(context_in(_i % MAIN_SHAPES), scene, options);
        assert_alike(&first, expected, context_in(_i % MAIN_SHAPES));
    }
}
END_TEST

START_TEST(a_context_keeps_nothing_from_the_call_before)
{
    for (uint64_t seed = 0; seed < 2; seed++) {
        aoresp_options options;
        aoresp_model first;
        const scene_t *a = solved_scene(_i, seed, &options, &first);
        assert_solves(context_in(_i), scene_from(even_recipe(30000, 3, 0.9, 1)),
                      WITH(.max_models = 3, .flags = AORESP_KEEP_VOTES), 0.2);
        solve(context_in(_i), a, options);
        assert_same_model(&first, aoresp_get_model(context_in(_i), 0));
        ck_assert_ptr_null(aoresp_get_votes(context_in(_i)));
    }
}
END_TEST

/* The sizes take the short path, the iterated one after a thin pass, and the single full pass. */
START_TEST(labels_and_counts_are_those_of_the_models)
{
    static const struct {
        size_t count, models;
        bool rigid;
    } cases[] = {
        {1001, 1, false}, {1001, 2, true}, {60001, 2, false}, {60001, 1, false}, {60001, 1, true}};
    for (int i = 0; i < LENGTH(cases); i++) {
        recipe_t recipe = even_recipe(cases[i].count, cases[i].models, 0.5, 3);
        recipe.shape = SCENE_CLOUD;
        recipe.moved = cases[i].rigid;
        scene_t *scene = scene_from(recipe);
        int32_t *labels = block_of(scene->count, sizeof *labels);
        scene->source[30] = NAN, scene->target[1000] = -INFINITY, scene->target[2000] = 1e25f;
        solve_weighted(context_in(_i), scene,
                       WITH(.max_models = (uint32_t)cases[i].models,
                            .flags = cases[i].rigid ? AORESP_RIGID : 0),
                       NULL, labels);
        assert_found(context_in(_i), scene, cases[i].models, 0.1);
        assert_labels_fit(context_in(_i), scene, labels);
        ck_assert_uint_eq(aoresp_skipped_count(context_in(_i)), 2);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, law_holds, 0, MAIN_SHAPES * LENGTH(LAWS));
    add_in_main_shapes(tests, a_context_keeps_nothing_from_the_call_before);
    add_in_main_shapes(tests, labels_and_counts_are_those_of_the_models);
}
