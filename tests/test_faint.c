/* Models that barely show, and work that they must not cause. */
#include "context.h"
#include "matches/solve.h"
#include "support.h"

/* A small rotation lies where the projection is coarsest, and far from the rim, whose empty
 * outside would make false peaks. */
START_TEST(a_faint_small_rotation_makes_a_peak)
{
    enum { SCENES = 60, N = 5120 };
    int found = 0;
    for (uint64_t seed = 0; seed < SCENES; seed++) {
        recipe_t recipe = even_recipe(N, 1, 1 - 15.0 / N, seed);
        random_t random = {seed};
        recipe.turns[0] = turn_about(random_normal(&random), 20);
        const scene_t *scene = scene_from(recipe);
        aoresp_context *context = context_in(0);
        const aoresp_model *model =
            solve(context, scene, WITH(.method = AORESP_METHOD_JOINT)) == AORESP_OK
                ? aoresp_get_model(context, 0)
                : aoresp_get_best_guess(context);
        found += model && degrees_between(rotation_of(model), scene->truths->rotation) < 1.5;
    }
    ck_assert_int_ge(found, 0.88 * SCENES);
}
END_TEST

static uint64_t launches_of(const aoresp_context *context, const char *name)
{
    for (size_t k = 0; aoresp_get_stage(context, k); k++)
        if (strcmp(aoresp_get_stage(context, k)->name, name) == 0)
            return aoresp_get_stage(context, k)->launches;
    return 0;
}

/* With the joint vote, only the probe and the searches for other kinds of motion use anchors. */
START_TEST(a_model_that_is_lucky_in_the_probe_starts_no_other_search)
{
    for (uint64_t seed = 0; seed < 150; seed++) {
        assert_solves(context_in(0), scene_from(even_recipe(6000, 1, 0.9, seed)),
                      WITH(.method = AORESP_METHOD_JOINT, .flags = AORESP_PROFILE), 0.3);
        ck_assert_uint_eq(launches_of(context_in(0), "anchor_similarity"), 1);
        ck_assert_uint_eq(launches_of(context_in(0), "anchor_rigid"), 0);
    }
}
END_TEST

/* Refits a candidate on the scene, as if a search had fitted it to `seen` inliers. */
static mat3 refitted(const scene_t *scene, quat turn, double inliers, double seen)
{
    aoresp_context *context = context_in(0);
    ck_assert_int_ge(solve(context, scene, DEFAULTS), 0);
    job_t job = {&context->problem, &context->engines.last->input, &context->engines.last->work};
    aoresp_points sides[2] = {float_points(scene->source, scene->count),
                              float_points(scene->target, scene->count)};
    for (size_t k = 0; k < 2; k++)
        sides[k].row_stride = 3 * sizeof(float), sides[k].axis_stride = sizeof(float);
    judged_t judged = {{{(float)turn.x, (float)turn.y, (float)turn.z, (float)turn.w}, .scale = 1},
                       .inliers = inliers,
                       .rms = 0.6,
                       .near_misses = 1,
                       .seen = seen};
    fit_t fit;
    ck_assert(aoresp__hold_host_input(job.problem, job.input, sides, NULL, NULL));
    ck_assert(aoresp__refit(job, &judged, 1, 0, &fit));
    aoresp__finish_input(job.input);
    return mat_of_quat(fit.pose.rotation);
}

/* Matches on a ring, of which 40 are true and 30 are turned 1.4 bounds further. */
START_TEST(a_sample_does_not_leave_the_fit_in_a_lesser_minimum)
{
    scene_t *scene = scene_from(even_recipe(6000, 0, 1, 1));
    double degrees = 1.4 * scene->noise_bound / 2 * 180 / PI;
    quat lesser = quat_product(scene->truths->turn, turn_about((vec3){0, 0, 1}, degrees));
    for (size_t row = 0; row < 70; row++) {
        vec3 source = {2 * cos((double)row), 2 * sin((double)row), 0};
        set_row(scene, row, source,
                mat_apply(row < 40 ? scene->truths->rotation : mat_of_quat(lesser), source));
    }
    ck_assert_double_lt(degrees_between(refitted(scene, lesser, 30, 30), mat_of_quat(lesser)),
                        degrees / 4);
    ck_assert_double_lt(degrees_between(refitted(scene, lesser, 30, 12), scene->truths->rotation),
                        degrees / 4);
}
END_TEST

START_TEST(labels_and_counts_hold_for_a_faint_model)
{
    for (int rigid = 0; rigid < 2; rigid++) {
        recipe_t recipe = even_recipe(30001, 1, 0.996, 3);
        recipe.shape = rigid ? SCENE_CLOUD : SCENE_SPHERE;
        recipe.moved = rigid;
        scene_t *scene = scene_from(recipe);
        int32_t *labels = block_of(scene->count, sizeof *labels);
        scene->source[30] = NAN, scene->target[1000] = -INFINITY;
        solve_weighted(context_in(_i), scene, WITH(.flags = rigid ? AORESP_RIGID : 0), NULL,
                       labels);
        assert_found(context_in(_i), scene, 1, 0.4);
        assert_labels_fit(context_in(_i), scene, labels);
        ck_assert_uint_eq(aoresp_skipped_count(context_in(_i)), 2);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_faint_small_rotation_makes_a_peak);
    tcase_add_test(tests, a_model_that_is_lucky_in_the_probe_starts_no_other_search);
    tcase_add_test(tests, a_sample_does_not_leave_the_fit_in_a_lesser_minimum);
    add_in_main_shapes(tests, labels_and_counts_hold_for_a_faint_model);
}
