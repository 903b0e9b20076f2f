/* Several models, weights, clumps and rigid motions. */
#include "support.h"

START_TEST(asking_for_eight_gives_the_three_there_are_strongest_first)
{
    const scene_t *scene = scene_from(
        (recipe_t){.count = 8000, .models = 3, .shares = {0.2, 0.12, 0.08}, .noise = 0.01});
    for (aoresp_method method = AORESP_METHOD_AUTO; method <= AORESP_METHOD_JOINT; method++) {
        assert_solves(context_in(_i), scene, WITH(.max_models = 8, .method = method), 0.15);
        for (size_t k = 0; k < 3; k++)
            ck_assert_ptr_eq(nearest_model(context_in(_i), &scene->truths[k]),
                             aoresp_get_model(context_in(_i), k));
    }
}
END_TEST

START_TEST(angles_about_one_axis_are_separate_models)
{
    recipe_t recipe = even_recipe(5000, 3, 0.7, 1);
    static const double angles[] = {20, 30, -90};
    for (int k = 0; k < 3; k++)
        recipe.turns[k] = turn_about((vec3){0, 1, 0}, angles[k]);
    for (aoresp_method method = AORESP_METHOD_AUTO; method <= AORESP_METHOD_JOINT; method++)
        assert_solves(context_in(_i), scene_from(recipe), WITH(.max_models = 4, .method = method),
                      0.2);
}
END_TEST

START_TEST(a_weak_model_shows_beside_a_strong_one)
{
    assert_solves(
        context_in(_i),
        scene_from((recipe_t){.count = 20000, .models = 2, .shares = {0.6, 0.005}, .noise = 0.01}),
        WITH(.max_models = 3), 0.4);
}
END_TEST

START_TEST(near_duplicates_and_the_tails_of_the_noise_are_one_model)
{
    recipe_t recipe = even_recipe(20000, 2, 0.05, 2);
    recipe.turns[0] = turn_about((vec3){1, 1, 0}, 40);
    recipe.turns[1] = turn_about((vec3){1, 1, 0}, 40.4);
    const scene_t *scene = scene_from(recipe);
    solve(context_in(_i), scene, WITH(.max_models = 4, .noise_bound = 0.02));
    assert_found(context_in(_i), scene, 1, 0.3);
}
END_TEST

/* In the first sample the weaker of these is ahead about one time in six. */
START_TEST(the_luck_of_a_sample_does_not_choose_between_rivals)
{
    recipe_t recipe = {.count = 50000,
                       .models = 2,
                       .shares = {0.05, 0.04},
                       .noise = 0.01,
                       .turns = {turn_about((vec3){1, 0, 0}, 3), turn_about((vec3){0, 1, 1}, 120)}};
    const scene_t *scene = scene_from(recipe);
    for (uint64_t seed = 0; seed < 25; seed++) {
        solve(context_in(_i), scene, WITH(.seed = seed));
        assert_found(context_in(_i), scene, 1, 0.1);
    }
}
END_TEST

/* In the large scenes the first sample is too small to show the truth. */
START_TEST(a_clump_of_wrong_matches_does_not_outvote_the_truth)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        recipe_t recipe = {.count = 3000,
                           .models = 2,
                           .shares = {0.03, 0.08},
                           .noise = 0.01,
                           .shape = SCENE_CLOUD,
                           .seed = seed};
        if (seed > 0)
            recipe.count = 200000, recipe.shares[0] = 0.007, recipe.shares[1] = 0.014;
        scene_t *scene = scene_from(recipe);
        for (size_t row = 0; row < scene->count; row++) {
            vec3 spot = vec_add(row % 2 ? (vec3){1, 0, 0} : (vec3){0, 1, 1},
                                vec_scale(source_at(scene, row), 0.02));
            if (scene->owner[row] == 1)
                set_row(scene, row, spot, mat_apply(scene->truths[1].rotation, spot));
        }
        solve(context_in(_i), scene, DEFAULTS);
        assert_found(context_in(_i), scene, 1, 0.3);
    }
}
END_TEST

START_TEST(weights_choose_between_models_and_zero_removes)
{
    for (int rigid = 0; rigid < 2; rigid++) {
        const scene_t *scene = scene_from((recipe_t){.count = 4000,
                                                     .models = 2,
                                                     .shares = {0.1, 0.4},
                                                     .noise = 0.01,
                                                     .shape = SCENE_CLOUD,
                                                     .moved = rigid});
        float *weights = block_of(scene->count, sizeof *weights);
        int32_t *labels = block_of(scene->count, sizeof *labels);
        for (size_t row = 0; row < scene->count; row++)
            weights[row] = row % 10 == 0 ? 0 : scene->owner[row] == 0 ? 2e-9f : 1e-10f;
        solve_weighted(context_in(_i), scene, WITH(.flags = rigid ? AORESP_RIGID : 0), weights,
                       labels);
        assert_found(context_in(_i), scene, 1, 0.15);
        for (size_t row = 0; row < scene->count; row += 10)
            ck_assert_int_eq(labels[row], -1);
    }
}
END_TEST

START_TEST(a_rigid_motion_among_many_outliers)
{
    assert_solves(context_in(_i), scene_from(rigid_recipe(100, 1, 0.9, 1)),
                  WITH(.flags = AORESP_RIGID), 1);
    assert_solves(context_in(_i), scene_from(rigid_recipe(8000, 1, 0.996, 2)),
                  WITH(.flags = AORESP_RIGID), 0.5);
}
END_TEST

START_TEST(three_matches_fix_a_rigid_motion)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        recipe_t recipe = rigid_recipe(3, 1, 0, seed);
        recipe.noise = 0;
        const scene_t *scene = scene_from(recipe);
        solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID, .noise_bound = 1e-3));
        assert_found(context_in(_i), scene, 1, 1e-3);
    }
}
END_TEST

START_TEST(bodies_that_turn_alike_but_move_apart_are_two_models)
{
    recipe_t recipe = rigid_recipe(1000, 2, 0.6, 3);
    recipe.turns[0] = recipe.turns[1] = turn_about((vec3){0, 0, 1}, 30);
    assert_solves(context_in(_i), scene_from(recipe), WITH(.flags = AORESP_RIGID, .max_models = 4),
                  0.15);
}
END_TEST

START_TEST(map_coordinates_lose_nothing)
{
    const scene_t *scene = scene_from(rigid_recipe(2000, 1, 0.8, 4));
    assert_solves(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 0.1);
    aoresp_model near = *aoresp_get_model(context_in(_i), 0);

    const vec3 offset = {5e6, -4e5, 300};
    double *pairs = block_of(scene->count, 6 * sizeof *pairs);
    for (size_t row = 0; row < scene->count; row++) {
        vec_store(vec_add(source_at(scene, row), offset), pairs + 6 * row);
        vec_store(vec_add(target_at(scene, row), offset), pairs + 6 * row + 3);
    }
    aoresp_points source = {sizeof source, pairs, scene->count, 6 * sizeof *pairs, 0,
                            AORESP_DOUBLE, 0},
                  target = source;
    target.data = pairs + 3;
    aoresp_options options = options_for(scene, WITH(.flags = AORESP_RIGID));
    ck_assert_int_eq(aoresp_estimate(context_in(_i), &source, &target, NULL, &options, NULL),
                     AORESP_OK);
    const aoresp_model *far = aoresp_get_model(context_in(_i), 0);
    vec3 moved =
        vec_sub(vec_add(mat_apply(rotation_of(far), offset), vec_of(far->translation)), offset);
    ck_assert_uint_eq(far->inliers, near.inliers);
    ck_assert_double_lt(degrees_between(rotation_of(far), rotation_of(&near)), 1e-3);
    ck_assert_double_lt(vec_norm(vec_sub(moved, vec_of(near.translation))), 1e-5);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, asking_for_eight_gives_the_three_there_are_strongest_first);
    add_in_main_shapes(tests, angles_about_one_axis_are_separate_models);
    add_in_main_shapes(tests, a_weak_model_shows_beside_a_strong_one);
    add_in_main_shapes(tests, near_duplicates_and_the_tails_of_the_noise_are_one_model);
    add_in_main_shapes(tests, the_luck_of_a_sample_does_not_choose_between_rivals);
    add_in_main_shapes(tests, a_clump_of_wrong_matches_does_not_outvote_the_truth);
    add_in_main_shapes(tests, weights_choose_between_models_and_zero_removes);
    add_in_main_shapes(tests, a_rigid_motion_among_many_outliers);
    add_in_main_shapes(tests, three_matches_fix_a_rigid_motion);
    add_in_main_shapes(tests, bodies_that_turn_alike_but_move_apart_are_two_models);
    add_in_main_shapes(tests, map_coordinates_lose_nothing);
}
