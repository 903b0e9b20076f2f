/* Bad calls get a status and a sentence, and leave the context usable. */
#include "support.h"

static const scene_t *easy_scene(void)
{
    return scene_from(even_recipe(200, 1, 0.5, 1));
}

static void assert_refused(aoresp_status status, const char *says)
{
    ck_assert_int_eq(status, AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context_in(0)), says);
    ck_assert_uint_eq(aoresp_model_count(context_in(0)), 0);
    assert_solves(context_in(0), easy_scene(), DEFAULTS, 0.5);
    ck_assert_str_eq(aoresp_message(context_in(0)), "");
}

static const struct {
    aoresp_options options;
    const char *says;
} BAD_OPTIONS[] = {
    {{.noise_bound = -1}, "positive and finite"},
    {{.noise_bound = NAN}, "positive and finite"},
    {{.noise_bound = INFINITY}, "positive and finite"},
    {{.noise_bound = 1e-9}, "finer than"},
    {{.noise_bound = 1e-300}, "range of floats"},
    {{.noise_bound = 5, .flags = AORESP_DIRECTIONS}, "radians"},
    {{.translation = {0, NAN, 0}}, "translation"},
    {{.min_inlier_share = 2}, "share"},
    {{.max_models = AORESP_MAX_MODELS + 1}, "at most 32"},
    {{.method = 7}, "method"},
    {{.flags = 1u << 30}, "does not know"},
    {{.reserved = 1}, "does not know"},
    {{.flags = AORESP_RIGID, .translation = {1, 0, 0}}, "one or the other"},
    {{.flags = AORESP_RIGID | AORESP_DIRECTIONS}, "no translation"},
    {{.flags = AORESP_RIGID | AORESP_VOTE_ALL}, "anchors"},
    {{.flags = AORESP_SCALE | AORESP_DIRECTIONS}, "leave out the scale"},
    {{.flags = AORESP_SCALE, .translation = {1, 0, 0}}, "implies rigid"},
    {{.flags = AORESP_AXIS}, "not zero"},
    {{.flags = AORESP_AXIS, .axis = {0, INFINITY, 0}}, "finite"},
    {{.axis = {0, 0, 1}}, "without AORESP_AXIS"},
    {{.flags = AORESP_AXIS, .axis = {0, 0, 1}, .method = AORESP_METHOD_JOINT}, "only the angle"},
    {{.flags = AORESP_AUTO_BOUND, .noise_bound = 1}, "one or the other"},
    {{.max_candidates = AORESP_MAX_CANDIDATES + 1}, "at most 32"},
};

START_TEST(bad_options)
{
    assert_refused(solve(context_in(0), easy_scene(), BAD_OPTIONS[_i].options),
                   BAD_OPTIONS[_i].says);
}
END_TEST

START_TEST(bad_pointers_and_counts)
{
    aoresp_context *context = context_in(0);
    const scene_t *scene = easy_scene();
    aoresp_options options = options_for(scene, DEFAULTS),
                   rigid = options_for(scene, WITH(.flags = AORESP_RIGID));
    aoresp_points good = float_points(scene->source, 200),
                  shorter = float_points(scene->target, 199);
    aoresp_points empty = float_points(NULL, 200), one = float_points(scene->source, 1),
                  two = float_points(scene->source, 2);
    aoresp_points endless = float_points(scene->source, AORESP_MAX_MATCHES + (size_t)1), odd = good;
    odd.type = 5;
    assert_refused(aoresp_estimate(context, NULL, &good, NULL, &options, NULL), "source is NULL");
    assert_refused(aoresp_estimate(context, &good, &empty, NULL, &options, NULL),
                   "target->data is NULL");
    assert_refused(aoresp_estimate(context, &good, &good, NULL, NULL, NULL), "options is NULL");
    assert_refused(aoresp_estimate(context, &good, &odd, NULL, &options, NULL), "unknown type");
    assert_refused(aoresp_estimate(context, &good, &shorter, NULL, &options, NULL),
                   "must match row i");
    assert_refused(aoresp_estimate(context, &one, &one, NULL, &options, NULL), "at least 2");
    assert_refused(aoresp_estimate(context, &two, &two, NULL, &rigid, NULL), "at least 3");
    assert_refused(aoresp_estimate(context, &endless, &endless, NULL, &options, NULL),
                   "at most 1000000000");
    ck_assert_int_eq(aoresp_estimate(NULL, &good, &good, NULL, &options, NULL),
                     AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(aoresp_create(NULL, NULL), AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(aoresp_describe_device(0, NULL), AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(NULL), "NULL");
    ck_assert_ptr_null(aoresp_get_model(NULL, 0));
}
END_TEST

START_TEST(structs_may_grow)
{
    const scene_t *scene = easy_scene();
    aoresp_points source = float_points(scene->source, 200),
                  target = float_points(scene->target, 200);
    struct {
        aoresp_options known;
        uint64_t newer;
    } options = {options_for(scene, DEFAULTS), 0};
    options.known.size = sizeof options;
    ck_assert_int_eq(aoresp_estimate(context_in(0), &source, &target, NULL, &options.known, NULL),
                     AORESP_OK);
    options.newer = 1;
    assert_refused(aoresp_estimate(context_in(0), &source, &target, NULL, &options.known, NULL),
                   "update the library");
    options.known.size = 0;
    assert_refused(aoresp_estimate(context_in(0), &source, &target, NULL, &options.known, NULL),
                   "options->size is 0");
}
END_TEST

START_TEST(bad_weights_are_named)
{
    static const float bad[] = {-1, NAN, INFINITY};
    const scene_t *scene = scene_from(even_recipe(40000, 1, 0.5, 1));
    float *weights = block_of(scene->count, sizeof *weights);
    assert_refused(solve_weighted(context_in(0), scene, DEFAULTS, weights, NULL), "weight above 0");
    for (int i = 0; i < LENGTH(bad); i++) {
        weights[33333] = weights[39999] = bad[i];
        assert_refused(solve_weighted(context_in(0), scene, DEFAULTS, weights, NULL),
                       "match 33333 ");
        ck_assert_int_eq(solve_weighted(context_in(1), scene, DEFAULTS, weights, NULL),
                         AORESP_ERROR_ARGUMENT);
        assert_contains(aoresp_message(context_in(1)), "match 33333 ");
    }
}
END_TEST

START_TEST(too_few_rows_are_finite)
{
    scene_t *scene = scene_from(even_recipe(50, 1, 0, 1));
    for (size_t row = 1; row < scene->count; row++)
        scene->target[3 * row] = NAN;
    assert_refused(solve(context_in(0), scene, DEFAULTS), "49 of the 50");
    assert_refused(solve(context_in(0), scene, WITH(.flags = AORESP_RIGID)), "49 of the 50");
}
END_TEST

typedef struct {
    int calls, cancel_at;
    double fraction;
    bool fell;
} watcher_t;

static int watch(void *user, double fraction)
{
    watcher_t *watcher = user;
    watcher->fell |= fraction < watcher->fraction;
    watcher->fraction = fraction;
    return ++watcher->calls == watcher->cancel_at;
}

START_TEST(progress_rises_to_one_and_can_cancel_at_any_point)
{
    const scene_t *scene = scene_from(even_recipe(20000, 0, 1, 1));
    watcher_t whole = {0};
    ck_assert_int_eq(solve(context_in(0), scene, WITH(.progress = watch, .progress_user = &whole)),
                     AORESP_NO_CONSENSUS);
    ck_assert(whole.calls > 4 && whole.fraction == 1 && !whole.fell);
    for (int call = 1; call <= whole.calls; call++) {
        watcher_t watcher = {.cancel_at = call};
        ck_assert_int_eq(
            solve(context_in(0), scene, WITH(.progress = watch, .progress_user = &watcher)),
            AORESP_ERROR_CANCELLED);
        ck_assert_int_eq(watcher.calls, call);
        ck_assert_ptr_null(aoresp_get_best_guess(context_in(0)));
    }
    assert_solves(context_in(0), easy_scene(), DEFAULTS, 0.5);
}
END_TEST

START_TEST(a_context_that_did_not_open_keeps_saying_why)
{
    aoresp_context *context = NULL;
    ck_assert_int_eq(aoresp_create(&context, "no such device"), AORESP_ERROR_NO_DEVICE);
    ck_assert_int_eq(solve(context, easy_scene(), DEFAULTS), AORESP_ERROR_NO_DEVICE);
    assert_contains(aoresp_message(context), "choose from 0 (");
    aoresp_destroy(context);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, bad_options, 0, LENGTH(BAD_OPTIONS));
    tcase_add_test(tests, bad_pointers_and_counts);
    tcase_add_test(tests, structs_may_grow);
    tcase_add_test(tests, bad_weights_are_named);
    tcase_add_test(tests, too_few_rows_are_finite);
    tcase_add_test(tests, progress_rises_to_one_and_can_cancel_at_any_point);
    tcase_add_test(tests, a_context_that_did_not_open_keeps_saying_why);
}
