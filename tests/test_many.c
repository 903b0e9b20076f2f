/* Many problems in one call. */
#include "base/counts.h"
#include "base/sized.h"
#include "support.h"

enum { COUNT = 40, TOO_FEW = 3, NO_MODEL = 5, SHIFTED = 7, LARGE = 9 };

typedef struct {
    const scene_t *scenes[COUNT];
    aoresp_points sources[COUNT], targets[COUNT];
    aoresp_problem problems[COUNT];
    aoresp_summary summaries[COUNT];
} batch_t;

static batch_t *mixed_batch(void)
{
    batch_t *batch = block_of(1, sizeof *batch);
    for (size_t k = 0; k < COUNT; k++) {
        size_t rows = k == LARGE ? 140000 : 200 + 30 * k;
        const scene_t *scene =
            scene_from(k == SHIFTED ? rigid_recipe(rows, 1, 0.2, k)
                                    : even_recipe(rows, 1 + k % 2, k == NO_MODEL ? 1 : 0.5, k));
        batch->scenes[k] = scene;
        batch->sources[k] = float_points(scene->source, k == TOO_FEW ? 1 : rows);
        batch->targets[k] = float_points(scene->target, k == TOO_FEW ? 1 : rows);
        batch->problems[k] = (aoresp_problem){.size = sizeof(aoresp_problem),
                                              .source = &batch->sources[k],
                                              .target = &batch->targets[k],
                                              .labels = block_of(rows, sizeof(int32_t)),
                                              .residuals = block_of(rows, sizeof(float))};
    }
    batch->summaries[0].size = sizeof(aoresp_summary);
    return batch;
}

static void assert_same_results(const aoresp_context *a, const aoresp_context *b)
{
    ck_assert_str_eq(aoresp_message(a), aoresp_message(b));
    ck_assert_uint_eq(aoresp_model_count(a), aoresp_model_count(b));
    for (size_t k = 0; k < aoresp_model_count(a); k++)
        assert_same_model(aoresp_get_model(a, k), aoresp_get_model(b, k));
    for (size_t k = 0; aoresp_get_candidate(b, k); k++)
        assert_same_model(aoresp_get_candidate(a, k), aoresp_get_candidate(b, k));
    ck_assert(!aoresp_get_best_guess(a) == !aoresp_get_best_guess(b));
    const aoresp_warning *warning = aoresp_get_warning(b, 0);
    assert_warns(a, warning ? warning->name : "");
    if (warning)
        ck_assert_str_eq(aoresp_get_warning(a, 0)->message, warning->message);
}

START_TEST(each_result_is_that_of_a_single_call)
{
    batch_t *batch = mixed_batch();
    aoresp_context *context = context_in(BY_DEFAULT), *single = NULL;
    aoresp_options options =
        options_for(batch->scenes[0], WITH(.max_models = 2, .max_candidates = 2));
    ck_assert_int_eq(aoresp_create(&single, NULL), AORESP_OK);
    ck_assert_int_eq(aoresp_estimate_many(context, batch->problems, COUNT, &options, (size_t)_i,
                                          batch->summaries),
                     AORESP_OK);
    ck_assert_uint_eq(aoresp_model_count(context), 0);
    ck_assert_int_eq(batch->summaries[TOO_FEW].status, AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(batch->summaries[NO_MODEL].status, AORESP_NO_CONSENSUS);
    ck_assert_int_eq(batch->summaries[SHIFTED].warning, AORESP_WARNING_NEEDS_TRANSLATION);
    for (size_t k = 0; k < COUNT; k++) {
        const aoresp_summary *summary = &batch->summaries[k];
        size_t rows = batch->sources[k].count;
        int32_t *labels = block_of(rows, sizeof *labels);
        options.residuals = block_of(rows, sizeof(float));
        aoresp_status status =
            aoresp_estimate(single, &batch->sources[k], &batch->targets[k], NULL, &options, labels);
        ck_assert_int_eq(summary->status, status);
        ck_assert_int_eq(aoresp_select_problem(context, k), status);
        assert_same_results(context, single);
        ck_assert_uint_eq(summary->model_count, aoresp_model_count(single));
        if (status != AORESP_OK)
            continue;
        assert_same_model(&summary->model, aoresp_get_model(single, 0));
        ck_assert_str_eq(aoresp_device_name(context), aoresp_device_name(single));
        ck_assert_mem_eq(batch->problems[k].labels, labels, rows * sizeof *labels);
        ck_assert_mem_eq(batch->problems[k].residuals, options.residuals, rows * sizeof(float));
    }
    ck_assert_int_eq(aoresp_select_problem(context, COUNT), AORESP_ERROR_ARGUMENT);
    aoresp_destroy(single);
}
END_TEST

/* The options of a program built against 1.1.0, and of one built against a later release. */
START_TEST(the_options_may_be_of_another_release)
{
    batch_t *batch = mixed_batch();
    aoresp_context *context = context_in(BY_DEFAULT);
    aoresp_options own = options_for(batch->scenes[0], WITH(.max_models = 2));
    size_t size = _i ? sizeof own + 1024 : SIZE_UP_TO(aoresp_options, max_candidates);
    aoresp_options *other = block_of(size, 1);
    memcpy(other, &own, smaller(size, sizeof own));
    other->size = size;
    ck_assert_int_eq(
        aoresp_estimate_many(context, batch->problems, COUNT, other, 4, batch->summaries),
        AORESP_OK);
    for (size_t k = 0; k < COUNT; k++) {
        aoresp_status status =
            aoresp_estimate(context, &batch->sources[k], &batch->targets[k], NULL, &own, NULL);
        ck_assert_int_eq(batch->summaries[k].status, status);
        if (status == AORESP_OK)
            assert_same_model(&batch->summaries[k].model, aoresp_get_model(context, 0));
    }
}
END_TEST

static int cancel(void *user, double fraction)
{
    *(double *)user = fraction;
    return 1;
}

START_TEST(the_callback_cancels_the_rest)
{
    batch_t *batch = mixed_batch();
    double fraction = -1;
    aoresp_options options =
        options_for(batch->scenes[0], WITH(.progress = cancel, .progress_user = &fraction));
    ck_assert_int_eq(
        aoresp_estimate_many(context_in(BY_DEFAULT), batch->problems, COUNT, &options, 1, NULL),
        AORESP_ERROR_CANCELLED);
    ck_assert(fraction > 0 && fraction < 1);
    ck_assert_int_eq(aoresp_select_problem(context_in(BY_DEFAULT), 0), AORESP_ERROR_ARGUMENT);
}
END_TEST

START_TEST(a_bad_call_is_refused_as_a_whole)
{
    batch_t *batch = mixed_batch();
    aoresp_context *context = context_in(BY_DEFAULT);
    aoresp_options options = options_for(batch->scenes[0], DEFAULTS);
    ck_assert_int_eq(aoresp_estimate_many(context, NULL, 0, &options, 0, NULL), AORESP_OK);
    ck_assert_int_eq(aoresp_estimate_many(context, NULL, 1, &options, 0, NULL),
                     AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context), "problems is NULL");
    aoresp_estimate_many(context, batch->problems, 1, &options, 0, batch->summaries + 1);
    assert_contains(aoresp_message(context), "summaries->size is 0");
    options.flags = AORESP_KEEP_VOTES;
    aoresp_estimate_many(context, batch->problems, 1, &options, 0, NULL);
    assert_contains(aoresp_message(context), "votes");
    options.noise_bound = -1;
    aoresp_estimate_many(context, batch->problems, 1, &options, 0, NULL);
    assert_contains(aoresp_message(context), "positive");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_result_is_that_of_a_single_call, 0, 4);
    tcase_add_loop_test(tests, the_options_may_be_of_another_release, 0, 2);
    tcase_add_test(tests, the_callback_cancels_the_rest);
    tcase_add_test(tests, a_bad_call_is_refused_as_a_whole);
}
