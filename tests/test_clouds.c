/* Two whole scans. */
#include "context.h"
#include "rooms.h"

START_TEST(two_scans_are_registered)
{
    aoresp_context *context = context_in(_i);
    aoresp_model model = assert_registers(context, room((uint64_t)_i), NULL);
    ck_assert_double_eq_tol(model.overlap, 0.7, 0.12);
    /* An easy pair ends on the coarse level. */
    ck_assert_double_eq_tol(aoresp_voxel(context), 0.2, 0.06);
    ck_assert_double_eq_tol((double)aoresp_match_count(context), 1900, 800);
}
END_TEST

START_TEST(what_the_caller_knows_is_kept)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    const scene_t *scene =
        scans_of(ROOM_FURNISHED, (recipe_t){.noise = 0.005, .axis = {0, 0, 1}, .seed = 5});
    vec3 t = scene->truths->translation;
    aoresp_model model = assert_registers(
        context, scene, GIVEN(.flags = AORESP_AXIS, .axis = {0, 0, 2}, .voxel = 0.125));
    ck_assert(model.axis[0] == 0 && model.axis[1] == 0 && aoresp_voxel(context) == 0.125);
    model = assert_registers(context, scene,
                             GIVEN(.flags = AORESP_KNOWN_TRANSLATION,
                                   .translation = {t.x, t.y, t.z}, .max_candidates = 2));
    ck_assert_double_lt(vec_norm(vec_sub(vec_of(model.translation), t)), 1e-12);
    ck_assert_double_eq(aoresp_get_candidate(context, 0)->overlap, model.overlap);
}
END_TEST

START_TEST(threads_and_the_order_of_the_points_change_nothing)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    scene_t *scene =
        scans_of(ROOM_FURNISHED, (recipe_t){.count = 70000, .noise = 0.005, .seed = 6});
    aoresp_model alone = assert_registers(context, scene, GIVEN(.threads = 1)),
                 shared = assert_registers(context, scene, GIVEN(.threads = 5));
    assert_same_model(&alone, &shared);
    aoresp_points backwards = float_points(scene->source + 3 * (scene->count - 1), scene->count),
                  target = float_points(scene->target, scene->count);
    backwards.row_stride = -3 * (ptrdiff_t)sizeof(float);
    ck_assert_int_eq(aoresp_register(context, &backwards, &target, NULL), AORESP_OK);
    assert_found(context, scene, 1, 0.15);
}
END_TEST

/* Map coordinates, with most rows a pile at the origin, and some NaN or kilometres away. */
START_TEST(piles_strays_and_map_coordinates_change_nothing)
{
    enum { ROWS = 4 * POINTS };
    const vec3 map = {5e5, 5.4e6, 300};
    const scene_t *scene = room(7);
    vec3 *rows = block_of(ROWS, sizeof *rows);
    random_t random = {7};
    for (size_t row = 0; row < POINTS; row++) {
        rows[4 * row] = vec_add(target_at(scene, row), map);
        if (row % 50 == 0)
            rows[4 * row + 1] = vec_add(map, vec_scale(random_normal(&random), 3000)),
                           rows[4 * row + 2].y = NAN;
    }
    aoresp_points source = float_points(scene->source, POINTS),
                  target = {
                      .size = sizeof target, .data = rows, .count = ROWS, .type = AORESP_DOUBLE};
    ck_assert_int_eq(aoresp_register(context_in(_i), &source, &target, NULL), AORESP_OK);
    const aoresp_model *model = aoresp_get_model(context_in(_i), 0);
    ck_assert_double_lt(degrees_between(rotation_of(model), scene->truths->rotation), 0.15);
    ck_assert_double_lt(
        vec_norm(vec_sub(vec_of(model->translation), vec_add(scene->truths->translation, map))),
        0.01);
    ck_assert_uint_eq(aoresp_skipped_count(context_in(_i)), POINTS / 50);
}
END_TEST

START_TEST(bare_and_unrelated_scans_are_not_trusted)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        scene_t *scene = scans_of(seed % 2 ? ROOM_FLOOR : ROOM_CORRIDOR,
                                  (recipe_t){.noise = seed < 2 ? 0.002 : 0.025, .seed = seed});
        ck_assert(!is_trusted(scene));
        memcpy(scene->target, scene->source,
               3 * sizeof(float) * POINTS); /* every feature matches */
        ck_assert(seed >= 2 || !is_trusted(scene));
        scene = room(seed);
        memcpy(scene->target, room(seed + 10)->target, 3 * sizeof(float) * POINTS);
        ck_assert(!is_trusted(scene));
    }
}
END_TEST

START_TEST(bad_input_is_named)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    scene_t *scene = room(8);
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.voxel = -1)), AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.flags = AORESP_RIGID)),
                     AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.voxel = 50)), AORESP_NO_CONSENSUS);
    assert_contains(aoresp_message(context), "with a voxel of 50");
    for (size_t i = 0; i < 3 * scene->count; i++)
        scene->target[i] *= 1000;
    ck_assert_int_eq(register_scene(context, scene, NULL), AORESP_NO_CONSENSUS);
    assert_contains(aoresp_message(context), "the same units");
    scene->count = 120;
    ck_assert_int_eq(register_scene(context, scene, NULL), AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context), "the target has too few distinct finite points (20)");
}
END_TEST

START_TEST(a_voxel_that_is_too_fine_is_named)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    const scene_t *scene = room(8);
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(register_scene(context, scene, GIVEN(.voxel = k ? 1e-7 : 1e-300)),
                         AORESP_ERROR_ARGUMENT);
        assert_contains(aoresp_message(context), "is too fine for the");
    }
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.voxel = 1e-3)), AORESP_NO_CONSENSUS);
    assert_contains(aoresp_message(context), "twice the spacing of the points");
}
END_TEST

START_TEST(floats_in_map_coordinates_are_named)
{
    scene_t *scene = room(8);
    for (size_t i = 0; i < 3 * scene->count; i++)
        scene->target[i] += i % 3 == 2 ? 300 : 5.4e6f;
    ck_assert(!is_trusted(scene));
    assert_contains(aoresp_message(context_in(BY_DEFAULT)), "need doubles");
}
END_TEST

START_TEST(a_quarter_of_far_strays_change_nothing)
{
    random_t random = {(uint64_t)_i};
    scene_t *scene = room(20 + (uint64_t)_i);
    for (size_t row = 0; row < scene->count; row += 4)
        set_row(scene, row, vec_scale(random_normal(&random), pow(10, 1 + _i)),
                vec_scale(random_normal(&random), pow(10, 1 + _i)));
    assert_registers(context_in(BY_DEFAULT), scene, NULL);
}
END_TEST

START_TEST(a_sparse_scan_is_held_against_a_dense_one)
{
    const scene_t *scene =
        scans_of(ROOM_FURNISHED, (recipe_t){.count = 100000, .noise = 0.003, .seed = 3});
    aoresp_points source = float_points(scene->source, 2500),
                  target = float_points(scene->target, scene->count);
    ck_assert_int_eq(aoresp_register(context_in(BY_DEFAULT), &source, &target, NULL), AORESP_OK);
    assert_found(context_in(BY_DEFAULT), scene, 1, 0.3);
}
END_TEST

/* Its rings agree best if it is taken not to have moved. */
START_TEST(the_rings_of_a_lidar_are_no_evidence)
{
    recipe_t recipe = {.noise = 0.002, .seed = (uint64_t)_i};
    const scene_t *scene = sweeps_of(ROOM_FURNISHED, recipe);
    aoresp_model model = assert_registers(context_in(BY_DEFAULT), scene, NULL);
    ck_assert_double_lt(vec_norm(vec_sub(vec_of(model.translation), scene->truths->translation)),
                        0.01);
    ck_assert(!is_trusted(sweeps_of(_i % 2 ? ROOM_CORRIDOR : ROOM_FLOOR, recipe)));
}
END_TEST

START_TEST(candidates_are_distinct)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    assert_registers(context, room(30 + (uint64_t)_i), GIVEN(.max_candidates = 8));
    ck_assert_ptr_nonnull(aoresp_get_candidate(context, 1));
    for (size_t k = 1; aoresp_get_candidate(context, k); k++) {
        for (size_t j = 0; j < k; j++) {
            const aoresp_model *a = aoresp_get_candidate(context, j),
                               *b = aoresp_get_candidate(context, k);
            ck_assert(degrees_between(rotation_of(a), rotation_of(b)) > 5 ||
                      vec_norm(vec_sub(vec_of(a->translation), vec_of(b->translation))) > 0.3);
        }
    }
}
END_TEST

static int cancel_from(void *user, double fraction)
{
    return fraction >= *(double *)user;
}

START_TEST(a_registration_can_be_cancelled_or_cut_short)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    const scene_t *scene = room(9);
    for (int quarter = 0; quarter <= 4; quarter++)
        ck_assert_int_eq(register_scene(context, scene,
                                        GIVEN(.progress = cancel_from,
                                              .progress_user = &(double){quarter / 4.0})),
                         AORESP_ERROR_CANCELLED);
    ck_assert_int_eq(register_scene(context, scene, GIVEN(.time_limit = 1e-9)),
                     AORESP_NO_CONSENSUS);
    assert_warns(context, "time_limit");
    assert_registers(context, scene, NULL);
}
END_TEST

START_TEST(an_estimate_does_not_compile_the_kernels_for_scans)
{
    aoresp_context *context = NULL;
    ck_assert_int_eq(aoresp_create(&context, "opencl"), AORESP_OK);
    assert_solves(context, scene_from(even_recipe(100, 1, 0.3, 1)), DEFAULTS, 1);
    ck_assert_ptr_null(context->engines.opencl.device.cl.programs[PROGRAM_SCANS]);
    aoresp_destroy(context);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, two_scans_are_registered);
    tcase_add_test(tests, what_the_caller_knows_is_kept);
    tcase_add_test(tests, threads_and_the_order_of_the_points_change_nothing);
    add_in_main_shapes(tests, piles_strays_and_map_coordinates_change_nothing);
    tcase_add_test(tests, bare_and_unrelated_scans_are_not_trusted);
    tcase_add_test(tests, bad_input_is_named);
    tcase_add_test(tests, a_voxel_that_is_too_fine_is_named);
    tcase_add_test(tests, floats_in_map_coordinates_are_named);
    tcase_add_loop_test(tests, a_quarter_of_far_strays_change_nothing, 0, 4);
    tcase_add_test(tests, a_sparse_scan_is_held_against_a_dense_one);
    tcase_add_loop_test(tests, the_rings_of_a_lidar_are_no_evidence, 0, 4);
    tcase_add_loop_test(tests, candidates_are_distinct, 0, 3);
    tcase_add_test(tests, a_registration_can_be_cancelled_or_cut_short);
    if (!getenv("AORESP_TEST_DEVICE"))
        tcase_add_test(tests, an_estimate_does_not_compile_the_kernels_for_scans);
}
