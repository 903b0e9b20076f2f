/* Scale, a known axis, and a bound from the data or finer than a float. */
#include "support.h"

static recipe_t similarity(size_t count, size_t models, double outliers, double scale,
                           uint64_t seed)
{
    recipe_t recipe = rigid_recipe(count, models, outliers, seed);
    recipe.scale = scale;
    return recipe;
}

START_TEST(any_scale_is_found_with_its_deviation)
{
    static const double scales[] = {1e-6, 0.3, 1.00002, 7, 1e6};
    for (int i = 0; i < LENGTH(scales); i++) {
        const scene_t *scene = scene_from(similarity(3000, 1, i % 2 ? 0.98 : 0.5, scales[i], 1));
        int32_t *labels = block_of(scene->count, sizeof *labels);
        solve_weighted(context_in(_i), scene, WITH(.flags = AORESP_SCALE), NULL, labels);
        assert_found(context_in(_i), scene, 1, 0.25);
        assert_labels_fit(context_in(_i), scene, labels);
        /* The points have a mean square of 3. */
        const aoresp_model *model = aoresp_get_model(context_in(_i), 0);
        double deviation = scales[i] * 0.01 / sqrt(3 * (double)model->inliers);
        ck_assert_double_eq_tol(model->scale_stddev, deviation, 0.3 * deviation);
        ck_assert_double_eq_tol(model->scale, scales[i], 4 * deviation);
    }
}
END_TEST

START_TEST(two_bodies_have_a_scale_each)
{
    assert_solves(context_in(_i), scene_from(similarity(2000, 2, 0.6, 2, 2)),
                  WITH(.flags = AORESP_SCALE, .max_models = 4), 0.15);
}
END_TEST

START_TEST(many_matches_onto_one_target_are_no_model)
{
    for (size_t models = 0; models <= 1; models++) {
        scene_t *scene = scene_from(similarity(1000, models, 0.9, 5, 3));
        random_t random = {3};
        for (size_t row = 0; row < scene->count; row++)
            if (scene->owner[row] < 0 && row % 3)
                set_row(scene, row, source_at(scene, row),
                        vec_scale(random_normal(&random), row % 3 == 1 ? 0 : 0.01));
        aoresp_status status = solve(context_in(_i), scene, WITH(.flags = AORESP_SCALE));
        ck_assert_int_eq(status, models ? AORESP_OK : AORESP_NO_CONSENSUS);
        assert_found(context_in(_i), scene, models, 0.2);
    }
}
END_TEST

START_TEST(a_known_axis_goes_with_every_kind_and_has_all_the_covariance)
{
    static const uint32_t kinds[] = {0, AORESP_DIRECTIONS, AORESP_VOTE_ALL, AORESP_RIGID,
                                     AORESP_SCALE};
    const vec3 axis = {0, 0.6, 0.8};
    for (int i = 0; i < 2 * LENGTH(kinds); i++) {
        uint32_t kind = kinds[i / 2];
        recipe_t recipe =
            similarity(5000, 1, i % 2 ? 0.99 : 0.5, kind == AORESP_SCALE ? 3 : 1, (uint64_t)i);
        recipe.moved = kind & (AORESP_RIGID | AORESP_SCALE);
        recipe.shape = recipe.moved ? SCENE_CLOUD : SCENE_SPHERE;
        recipe.axis = axis;
        assert_solves(context_in(_i), scene_from(recipe),
                      WITH(.flags = AORESP_AXIS | kind, .axis = {0, 3, 4}), 0.4);
        const aoresp_model *model = aoresp_get_model(context_in(_i), 0);
        ck_assert_double_eq_tol(fabs(vec_dot(vec_of(model->axis), axis)), 1, 1e-12);
        ck_assert_double_eq_tol(model->covariance[0][0], 0, 1e-30);
        ck_assert_double_eq_tol(model->covariance[1][2], 0.48 * model->stddev * model->stddev,
                                1e-15);
    }
}
END_TEST

START_TEST(a_straight_path_is_solved_across_a_known_axis_and_not_along_it)
{
    recipe_t recipe = rigid_recipe(200, 1, 0.2, 4);
    recipe.shape = SCENE_LINE;
    recipe.axis = (vec3){0, 0, 1};
    const scene_t *scene = scene_from(recipe);
    ck_assert_int_eq(solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID)), AORESP_DEGENERATE);
    assert_solves(context_in(_i), scene,
                  WITH(.flags = AORESP_RIGID | AORESP_AXIS, .axis = {0, 0, 1}), 0.4);
    recipe.axis = (vec3){0.6, 0, 0.8};
    ck_assert_int_eq(solve(context_in(_i), scene_from(recipe),
                           WITH(.flags = AORESP_RIGID | AORESP_AXIS, .axis = {3, 0, 4})),
                     AORESP_DEGENERATE);
}
END_TEST

START_TEST(the_bound_follows_the_noise)
{
    static const double noises[] = {1e-5, 1e-3, 0.03};
    static const uint32_t kinds[] = {0, AORESP_DIRECTIONS, AORESP_RIGID, AORESP_SCALE};
    for (int i = 0; i < LENGTH(noises) * LENGTH(kinds); i++) {
        uint32_t kind = kinds[i % LENGTH(kinds)];
        recipe_t recipe = similarity(3000, 1, 0.8, kind == AORESP_SCALE ? 40 : 1, (uint64_t)i);
        recipe.moved = kind & (AORESP_RIGID | AORESP_SCALE);
        recipe.shape = recipe.moved ? SCENE_CLOUD : SCENE_SPHERE;
        recipe.noise = noises[i / LENGTH(kinds)];
        assert_solves(context_in(_i), scene_from(recipe), WITH(.flags = AORESP_AUTO_BOUND | kind),
                      15 * recipe.noise);
        ck_assert_double_eq_tol(aoresp_noise_bound(context_in(_i)) / recipe.noise, 4.1, 1.5);
    }
}
END_TEST

START_TEST(a_lucky_first_sample_does_not_fix_the_bound)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        scene_t scene;
        recipe_t recipe = even_recipe(20000, 1, 0.99, seed);
        ck_assert(make_scene(&recipe, &scene));
        assert_solves(context_in(BY_DEFAULT), &scene, WITH(.flags = AORESP_AUTO_BOUND), 0.5);
        ck_assert_double_eq_tol(aoresp_noise_bound(context_in(BY_DEFAULT)) / recipe.noise, 4.1,
                                1.5);
        free_scene(&scene);
    }
}
END_TEST

START_TEST(exact_data_keeps_every_inlier)
{
    for (size_t count = 3; count < 3000; count *= 5) {
        recipe_t recipe = rigid_recipe(count, 1, count > 100 ? 0.5 : 0, count);
        recipe.noise = 0;
        assert_solves(context_in(_i), scene_from(recipe),
                      WITH(.flags = AORESP_AUTO_BOUND | AORESP_RIGID), 1e-3);
        ck_assert_uint_eq(aoresp_get_model(context_in(_i), 0)->inliers,
                          count > 100 ? (count + 1) / 2 : count);
    }
}
END_TEST

/* Stations over 100 km with 3 mm of noise. The first is a blunder, and the last `apart` have moved.
 */
static double *network(size_t count, size_t apart, const truth_t *truth, random_t *random)
{
    double *pairs = block_of(count, 6 * sizeof *pairs);
    for (size_t row = 0; row < count; row++) {
        vec3 source = {4e6 + 1e5 * random_uniform(random), 6e5 + 1e5 * random_uniform(random),
                       4.9e6 + 500 * random_uniform(random)};
        vec3 target = vec_add(vec_scale(mat_apply(truth->rotation, source), truth->scale),
                              truth->translation);
        target.x += row == 0 ? 1 : row + apart >= count ? 0.2 : 0;
        vec_store(source, pairs + 6 * row);
        vec_store(vec_add(target, vec_scale(random_normal(random), 0.003)), pairs + 6 * row + 3);
    }
    return pairs;
}

START_TEST(doubles_are_solved_to_a_bound_finer_than_a_float)
{
    enum { N = 60 };
    static const uint32_t kinds[] = {0, AORESP_RIGID, AORESP_SCALE, AORESP_RIGID};
    aoresp_context *context = context_in(_i);
    random_t random = {5};
    for (int i = 0; i < LENGTH(kinds); i++) {
        size_t apart = i == 3 ? 20 : 0;
        truth_t truth = {.rotation = mat_of_quat(turn_about((vec3){1, 2, 3}, 40)),
                         .translation = vec_scale((vec3){80, 90, 120}, kinds[i] != 0),
                         .scale = kinds[i] == AORESP_SCALE ? 1.00002 : 1};
        const double *pairs = network(N, apart, &truth, &random);
        aoresp_points source = {sizeof source, pairs, N, 6 * sizeof *pairs, 0, AORESP_DOUBLE, 0},
                      target = source;
        target.data = pairs + 3;
        int32_t labels[N];
        float residuals[N];
        aoresp_options options = {.size = sizeof options,
                                  .noise_bound = 0.015,
                                  .flags = kinds[i],
                                  .max_models = 2,
                                  .residuals = residuals};
        ck_assert_int_eq(aoresp_estimate(context, &source, &target, NULL, &options, labels),
                         AORESP_OK);
        ck_assert_uint_eq(aoresp_model_count(context), 1 + (apart > 0));
        const aoresp_model *model = aoresp_get_model(context, 0);
        ck_assert_uint_eq(model->inliers, N - 1 - apart);
        ck_assert_double_eq_tol(model->rms, 0.003 * sqrt(3), 0.0012);
        ck_assert_double_lt(degrees_between(rotation_of(model), truth.rotation),
                            4 * model->stddev * 180 / PI);
        ck_assert_double_lt(model->stddev, 4e-8);
        ck_assert_double_eq_tol(model->scale, truth.scale, 5e-8);
        ck_assert_int_eq(labels[0], -1);
        for (size_t row = 0; row + apart < N; row++) {
            vec3 image = vec_add(
                vec_scale(mat_apply(rotation_of(model), vec_of(pairs + 6 * row)), model->scale),
                vec_of(model->translation));
            ck_assert_double_eq_tol(vec_norm(vec_sub(vec_of(pairs + 6 * row + 3), image)),
                                    residuals[row], 3e-4);
        }
    }
}
END_TEST

START_TEST(residuals_are_distances_from_a_match_s_own_model_or_the_strongest)
{
    scene_t *scene = scene_from((recipe_t){.count = 1001,
                                           .models = 2,
                                           .shares = {0.4, 0.2},
                                           .noise = 0.01,
                                           .shape = SCENE_CLOUD,
                                           .moved = true});
    float *residuals = block_of(scene->count, sizeof *residuals);
    int32_t *labels = block_of(scene->count, sizeof *labels);
    scene->source[0] = NAN;
    solve_weighted(context_in(_i), scene,
                   WITH(.flags = AORESP_RIGID, .max_models = 2, .residuals = residuals), NULL,
                   labels);
    assert_labels_fit(context_in(_i), scene, labels);
    ck_assert(isnan(residuals[0]));
    for (size_t row = 1; row < scene->count; row++)
        ck_assert_double_eq_tol(
            residuals[row],
            residual_at(aoresp_get_model(context_in(_i), labels[row] > 0), scene, row), 1e-5);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_lucky_first_sample_does_not_fix_the_bound);
    add_in_main_shapes(tests, any_scale_is_found_with_its_deviation);
    add_in_main_shapes(tests, two_bodies_have_a_scale_each);
    add_in_main_shapes(tests, many_matches_onto_one_target_are_no_model);
    add_in_main_shapes(tests, a_known_axis_goes_with_every_kind_and_has_all_the_covariance);
    add_in_main_shapes(tests, a_straight_path_is_solved_across_a_known_axis_and_not_along_it);
    add_in_main_shapes(tests, the_bound_follows_the_noise);
    add_in_main_shapes(tests, exact_data_keeps_every_inlier);
    add_in_main_shapes(tests, doubles_are_solved_to_a_bound_finer_than_a_float);
    add_in_main_shapes(tests, residuals_are_distances_from_a_match_s_own_model_or_the_strongest);
}
