/* The last step of a registration: its accuracy and its covariance, a first guess, and scale. */
#include "base/symmetric.h"
#include "rooms.h"

static double degrees_off(const aoresp_model *model, const scene_t *scene)
{
    return degrees_between(rotation_of(model), scene->truths->rotation);
}

START_TEST(the_last_step_goes_down_to_the_noise)
{
    const double noise = 0.002;
    const scene_t *scene =
        scans_of(ROOM_FURNISHED, (recipe_t){.count = 60000, .noise = noise, .seed = 1});
    aoresp_model coarse = assert_registers(context_in(_i), scene, GIVEN(.flags = AORESP_COARSE)),
                 fine = assert_registers(context_in(_i), scene, NULL);
    ck_assert_double_lt(degrees_off(&fine, scene), 0.008);
    ck_assert_double_lt(3 * fine.stddev, coarse.stddev);
    ck_assert_double_eq_tol(fine.surface_rms, 1.2 * noise, 0.6 * noise);
}
END_TEST

/* Noise that is wider than the spacing fills a volume, and so more voxels than a surface would. */
START_TEST(the_last_step_ends_above_a_level_that_is_too_large)
{
    const scene_t *scene =
        scans_of(ROOM_FURNISHED, (recipe_t){.count = 10000000, .noise = 0.01, .seed = 0});
    aoresp_model model = assert_registers(context_in(BY_DEFAULT), scene, NULL);
    ck_assert_double_lt(degrees_off(&model, scene), 0.03);
}
END_TEST

/* Of the error (a, d), under the model's covariance. */
static double squared_deviations(const aoresp_model *model, const truth_t *truth)
{
    quat turn = quat_unit(quat_product(truth->turn, quat_inverse(model->quaternion)));
    symmetric_t covariance = {.size = 6};
    double error[6], solved[6], sum = 0;
    vec_store(vec_scale(quat_vector(turn), 2), error);
    vec_store(vec_sub(truth->translation, vec_of(model->translation)), error + 3);
    for (size_t i = 0; i < 6; i++)
        memcpy(covariance.at[i], model->covariance[i], sizeof model->covariance[i]),
            solved[i] = error[i];
    ck_assert(aoresp__solve_symmetric(&covariance, solved));
    for (size_t i = 0; i < 6; i++)
        sum += error[i] * solved[i];
    return sum;
}

/* Each scan is far from its origin, so the turn and the shift are tied, and either may be the one
 * that moves. The mean of a chi-square is 6. */
START_TEST(the_covariance_is_that_of_the_pose)
{
    enum { TRIALS = 12 };
    const vec3 offset = {40, -25, 10};
    double mean = 0;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        scene_t *scene = room(100 + seed);
        for (size_t row = 0; row < scene->count; row++)
            vec_store_floats(vec_add(source_at(scene, row), offset), scene->source + 3 * row);
        scene->truths->translation =
            vec_sub(scene->truths->translation, mat_apply(scene->truths->rotation, offset));
        aoresp_model model = assert_registers(context_in(BY_DEFAULT), scene, NULL);
        mean += squared_deviations(&model, scene->truths) / TRIALS;
    }
    ck_assert_msg(mean > 2 && mean < 18, "the mean is %g", mean);
}
END_TEST

static void guess_off_by(const scene_t *scene, double degrees, double *matrix)
{
    mat3 rotation =
        mat_product(scene->truths->rotation, mat_of_quat(turn_about((vec3){1, 2, 5}, degrees)));
    double shift[3];
    vec_store(vec_add(scene->truths->translation, (vec3){0.1, -0.05, 0.05}), shift);
    for (size_t i = 0; i < 3; i++)
        vec_store(rotation.row[i], matrix + 4 * i), matrix[4 * i + 3] = shift[i],
                                                                   matrix[12 + i] = 0;
    matrix[15] = 1;
}

START_TEST(a_guess_is_refined_and_judged)
{
    aoresp_context *context = context_in(_i);
    const scene_t *scene = room(2);
    double guess[16];
    guess_off_by(scene, 5, guess);
    assert_registers(context, scene, GIVEN(.guess = guess));
    guess_off_by(scene, 150, guess);
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.guess = guess)), AORESP_NO_CONSENSUS);
    assert_contains(aoresp_message(context), "do not bear the guess out");
    guess[3] = 1e12;
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.guess = guess)), AORESP_NO_CONSENSUS);
}
END_TEST

START_TEST(a_guess_must_be_a_pose)
{
    static const struct {
        double matrix[16];
        const char *says;
    } cases[] = {{{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 3, 2, 1, 1}, "transposed"},
                 {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1}, "mirrors"},
                 {{1, 0.3, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, "not a rotation"},
                 {{2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1}, "a scale of 2"},
                 {{1, 0, 0, NAN, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, "row 1 holds"}};
    const scene_t *scene = room(2);
    for (int i = 0; i < LENGTH(cases); i++) {
        ck_assert_int_eq(
            register_scene(context_in(BY_DEFAULT), scene, GIVEN(.guess = cases[i].matrix)),
            AORESP_ERROR_ARGUMENT);
        assert_contains(aoresp_message(context_in(BY_DEFAULT)), cases[i].says);
    }
}
END_TEST

static scene_t *room_shrunk_by(double factor)
{
    scene_t *scene = room(4);
    for (size_t i = 0; i < 3 * scene->count; i++)
        scene->source[i] = (float)(scene->source[i] / factor);
    scene->truths->scale = factor;
    return scene;
}

START_TEST(a_free_scale_is_found)
{
    static const double factors[MAIN_SHAPES] = {1000, 0.013, 1.15};
    aoresp_model model =
        assert_registers(context_in(_i), room_shrunk_by(factors[_i]), GIVEN(.flags = AORESP_SCALE));
    ck_assert_double_eq_tol(model.scale / factors[_i], 1, 1e-3);
    ck_assert(model.scale_stddev > 0 && model.scale_stddev < 1e-3 * model.scale);
}
END_TEST

START_TEST(another_scale_is_named)
{
    static const double factors[] = {1.05, 0.95, 1.15};
    aoresp_context *context = context_in(BY_DEFAULT);
    ck_assert_int_eq(register_scene(context, room_shrunk_by(factors[_i]), NULL),
                     AORESP_NO_CONSENSUS);
    assert_warns(context, "needs_scale");
    ck_assert_double_eq_tol(strtod(strstr(aoresp_message(context), "scaled by ") + 10, NULL),
                            factors[_i], 0.005);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, the_last_step_goes_down_to_the_noise);
    tcase_add_test(tests, the_last_step_ends_above_a_level_that_is_too_large);
    tcase_add_test(tests, the_covariance_is_that_of_the_pose);
    add_in_main_shapes(tests, a_guess_is_refined_and_judged);
    tcase_add_test(tests, a_guess_must_be_a_pose);
    add_in_main_shapes(tests, a_free_scale_is_found);
    tcase_add_loop_test(tests, another_scale_is_named, 0, 3);
}
