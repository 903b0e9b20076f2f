/* The poses and point sets on which rotation code goes wrong. */
#include "support.h"

static const aoresp_method METHODS[] = {AORESP_METHOD_AUTO, AORESP_METHOD_AXIS_ANGLE,
                                        AORESP_METHOD_JOINT};

static void assert_every_method_solves(int shape, vec3 axis, double degrees)
{
    recipe_t recipe = even_recipe(3000, 1, 0.8, 1);
    recipe.turns[0] = turn_about(axis, degrees);
    const scene_t *scene = scene_from(recipe);
    for (int m = 0; m < LENGTH(METHODS); m++)
        assert_solves(context_in(shape), scene, WITH(.method = METHODS[m]), 0.15);
}

START_TEST(angles_from_none_to_a_half_turn)
{
    static const double angles[] = {0, 0.5, 3, 8, 15, 90, 179.9, 180, -179};
    for (int i = 0; i < LENGTH(angles); i++)
        assert_every_method_solves(_i, (vec3){1, -2, 0.5}, angles[i]);
}
END_TEST

START_TEST(axes_at_the_poles_and_on_the_rim)
{
    static const vec3 axes[] = {{0, 0, 1},  {0, 0, -1}, {1, 0, 0},
                                {0, -1, 0}, {1, -1, 0}, {1, 1, -0.01}};
    for (int i = 0; i < LENGTH(axes); i++) {
        assert_every_method_solves(_i, axes[i], 70);
        assert_every_method_solves(_i, axes[i], 180);
    }
}
END_TEST

START_TEST(targets_equal_or_opposite_to_their_sources)
{
    recipe_t recipe = even_recipe(500, 1, 0.5, 2);
    recipe.shape = SCENE_PLANE;
    for (int sign = -1; sign <= 1; sign += 2) {
        recipe.turns[0] = turn_about((vec3){0, 0, 1}, sign < 0 ? 180 : 0);
        scene_t *scene = scene_from(recipe);
        for (size_t row = 0; row < scene->count; row++)
            if (scene->owner[row] == 0)
                set_row(scene, row, source_at(scene, row), vec_scale(source_at(scene, row), sign));
        for (int m = 0; m < LENGTH(METHODS); m++)
            assert_solves(context_in(_i), scene, WITH(.method = METHODS[m], .noise_bound = 1e-4),
                          1e-4);
    }
}
END_TEST

START_TEST(a_mirror_image_is_no_rotation)
{
    scene_t *scene = scene_from(even_recipe(30, 1, 0, 3));
    for (size_t row = 0; row < scene->count; row++)
        set_row(scene, row, source_at(scene, row), vec_scale(source_at(scene, row), -1));
    ck_assert_int_eq(solve(context_in(_i), scene, WITH(.noise_bound = 1e-3)), AORESP_NO_CONSENSUS);
}
END_TEST

START_TEST(bounds_far_finer_than_a_cell)
{
    recipe_t recipe = even_recipe(5000, 1, 0.98, 4);
    recipe.noise = 3e-6;
    assert_solves(context_in(_i), scene_from(recipe), DEFAULTS, 1e-4);
}
END_TEST

START_TEST(two_matches_are_enough_when_they_are_all)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        recipe_t recipe = even_recipe(2, 1, 0, seed);
        recipe.noise = 1e-4;
        assert_solves(context_in(_i), scene_from(recipe), DEFAULTS, 0.2);
    }
}
END_TEST

/* A star tracker sees a few degrees, which is about one cell of the finest vote. */
START_TEST(a_narrow_field_of_view)
{
    scene_t *scene = scene_from(even_recipe(2000, 1, 0.95, 5));
    random_t random = {5};
    for (size_t row = 0; row < scene->count; row++) {
        vec3 seen[2];
        for (int k = 0; k < 2; k++)
            seen[k] =
                vec_unit((vec3){0.04 * random_uniform(&random), 0.04 * random_uniform(&random), 1});
        vec3 source = scene->owner[row] == 0
                          ? vec_add(seen[1], vec_scale(random_normal(&random), 2e-5))
                          : seen[0];
        set_row(scene, row, source, mat_apply(scene->truths->rotation, seen[1]));
    }
    assert_solves(context_in(_i), scene, WITH(.noise_bound = 7e-5, .flags = AORESP_DIRECTIONS),
                  0.05);
}
END_TEST

START_TEST(a_camera_that_pans)
{
    recipe_t recipe = even_recipe(10000, 1, 0.98, 6);
    recipe.shape = SCENE_VIEW;
    recipe.turns[0] = turn_about((vec3){0, 1, 0}, 15);
    assert_solves(context_in(_i), scene_from(recipe), DEFAULTS, 0.4);
}
END_TEST

START_TEST(one_inlier_in_a_thousand)
{
    assert_solves(context_in(_i), scene_from(even_recipe(100000, 1, 0.999, 7)), DEFAULTS, 0.4);
}
END_TEST

START_TEST(directions_ignore_lengths)
{
    scene_t *scene = scene_from(even_recipe(2000, 1, 0.8, 8));
    for (size_t row = 0; row < scene->count; row++)
        set_row(scene, row,
                vec_scale(source_at(scene, row), row < 5 ? 0 : pow(10, (double)(row % 51) - 25)),
                vec_scale(target_at(scene, row), 7));
    assert_solves(context_in(_i), scene, WITH(.flags = AORESP_DIRECTIONS), 0.15);
    ck_assert_uint_eq(aoresp_skipped_count(context_in(_i)), 5);
    ck_assert_double_eq_tol(aoresp_get_model(context_in(_i), 0)->rms, 0.01 * sqrt(2), 0.002);
}
END_TEST

START_TEST(a_known_translation_is_taken_out)
{
    recipe_t recipe = even_recipe(2000, 1, 0.9, 9);
    recipe.shape = SCENE_CLOUD;
    recipe.moved = true;
    const scene_t *scene = scene_from(recipe);
    aoresp_options options = DEFAULTS;
    vec_store(scene->truths->translation, options.translation);
    assert_solves(context_in(_i), scene, options, 0.15);
    ck_assert_mem_eq(aoresp_get_model(context_in(_i), 0)->translation, options.translation,
                     sizeof options.translation);
}
END_TEST

START_TEST(the_forms_of_a_rotation_agree)
{
    recipe_t recipe = even_recipe(100, 1, 0, 10);
    recipe.noise = 0;
    recipe.turns[0] = turn_about((vec3){0, 0, -1}, 270); /* a quarter turn from x to y */
    assert_solves(context_in(_i), scene_from(recipe), DEFAULTS, 1e-4);
    const aoresp_model *model = aoresp_get_model(context_in(_i), 0);
    ck_assert_double_eq_tol(model->rotation[1][0], 1, 1e-6);
    ck_assert_double_eq_tol(model->axis[2], 1, 1e-6);
    ck_assert_double_eq_tol(model->angle, PI / 2, 1e-6);
    ck_assert_double_eq_tol(model->quaternion.w, sqrt(0.5), 1e-6);
    ck_assert_double_eq_tol(model->quaternion.z, sqrt(0.5), 1e-6);
    ck_assert_double_eq_tol(
        mat_trace(mat_product(rotation_of(model), mat_transpose(rotation_of(model)))), 3, 1e-14);
}
END_TEST

/* More rows than one slice holds, with the inliers where only the last slice has them. */
START_TEST(with_vote_all_every_slice_votes)
{
    scene_t *scene = scene_from(even_recipe(280000, 0, 1, 11));
    scene->models = 1;
    for (size_t row = 265000; row < scene->count; row++)
        set_inlier(scene, row, source_at(scene, row), (vec3){0});
    assert_solves(context_in(_i), scene,
                  WITH(.flags = AORESP_VOTE_ALL, .method = AORESP_METHOD_AXIS_ANGLE), 0.01);
}
END_TEST

START_TEST(the_picture_peaks_at_the_answer)
{
    recipe_t recipe = even_recipe(5000, 1, 0.7, 12);
    recipe.turns[0] = turn_about((vec3){2, -1, 2}, 101);
    recipe.shape = SCENE_CLOUD;
    for (int rigid = 0; rigid < 2; rigid++) {
        recipe.moved = rigid;
        assert_solves(context_in(_i), scene_from(recipe),
                      WITH(.flags = AORESP_KEEP_VOTES | (rigid ? AORESP_RIGID : 0)), 0.1);
        const aoresp_votes *votes = aoresp_get_votes(context_in(_i));
        size_t cell = 0, bin = 0;
        for (size_t i = 0; i < votes->side * votes->side; i++)
            cell = votes->disc[i] > votes->disc[cell] ? i : cell;
        for (size_t i = 0; i < votes->bins; i++)
            bin = votes->angles[i] > votes->angles[bin] ? i : bin;
        size_t row = cell / votes->side, column = cell % votes->side;
        ck_assert_double_eq_tol((double)column + 0.5, (double)votes->side / 2 + votes->radius * 0.4,
                                1.5);
        ck_assert_double_eq_tol((double)row + 0.5, (double)votes->side / 2 - votes->radius * 0.2,
                                1.5);
        ck_assert_uint_eq(bin, (180 + 101) * votes->bins / 360);
        ck_assert_uint_eq(votes->histograms, 1);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, angles_from_none_to_a_half_turn);
    add_in_main_shapes(tests, axes_at_the_poles_and_on_the_rim);
    add_in_main_shapes(tests, targets_equal_or_opposite_to_their_sources);
    add_in_main_shapes(tests, a_mirror_image_is_no_rotation);
    add_in_main_shapes(tests, bounds_far_finer_than_a_cell);
    add_in_main_shapes(tests, two_matches_are_enough_when_they_are_all);
    add_in_main_shapes(tests, a_narrow_field_of_view);
    add_in_main_shapes(tests, a_camera_that_pans);
    add_in_main_shapes(tests, one_inlier_in_a_thousand);
    add_in_main_shapes(tests, directions_ignore_lengths);
    add_in_main_shapes(tests, a_known_translation_is_taken_out);
    add_in_main_shapes(tests, the_forms_of_a_rotation_agree);
    add_in_main_shapes(tests, with_vote_all_every_slice_votes);
    add_in_main_shapes(tests, the_picture_peaks_at_the_answer);
}
