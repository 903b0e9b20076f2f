/* What users bring: few points, swapped names, repeated readings, the wrong kind of motion. */
#include "support.h"

enum { TRIES = 10 };

static void swap_targets(scene_t *scene, size_t a, size_t b)
{
    vec3 kept = target_at(scene, a);
    set_row(scene, a, source_at(scene, a), target_at(scene, b));
    set_row(scene, b, source_at(scene, b), kept);
}

/* Points that are all true, with a bound of 4.5 deviations. */
static scene_t *few_points(size_t count, double noise, uint64_t seed)
{
    recipe_t recipe = rigid_recipe(count, 1, 0, seed);
    recipe.noise = noise;
    scene_t *scene = scene_from(recipe);
    scene->noise_bound = 4.5 * noise;
    return scene;
}

static void assert_keeps(int shape, const scene_t *scene, uint32_t flags, double degrees,
                         uint64_t inliers)
{
    assert_solves(context_in(shape), scene, WITH(.flags = flags), degrees);
    ck_assert_uint_eq(aoresp_get_model(context_in(shape), 0)->inliers, inliers);
}

static void assert_names(int shape, const scene_t *scene, uint32_t flags, const char *name,
                         const char *advice)
{
    aoresp_context *context = context_in(shape);
    int32_t *labels = block_of(scene->count, sizeof *labels);
    ck_assert_int_eq(solve_weighted(context, scene, WITH(.flags = flags), NULL, labels),
                     AORESP_NO_CONSENSUS);
    assert_warns(context, name);
    assert_contains(aoresp_get_warning(context, 0)->message, advice);
    assert_labels_fit(context, scene, labels);
}

/* A small shift leaves a sliver that a rotation fits, and a large one leaves none. */
START_TEST(a_translation_that_was_not_asked_for_is_named)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        recipe_t recipe = even_recipe(2000, 1, 0.5, seed);
        recipe.shape = SCENE_CLOUD;
        scene_t *scene = scene_from(recipe);
        for (size_t row = 0; row < scene->count; row++)
            scene->target[3 * row] += seed % 2 ? 30 : 0.3f;
        assert_names(_i, scene, seed % 4 == 2 ? AORESP_AUTO_BOUND : 0, "needs_translation",
                     "--rigid");
    }
}
END_TEST

START_TEST(a_scale_that_was_not_asked_for_is_named)
{
    static const double scales[] = {1.1, 0.95, 3.28, 1000, 0.001};
    for (int i = 0; i < LENGTH(scales); i++) {
        recipe_t recipe = rigid_recipe(2000, 1, 0.5, (uint64_t)i);
        recipe.scale = scales[i];
        assert_names(_i, scene_from(recipe), AORESP_RIGID, "needs_scale", "--scale");
        assert_names(_i, scene_from(recipe), 0, "needs_scale", "--scale");
    }
}
END_TEST

START_TEST(a_mirror_image_is_named)
{
    static const uint32_t kinds[] = {AORESP_RIGID, AORESP_SCALE, 0, AORESP_DIRECTIONS};
    for (int i = 0; i < 2 * LENGTH(kinds); i++) {
        recipe_t recipe = rigid_recipe(i % 2 ? 12 : 1000, 1, 0, (uint64_t)i);
        recipe.moved = kinds[i / 2] & (AORESP_RIGID | AORESP_SCALE);
        recipe.noise = 0.002;
        scene_t *scene = scene_from(recipe);
        for (size_t row = 0; row < scene->count; row++)
            scene->source[3 * row] *= -1;
        assert_names(_i, scene, kinds[i / 2], "mirrored", "exchanged columns");
    }
}
END_TEST

START_TEST(map_coordinates_without_rigid_mode_are_named)
{
    const scene_t *scene = few_points(20, 0.005, 1);
    double pairs[20][6];
    for (size_t row = 0; row < scene->count; row++) {
        vec_store(source_at(scene, row), pairs[row]);
        vec_store(vec_add(target_at(scene, row), (vec3){5e5, 5.4e6, 300}), pairs[row] + 3);
    }
    aoresp_points source = {sizeof source, pairs, 20, sizeof *pairs, 0, AORESP_DOUBLE, 0},
                  target = source;
    target.data = pairs[0] + 3;
    aoresp_options options = options_for(scene, DEFAULTS);
    ck_assert_int_eq(aoresp_estimate(context_in(_i), &source, &target, NULL, &options, NULL),
                     AORESP_NO_CONSENSUS);
    assert_warns(context_in(_i), "needs_translation");
}
END_TEST

START_TEST(three_true_stars_beat_the_half_turn_of_two_swapped_ones)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = scene_from(even_recipe(5, 1, 0, seed));
        random_t random = {seed};
        for (size_t row = 0; row < scene->count; row++)
            set_inlier(
                scene, row,
                vec_unit((vec3){0.26 * random_uniform(&random), 0.26 * random_uniform(&random), 1}),
                vec_scale(random_normal(&random), 2e-5));
        swap_targets(scene, 0, 1);
        scene->noise_bound = 1e-4;
        assert_keeps(_i, scene, AORESP_DIRECTIONS, 0.1, 3);
    }
}
END_TEST

START_TEST(two_swapped_names_cost_only_their_own_rows)
{
    for (size_t count = 5; count <= 10; count++) {
        scene_t *scene = few_points(count, 1e-4, count);
        swap_targets(scene, 0, 1);
        assert_keeps(_i, scene, AORESP_RIGID, 0.1, count - 2);
    }
}
END_TEST

START_TEST(every_marker_against_every_marker_gives_the_true_pairs)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = few_points(144, 1e-4, seed);
        pair_all(scene, 12);
        assert_keeps(_i, scene, AORESP_RIGID, 0.02, 12);
    }
}
END_TEST

START_TEST(wrong_matches_gain_nothing_by_being_repeated)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = scene_from(rigid_recipe(2000, 0, 1, seed));
        repeat_rows(scene, 100, seed % 2 ? 0.01 : 0);
        ck_assert_int_eq(solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID)),
                         AORESP_NO_CONSENSUS);
    }
}
END_TEST

START_TEST(two_directions_logged_many_times_give_the_attitude)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = scene_from(even_recipe(200, 1, 0, seed));
        random_t random = {seed};
        for (size_t row = 0; row < scene->count; row++)
            set_inlier(scene, row, row < 100 ? (vec3){0, 0, 1} : vec_unit((vec3){0.4, 0, -0.9}),
                       vec_scale(random_normal(&random), row % 10 ? 0.01 : 0.3));
        assert_solves(context_in(_i), scene, WITH(.flags = AORESP_DIRECTIONS), 0.7);
    }
}
END_TEST

START_TEST(a_long_stop_does_not_hide_the_drive)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = scene_from(rigid_recipe(seed % 2 ? 1000 : 20000, 1, 0, seed));
        random_t random = {seed};
        for (size_t row = 0; row < scene->count; row++) {
            double angle = row < 50 ? 0.06 * (double)row : 0;
            set_inlier(scene, row, (vec3){4 * sin(angle), 4 - 4 * cos(angle), 0},
                       vec_scale(random_normal(&random), row % 20 ? 0.01 : 0.4));
        }
        assert_solves(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 0.2);
    }
}
END_TEST

START_TEST(four_markers_outvote_a_stray_one)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        scene_t *scene = few_points(5, 0.03, seed);
        scene->target[0] += 15;
        assert_keeps(_i, scene, AORESP_RIGID, 8, 4);
    }
}
END_TEST

START_TEST(a_direction_that_is_trusted_far_less_still_fixes_the_turn)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        recipe_t recipe = even_recipe(2, 1, 0, seed);
        recipe.noise = 1e-3;
        const scene_t *scene = scene_from(recipe);
        solve_weighted(context_in(_i), scene,
                       WITH(.flags = AORESP_DIRECTIONS, .noise_bound = 0.005),
                       (const float[]){1e6f, 1}, NULL);
        assert_found(context_in(_i), scene, 1, 1);
    }
}
END_TEST

/* The points are pushed along their radii, by 0.97 of the bound for one and so that least squares
 * has nothing to correct. */
START_TEST(points_that_least_squares_fits_are_all_kept)
{
    for (size_t count = 3; count <= 8; count += 5) {
        scene_t *scene = few_points(count, 0.001, count);
        for (size_t row = 0; row < count; row++) {
            double angle = 2 * PI * (double)row / (double)count;
            vec3 radius = {cos(angle), sin(angle), 0};
            vec3 push = vec_add(vec_scale(radius, 0.2),
                                (vec3){row == 0 ? 0.77 : -0.77 / (double)(count - 1), 0, 0});
            set_inlier(scene, row, radius,
                       mat_apply(scene->truths->rotation, vec_scale(push, scene->noise_bound)));
        }
        assert_keeps(_i, scene, AORESP_RIGID, 0.01, count);
    }
}
END_TEST

START_TEST(a_tie_is_ambiguous_until_both_are_asked_for)
{
    for (size_t count = 12; count < 20000; count *= 10) {
        recipe_t recipe = rigid_recipe(count, 2, 0, count);
        recipe.noise = 0.001;
        const scene_t *scene = scene_from(recipe);
        ck_assert_int_eq(solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID)), AORESP_OK);
        assert_warns(context_in(_i), "ambiguous");
        assert_solves(context_in(_i), scene, WITH(.flags = AORESP_RIGID, .max_models = 2), 0.3);
        assert_warns(context_in(_i), "");
    }
}
END_TEST

START_TEST(no_consensus_always_has_a_best_guess)
{
    size_t worthless = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        ck_assert_int_eq(solve(context_in(_i), scene_from(even_recipe(3 + seed * seed, 0, 1, seed)),
                               WITH(.flags = AORESP_DIRECTIONS)),
                         AORESP_NO_CONSENSUS);
        const aoresp_model *guess = aoresp_get_best_guess(context_in(_i));
        ck_assert_ptr_nonnull(guess);
        mat3 rotation = rotation_of(guess);
        ck_assert_double_eq_tol(mat_trace(mat_product(rotation, mat_transpose(rotation))), 3, 1e-9);
        ck_assert_ptr_null(strstr(aoresp_message(context_in(_i)), "translation"));
        if (guess->inliers < 2) {
            ck_assert_double_eq_tol(guess->stddev, PI, 1e-9);
            assert_contains(aoresp_message(context_in(_i)), "none fits even the 2 matches");
            worthless++;
        }
    }
    ck_assert(worthless > 0 && worthless < 20);
}
END_TEST

START_TEST(a_few_exact_points_fit_under_a_fine_bound)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        scene_t *scene = scene_from(rigid_recipe(4, 1, 0, seed));
        for (size_t row = 0; row < 4; row++)
            set_inlier(scene, row, (vec3){row % 2 ? 4 : -4, row / 2 ? 4 : -4, 0}, (vec3){0});
        assert_solves(context_in(BY_DEFAULT), scene,
                      WITH(.flags = AORESP_RIGID, .noise_bound = 4e-4), 0.001);
        ck_assert_uint_eq(aoresp_get_model(context_in(BY_DEFAULT), 0)->inliers, 4);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_few_exact_points_fit_under_a_fine_bound);
    add_in_main_shapes(tests, a_translation_that_was_not_asked_for_is_named);
    add_in_main_shapes(tests, a_scale_that_was_not_asked_for_is_named);
    add_in_main_shapes(tests, a_mirror_image_is_named);
    add_in_main_shapes(tests, map_coordinates_without_rigid_mode_are_named);
    add_in_main_shapes(tests, three_true_stars_beat_the_half_turn_of_two_swapped_ones);
    add_in_main_shapes(tests, two_swapped_names_cost_only_their_own_rows);
    add_in_main_shapes(tests, every_marker_against_every_marker_gives_the_true_pairs);
    add_in_main_shapes(tests, wrong_matches_gain_nothing_by_being_repeated);
    add_in_main_shapes(tests, two_directions_logged_many_times_give_the_attitude);
    add_in_main_shapes(tests, a_long_stop_does_not_hide_the_drive);
    add_in_main_shapes(tests, four_markers_outvote_a_stray_one);
    add_in_main_shapes(tests, a_direction_that_is_trusted_far_less_still_fixes_the_turn);
    add_in_main_shapes(tests, points_that_least_squares_fits_are_all_kept);
    add_in_main_shapes(tests, a_tie_is_ambiguous_until_both_are_asked_for);
    add_in_main_shapes(tests, no_consensus_always_has_a_best_guess);
}
