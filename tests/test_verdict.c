/* Is the verdict honest, and is the covariance? The two rates are printed, for the manual. */
#include "support.h"

enum { SCENES = 1000 };

/* From `fewest` to 3000 matches, in any shape but a line, with noise from 0.001 up. */
static recipe_t mixed_recipe(random_t *random, size_t fewest, size_t models, bool rigid)
{
    size_t count = (size_t)((double)fewest * pow(3000.0 / (double)fewest, random_uniform(random)));
    recipe_t recipe = even_recipe(count, models, 0.7, random->state);
    recipe.shape = (scene_shape)(random_uniform(random) * SCENE_LINE);
    recipe.noise = 0.001 * pow(models ? 10 : 50, random_uniform(random));
    recipe.moved = rigid;
    return recipe;
}

typedef enum { PLAIN, TINY, REPEATED, ALL_PAIRS } listing_t;

static const struct {
    const char *name;
    uint32_t flags;
    listing_t listing;
} ALARMS[] = {{"rotation", 0, PLAIN},
              {"rigid", AORESP_RIGID, PLAIN},
              {"scale", AORESP_SCALE, PLAIN},
              {"axis", AORESP_AXIS, PLAIN},
              {"axis, rigid", AORESP_AXIS | AORESP_RIGID, PLAIN},
              {"axis, scale", AORESP_AXIS | AORESP_SCALE, PLAIN},
              {"auto bound", AORESP_AUTO_BOUND, PLAIN},
              {"auto bound, rigid", AORESP_AUTO_BOUND | AORESP_RIGID, PLAIN},
              {"tiny sets", 0, TINY},
              {"tiny sets, rigid", AORESP_RIGID, TINY},
              {"repeated rows", 0, REPEATED},
              {"repeated rows, rigid", AORESP_RIGID, REPEATED},
              {"all pairs", 0, ALL_PAIRS},
              {"all pairs, rigid", AORESP_RIGID, ALL_PAIRS}};

static const scene_t *wrong_scene(random_t *random, uint32_t flags, listing_t listing)
{
    recipe_t recipe = mixed_recipe(random, 4, 0, flags & (AORESP_RIGID | AORESP_SCALE));
    size_t points = 4 + (size_t)(20 * random_uniform(random));
    recipe.count = listing == TINY        ? 4 + points % 7
                   : listing == REPEATED  ? 20 * points
                   : listing == ALL_PAIRS ? points * points
                                          : recipe.count;
    recipe.axis.z = flags & AORESP_AXIS ? 1 : 0;
    scene_t *scene = scene_from(recipe);
    if (listing == REPEATED)
        repeat_rows(scene, points, points % 2 ? recipe.noise : 0);
    if (listing == ALL_PAIRS)
        pair_all(scene, points);
    return scene;
}

START_TEST(pure_outliers_seldom_give_a_model)
{
    random_t random = {1};
    uint32_t flags = ALARMS[_i].flags;
    int alarms = 0, advice = 0;
    for (int i = 0; i < SCENES; i++) {
        aoresp_status status =
            solve(context_in(0), wrong_scene(&random, flags, ALARMS[_i].listing),
                  WITH(.flags = flags, .axis = {0, 0, flags & AORESP_AXIS ? 1 : 0}));
        ck_assert_int_ge(status, 0);
        alarms += status == AORESP_OK;
        advice += status != AORESP_OK && aoresp_get_warning(context_in(0), 0);
    }
    printf("%s: a model in %d, and advice in %d, of %d all-outlier scenes\n", ALARMS[_i].name,
           alarms, advice, SCENES);
    ck_assert_int_le(alarms, SCENES / 100);
    ck_assert_int_le(advice, SCENES / 100);
}
END_TEST

/* e' C^-1 e, by Gaussian elimination. */
static double mahalanobis(const aoresp_model *model, double *error, int size)
{
    double c[6][6], total = 0;
    memcpy(c, model->covariance, sizeof c);
    for (int k = 0; k < size; k++) {
        total += error[k] * error[k] / c[k][k];
        for (int i = k + 1; i < size; i++) {
            error[i] -= c[i][k] / c[k][k] * error[k];
            for (int j = k + 1; j < size; j++)
                c[i][j] -= c[i][k] / c[k][k] * c[k][j];
        }
    }
    return total;
}

START_TEST(the_truth_lies_in_the_95_percent_region)
{
    const double chi_squared_95 = _i ? 12.592 : 7.815;
    random_t random = {2};
    int inside = 0;
    for (int i = 0; i < SCENES; i++) {
        const scene_t *scene = scene_from(mixed_recipe(&random, 60, 1, _i));
        ck_assert_int_eq(solve(context_in(0), scene, WITH(.flags = _i ? AORESP_RIGID : 0)),
                         AORESP_OK);
        const aoresp_model *model = aoresp_get_model(context_in(0), 0);
        quat inverse = model->quaternion;
        inverse.w = -inverse.w;
        double error[6];
        vec_store(vec_scale(quat_vector(quat_unit(quat_product(scene->truths->turn, inverse))), 2),
                  error);
        vec_store(vec_sub(scene->truths->translation, vec_of(model->translation)), error + 3);
        inside += mahalanobis(model, error, _i ? 6 : 3) < chi_squared_95;
        ck_assert_double_eq_tol(
            pow(model->stddev, 2),
            model->covariance[0][0] + model->covariance[1][1] + model->covariance[2][2], 1e-15);
    }
    printf("%s: the truth inside the 95 %% region in %d of %d scenes\n", _i ? "rigid" : "rotation",
           inside, SCENES);
    ck_assert_int_ge(inside, 0.90 * SCENES);
    ck_assert_int_le(inside, 0.99 * SCENES);
}
END_TEST

START_TEST(no_consensus_has_a_best_guess_and_no_labels)
{
    const scene_t *scene = scene_from(even_recipe(20000, 0, 1, 1));
    int32_t *labels = block_of(scene->count, sizeof *labels);
    ck_assert_int_eq(solve_weighted(context_in(_i), scene, DEFAULTS, NULL, labels),
                     AORESP_NO_CONSENSUS);
    ck_assert_ptr_null(aoresp_get_model(context_in(_i), 0));
    assert_labels_fit(context_in(_i), scene, labels);
    assert_contains(aoresp_message(context_in(_i)), "chance");
    /* A cap of radius b is the share b^2 / 4 of the sphere. */
    double expected = 20000 * pow(scene->noise_bound, 2) / 4;
    ck_assert_double_eq_tol(aoresp_get_best_guess(context_in(_i))->expected_by_chance,
                            1.25 * expected, 0.3 * expected);
}
END_TEST

/* 600 inliers among 2000 matches, all but `off_line` of them on one line. */
static scene_t *line_scene(bool rigid, size_t off_line, uint64_t seed)
{
    scene_t *scene = scene_from((recipe_t){.count = 2000,
                                           .models = 1,
                                           .shares = {0.3},
                                           .noise = 0.01,
                                           .shape = SCENE_CLOUD,
                                           .moved = rigid,
                                           .seed = seed});
    random_t random = {seed};
    for (size_t row = 0, inliers = 0; row < scene->count; row++)
        if (scene->owner[row] == 0 && ++inliers > off_line)
            set_inlier(scene, row,
                       vec_add(vec_scale((vec3){0.6, 0, 0.8}, source_at(scene, row).x),
                               (vec3){0, rigid, 0}),
                       vec_scale(random_normal(&random), 0.01));
    return scene;
}

START_TEST(inliers_on_a_line_are_degenerate_whatever_outliers_they_catch)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        ck_assert_int_eq(solve(context_in(_i), line_scene(seed % 2, 0, seed),
                               WITH(.flags = seed % 2 ? AORESP_RIGID : 0)),
                         AORESP_DEGENERATE);
        ck_assert_ptr_null(aoresp_get_best_guess(context_in(_i)));
        assert_contains(aoresp_message(context_in(_i)), "line");
    }
}
END_TEST

START_TEST(a_few_inliers_off_the_line_fix_the_turn)
{
    for (uint64_t seed = 0; seed < (_i == BY_DEFAULT ? 1000 : 6); seed++)
        assert_solves(context_in(_i), line_scene(seed % 2, 20, seed),
                      WITH(.flags = seed % 2 ? AORESP_RIGID : 0), 0.5);
}
END_TEST

START_TEST(one_point_the_origin_and_a_huge_bound_are_degenerate)
{
    scene_t *scene = scene_from(even_recipe(50, 1, 0, 1));
    ck_assert_int_eq(solve(context_in(_i), scene, WITH(.noise_bound = 10)), AORESP_DEGENERATE);
    for (int size = 1; size >= 0; size--) {
        for (size_t row = 0; row < scene->count; row++)
            set_row(scene, row, (vec3){size, 0, 0}, (vec3){0, size, 0});
        ck_assert_int_eq(solve(context_in(_i), scene, DEFAULTS), AORESP_DEGENERATE);
        ck_assert_int_eq(solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID)),
                         AORESP_DEGENERATE);
    }
}
END_TEST

/* A scanner writes zeros where it has no depth, and those rows fit every rotation. */
START_TEST(rows_of_zeros_are_no_evidence)
{
    scene_t *scene = scene_from(even_recipe(2000, 0, 1, 2));
    for (size_t row = 0; row < scene->count; row += 2)
        set_row(scene, row, (vec3){0}, (vec3){0});
    ck_assert_int_eq(solve(context_in(_i), scene, DEFAULTS), AORESP_NO_CONSENSUS);
}
END_TEST

START_TEST(a_higher_floor_ends_the_search_sooner)
{
    const scene_t *scene = scene_from(even_recipe(100000, 1, 0.998, 3));
    ck_assert_int_eq(solve(context_in(0), scene, WITH(.min_inlier_share = 0.2)),
                     AORESP_NO_CONSENSUS);
    assert_solves(context_in(0), scene, WITH(.min_inlier_share = 0.002), 0.3);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pure_outliers_seldom_give_a_model, 0, LENGTH(ALARMS));
    tcase_add_loop_test(tests, the_truth_lies_in_the_95_percent_region, 0, 2);
    add_in_main_shapes(tests, no_consensus_has_a_best_guess_and_no_labels);
    add_in_main_shapes(tests, inliers_on_a_line_are_degenerate_whatever_outliers_they_catch);
    add_in_main_shapes(tests, a_few_inliers_off_the_line_fix_the_turn);
    add_in_main_shapes(tests, one_point_the_origin_and_a_huge_bound_are_degenerate);
    add_in_main_shapes(tests, rows_of_zeros_are_no_evidence);
    tcase_add_test(tests, a_higher_floor_ends_the_search_sooner);
}
