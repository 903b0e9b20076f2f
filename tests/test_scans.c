/* Matches between two scans of a room, where wrong ones lie on the surfaces too. */
#include "support.h"

enum { N = 6000 };

/* A floor and two walls of different sizes, some 30 bounds across. */
static vec3 point_in_the_room(random_t *random)
{
    double wall = random_uniform(random), u = random_uniform(random), v = random_uniform(random);
    return wall < 0.5   ? (vec3){1.3 * u, v, 0}
           : wall < 0.8 ? (vec3){1.3 * u, 0, 0.6 * v}
                        : (vec3){0, u, 0.4 * v};
}

static void set_match(scene_t *scene, size_t row, size_t model, vec3 source, vec3 seen)
{
    const truth_t *truth = &scene->truths[model];
    set_row(scene, row, source, vec_add(mat_apply(truth->rotation, seen), truth->translation));
}

/* The first `true_rows` are true. The next `decoys` agree on the second pose, and the rest on none.
 */
static scene_t *room(size_t true_rows, size_t decoys, uint64_t seed)
{
    scene_t *scene = scene_from(rigid_recipe(N, 2, 0, seed));
    random_t random = {seed};
    scene->models = 1;
    for (size_t row = 0; row < N; row++) {
        vec3 source = point_in_the_room(&random),
             noisy = vec_add(source, vec_scale(random_normal(&random), 0.01));
        set_match(scene, row, row >= true_rows && row < true_rows + decoys, source,
                  row < true_rows + decoys ? noisy : point_in_the_room(&random));
    }
    return scene;
}

START_TEST(the_surfaces_decide_a_close_call)
{
    for (uint64_t seed = 0; seed < (_i == 0 ? 30 : 3); seed++) {
        assert_solves(context_in(_i), room(130, 160, seed), WITH(.flags = AORESP_RIGID), 1);
        assert_warns(context_in(_i), "");
    }
}
END_TEST

/* Chance is far higher where the surfaces overlap, so on a small sample only the decoy passes. */
START_TEST(a_pose_that_passes_first_waits_for_a_stronger_one)
{
    for (uint64_t seed = 0; seed < 30; seed++)
        assert_solves(context_in(0), room(150, 130, seed), WITH(.flags = AORESP_RIGID), 1);
}
END_TEST

START_TEST(in_a_volume_the_count_decides_it)
{
    for (uint64_t seed = 0; seed < 3; seed++) {
        scene_t *scene = scene_from((recipe_t){.count = N,
                                               .models = 2,
                                               .shares = {0.02, 0.024},
                                               .noise = 0.01,
                                               .shape = SCENE_CLOUD,
                                               .moved = true,
                                               .seed = seed});
        scene->truths[0] =
            scene->truths[1]; /* the wrong matches lie where the weaker puts the cloud */
        scene->models = 1;
        assert_solves(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 0.3);
        assert_warns(context_in(_i), "ambiguous");
    }
}
END_TEST

START_TEST(candidates_are_distinct_and_come_whatever_the_verdict)
{
    aoresp_context *context = context_in(_i);
    const scene_t *scene = room(130, 160, 1);
    assert_solves(context, scene, WITH(.flags = AORESP_RIGID, .max_candidates = 4), 1);
    bool has_decoy = false;
    for (size_t k = 0; aoresp_get_candidate(context, k); k++) {
        mat3 rotation = rotation_of(aoresp_get_candidate(context, k));
        ck_assert_uint_lt(k, 4);
        ck_assert((degrees_between(rotation, scene->truths[0].rotation) < 1) == (k == 0));
        has_decoy |= degrees_between(rotation, scene->truths[1].rotation) < 1;
    }
    ck_assert(has_decoy);

    ck_assert_int_eq(
        solve(context, scene_from(even_recipe(3000, 0, 1, 1)), WITH(.max_candidates = 3)),
        AORESP_NO_CONSENSUS);
    assert_same_model(aoresp_get_best_guess(context), aoresp_get_candidate(context, 0));
    ck_assert(aoresp_get_candidate(context, 2) && !aoresp_get_candidate(context, 3));
    solve(context, scene, WITH(.flags = AORESP_RIGID));
    ck_assert_ptr_null(aoresp_get_candidate(context, 0));
}
END_TEST

/* Matches slide along the floor by up to 8 bounds, while a small body above it moves by 6. */
START_TEST(a_moving_body_comes_before_shifted_copies_of_the_floor)
{
    enum { BODY = 40 };
    scene_t *scene = scene_from(rigid_recipe(N, 2, 0, 1));
    const vec3 drive = {0.2, 0, 0};
    random_t random = {1};
    scene->truths[1] = scene->truths[0];
    scene->truths[1].translation =
        vec_add(scene->truths[0].translation, mat_apply(scene->truths[0].rotation, drive));
    for (size_t row = 0; row < N; row++) {
        vec3 source = {2 * random_uniform(&random), 2 * random_uniform(&random), 0},
             slide = random_normal(&random);
        if (row < BODY)
            source = vec_add(vec_scale(random_normal(&random), 0.15), (vec3){1, 1, 1});
        slide = vec_scale((vec3){slide.x, slide.y, 0}, row < BODY ? 0.003 : row % 3 ? 0.1 : 0.02);
        set_match(scene, row, row < BODY, source, vec_add(source, slide));
    }
    solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID, .max_models = 8));
    ck_assert_uint_eq(aoresp_model_count(context_in(_i)), 2);
    double misses = 0;
    for (size_t row = 0; row < BODY; row++)
        misses += residual_at(aoresp_get_model(context_in(_i), 1), scene, row) / BODY;
    ck_assert_double_lt(misses, scene->noise_bound / 2);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, the_surfaces_decide_a_close_call);
    tcase_add_test(tests, a_pose_that_passes_first_waits_for_a_stronger_one);
    add_in_main_shapes(tests, in_a_volume_the_count_decides_it);
    add_in_main_shapes(tests, candidates_are_distinct_and_come_whatever_the_verdict);
    add_in_main_shapes(tests, a_moving_body_comes_before_shifted_copies_of_the_floor);
}
