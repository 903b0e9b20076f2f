/* The noise of real instruments: rounding, repeats, two groups, and noise as wide as the scene. */
#include "support.h"

#define AUTO(more) WITH(.flags = AORESP_AUTO_BOUND | (more))
#define UP ((vec3){0, 0, 1})

enum { SEEDS = 5 };

/* Its rows are yet to be set. */
static scene_t *scene_of(size_t count, quat turn, vec3 translation, double bound)
{
    scene_t *scene = scene_from(even_recipe(count, 1, 0, 0));
    scene->truths[0] = (truth_t){mat_of_quat(turn), translation, turn, 1};
    scene->noise_bound = bound;
    return scene;
}

static vec3 within(random_t *random, vec3 box)
{
    vec3 p = {0};
    p.x = box.x * random_uniform(random), p.y = box.y * random_uniform(random),
    p.z = box.z * random_uniform(random);
    return p;
}

static vec3 noise_of(random_t *random, double sigma, bool is_flat)
{
    vec3 noise = vec_scale(random_normal(random), sigma);
    return (vec3){noise.x, noise.y, is_flat ? 0 : noise.z};
}

static vec3 rounded_to(vec3 p, double step)
{
    return vec_scale((vec3){round(p.x / step), round(p.y / step), round(p.z / step)}, step);
}

static uint64_t inliers_of(aoresp_context *context, const scene_t *scene, aoresp_options options,
                           double degrees)
{
    int32_t *labels = block_of(scene->count, sizeof *labels);
    ck_assert_msg(solve_weighted(context, scene, options, NULL, labels) == AORESP_OK, "%s",
                  aoresp_message(context));
    assert_warns(context, "");
    ck_assert_double_lt(
        degrees_between(rotation_of(aoresp_get_model(context, 0)), scene->truths->rotation),
        degrees);
    uint64_t labelled = 0;
    for (size_t row = 0; row < scene->count; row++)
        labelled += labels[row] == 0;
    ck_assert_uint_eq(labelled, aoresp_get_model(context, 0)->inliers);
    return labelled;
}

/* Half the rows agree exactly with no turn at all. */
START_TEST(noise_is_at_least_that_of_the_rounding)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        random_t random = {seed};
        double step = seed % 2 ? 0.01 : 1;
        bool is_flat = seed < 3;
        scene_t *scene =
            scene_of(400, turn_about(UP, 0.06), vec_scale((vec3){2.3, -1.6, 0}, step), 0);
        for (size_t row = 0; row < scene->count; row++) {
            set_inlier(scene, row,
                       vec_scale(within(&random, (vec3){768, 576, is_flat ? 0 : 300}), step),
                       noise_of(&random, 0.1 * step, is_flat));
            set_row(scene, row, rounded_to(source_at(scene, row), step),
                    rounded_to(target_at(scene, row), step));
        }
        ck_assert_uint_ge(inliers_of(context_in(_i), scene, AUTO(AORESP_RIGID), 0.02), 380);
    }
}
END_TEST

START_TEST(exact_points_on_a_grid_stay_exact)
{
    random_t random = {1};
    scene_t *scene = scene_of(100, turn_about(UP, 90), (vec3){3, 4, 5}, 0);
    for (size_t row = 0; row < scene->count; row++)
        set_inlier(scene, row, rounded_to(within(&random, (vec3){99, 99, 99}), 1),
                   (vec3){row < 2 ? 1 : 0, 0, 0});
    ck_assert_uint_eq(inliers_of(context_in(BY_DEFAULT), scene, AUTO(AORESP_RIGID), 1e-4), 98);
}
END_TEST

/* They miss the motion by little more than the bound. */
START_TEST(zeros_for_missing_depth_are_one_observation)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        random_t random = {seed};
        scene_t *scene =
            scene_of(300, turn_about((vec3){1, 2, 3}, 1), (vec3){0.03, -0.03, 0.02}, 0.035);
        double jitter = seed % 2 ? 1e-5 : 0;
        for (size_t row = 0; row < scene->count; row++) {
            set_inlier(scene, row, vec_add(within(&random, (vec3){4, 2, 3}), (vec3){-2, -1, 1.5}),
                       noise_of(&random, 0.01, false));
            if (row < 135)
                set_row(scene, row, noise_of(&random, jitter, false), (vec3){0});
        }
        ck_assert_uint_ge(inliers_of(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 0.2), 160);
        ck_assert_uint_ge(inliers_of(context_in(_i), scene, AUTO(AORESP_RIGID), 0.2), 160);
        scene->noise_bound = 0;
        ck_assert_int_eq(
            solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID | AORESP_KEEP_ALL)), AORESP_OK);
        ck_assert_double_gt(degrees_between(rotation_of(aoresp_get_model(context_in(_i), 0)),
                                            scene->truths->rotation),
                            0.2);
    }
}
END_TEST

/* Each is read 25 times to 1 mm. If it is itself exact, the readings are still averaged. */
START_TEST(stations_that_were_read_many_times_count_once)
{
    static const vec3 stations[] = {{0, 0, 0}, {90, 10, 4}, {100, 80, 1}, {5, 95, 9}};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        random_t random = {seed};
        scene_t *scene = scene_of(100, turn_about(UP, 70), (vec3){500, 500, 500}, 0);
        vec3 error = {0};
        for (size_t row = 0; row < scene->count; row++) {
            error = row % 25 ? error : noise_of(&random, seed ? 0.02 : 0, false);
            set_inlier(scene, row, stations[row / 25],
                       vec_add(error, noise_of(&random, 0.001, false)));
        }
        ck_assert_uint_ge(inliers_of(context_in(_i), scene, AUTO(AORESP_RIGID), seed ? 0.06 : 4e-4),
                          98);
        ck_assert(!seed || aoresp_get_model(context_in(_i), 0)->stddev * 180 / PI > 0.008);
    }
}
END_TEST

START_TEST(of_two_groups_with_less_noise_the_larger_wins)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        random_t random = {seed};
        bool is_flat = seed < 3;
        scene_t *scene = scene_of(200, turn_about(UP, 0.02), (vec3){3, 0, 0}, 0);
        for (size_t row = 0; row < scene->count; row++) {
            vec3 caption =
                vec_add(within(&random, (vec3){770, 60, is_flat ? 0 : 500}), (vec3){250, 640, 0});
            set_inlier(scene, row, within(&random, (vec3){1280, 720, is_flat ? 0 : 500}),
                       noise_of(&random, 0.3, is_flat));
            if (row < 80)
                set_row(scene, row, caption, vec_add(caption, noise_of(&random, 0.1, is_flat)));
        }
        ck_assert_double_eq_tol(
            (double)inliers_of(context_in(_i), scene, AUTO(AORESP_RIGID), 0.025), 119, 4);
    }
}
END_TEST

/* Half a mug of 10 cm, with 2 cm of noise and a fifth of its targets mixed up. */
START_TEST(a_turn_is_fixed_by_its_covariance)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        random_t random = {seed};
        scene_t *scene = scene_of(1000, random_rotation(&random), (vec3){0, 0, 0.8}, 0.07);
        for (size_t row = 0; row < scene->count; row++) {
            vec3 u = within(&random, (vec3){PI, 0.1, 0});
            set_inlier(scene, row, (vec3){0.04 * cos(u.x), 0.04 * sin(u.x), u.y},
                       noise_of(&random, 0.02, false));
        }
        for (size_t row = 0; row < 200; row++)
            set_row(scene, row, source_at(scene, row), target_at(scene, row + 1));
        inliers_of(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 8);
        inliers_of(context_in(_i), scene, AUTO(AORESP_RIGID), 8);
    }
}
END_TEST

START_TEST(two_pairs_against_two_are_a_tie)
{
    static const vec3 corners[] = {{0, 0, 1}, {0.2, 0.16, 1}, {0.16, 0, 1}, {0, 0.16, 1}};
    aoresp_context *context = context_in(BY_DEFAULT);
    for (uint64_t seed = 0; seed < 40; seed++) {
        random_t random = {seed};
        scene_t *scene = scene_of(4, random_rotation(&random), (vec3){0}, 0);
        for (size_t row = 0; row < 4; row++)
            set_inlier(scene, row,
                       vec_unit(vec_add(within(&random, (vec3){0.1, 0.1, 0}), corners[row])),
                       noise_of(&random, 2.4e-5, false));
        vec3 first = target_at(scene, 0);
        set_row(scene, 0, source_at(scene, 0), target_at(scene, 1));
        set_row(scene, 1, source_at(scene, 1), first);
        ck_assert(solve(context, scene, AUTO(AORESP_DIRECTIONS)) != AORESP_OK ||
                  aoresp_get_warning(context, 0));
    }
}
END_TEST

START_TEST(a_bound_from_the_data_pays_for_those_that_it_tried)
{
    static const size_t sizes[] = {6, 12, 30, 100};
    size_t models = 0;
    for (uint64_t seed = 0; seed < (IS_SANITIZED ? 100 : 1000); seed++) {
        recipe_t recipe = seed % 8 < 4 ? even_recipe(sizes[seed % 4], 0, 1, seed)
                                       : rigid_recipe(sizes[seed % 4], 0, 1, seed);
        scene_t scene;
        ck_assert(make_scene(&recipe, &scene));
        models += solve(context_in(BY_DEFAULT), &scene, AUTO(recipe.moved ? AORESP_RIGID : 0)) ==
                  AORESP_OK;
        free_scene(&scene);
    }
    ck_assert_uint_le(models, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, noise_is_at_least_that_of_the_rounding);
    tcase_add_test(tests, exact_points_on_a_grid_stay_exact);
    add_in_main_shapes(tests, zeros_for_missing_depth_are_one_observation);
    add_in_main_shapes(tests, stations_that_were_read_many_times_count_once);
    add_in_main_shapes(tests, of_two_groups_with_less_noise_the_larger_wins);
    add_in_main_shapes(tests, a_turn_is_fixed_by_its_covariance);
    tcase_add_test(tests, two_pairs_against_two_are_a_tie);
    tcase_add_test(tests, a_bound_from_the_data_pays_for_those_that_it_tried);
}
