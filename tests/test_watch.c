/* The time limit, and the caller's floating-point state. No test reads a clock: a limit is either
 * far too short for anything, or is made to pass by the progress callback. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for feenableexcept() */
#include <fenv.h>

#include "context.h"
#include "support.h"

static uint64_t launches(const aoresp_context *context)
{
    uint64_t count = 0;
    for (size_t k = 0; aoresp_get_stage(context, k); k++)
        count += aoresp_get_stage(context, k)->launches;
    return count;
}

START_TEST(a_search_that_is_cut_short_says_so_and_vouches_for_nothing)
{
    static const uint32_t flags[] = {0, AORESP_RIGID, AORESP_SCALE | AORESP_AUTO_BOUND,
                                     AORESP_VOTE_ALL};
    const scene_t *scene = scene_from(even_recipe(30000, 1, 0.998, 1));
    int32_t *labels = block_of(scene->count, sizeof *labels);
    aoresp_context *context = context_in(_i);
    for (int k = 0; k < LENGTH(flags); k++) {
        ck_assert_int_eq(
            solve_weighted(context, scene,
                           WITH(.flags = flags[k] | AORESP_PROFILE, .time_limit = 1e-9), NULL,
                           labels),
            AORESP_NO_CONSENSUS);
        assert_warns(context, "time_limit");
        assert_contains(aoresp_message(context), "time limit");
        ck_assert_ptr_nonnull(aoresp_get_best_guess(context));
        assert_labels_fit(context, scene, labels);
        ck_assert_uint_lt(launches(context), 25); /* one round, and one pass */
    }
}
END_TEST

/* Winds the call's clock past its limit, at the second report. */
static int run_out_of_time(void *context, double fraction)
{
    watch_t *watch = &((aoresp_context *)context)->watch;
    if (fraction > 0)
        watch->start -= 1.01 * watch->limit;
    return 0;
}

START_TEST(a_model_that_was_certain_in_time_stands)
{
    const scene_t *scene = scene_from(even_recipe(30000, 1, 0.5, 1));
    aoresp_context *context = context_in(_i);
    assert_solves(context, scene,
                  WITH(.max_models = 2, .time_limit = 1e4, .progress = run_out_of_time,
                       .progress_user = context),
                  0.05);
    assert_warns(context, "time_limit");
}
END_TEST

START_TEST(a_limit_that_is_not_reached_changes_no_bit)
{
    const scene_t *scene = scene_from(rigid_recipe(5000, 1, 0.98, 1));
    assert_solves(context_in(_i), scene, WITH(.flags = AORESP_RIGID), 0.3);
    aoresp_model unhurried = *aoresp_get_model(context_in(_i), 0);
    solve(context_in(_i), scene, WITH(.flags = AORESP_RIGID, .time_limit = 1e6));
    assert_same_model(&unhurried, aoresp_get_model(context_in(_i), 0));
    assert_warns(context_in(_i), "");
}
END_TEST

static int note_rounding(void *rounding, double fraction)
{
    (void)fraction;
    volatile float third = 1;
    third /= 3;
    *(bool *)rounding &= third < 0.33333333;
    return 0;
}

START_TEST(the_callers_traps_flags_and_rounding_are_left_alone)
{
    const int traps = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;
    const scene_t *scene = scene_from(rigid_recipe(20000, 1, 0.98, 1));
    aoresp_context *context = context_in(_i);
    bool rounds_down = true;
    aoresp_options options = options_for(scene, WITH(.flags = AORESP_RIGID, .threads = 3));
    assert_solves(context, scene, options, 0.2);
    aoresp_model usual = *aoresp_get_model(context, 0);

    feclearexcept(FE_ALL_EXCEPT);
    int trapping = feenableexcept(traps) < 0 ? 0 : traps; /* most ARM cores have no traps */
    fesetround(FE_DOWNWARD);
    solve(context, scene, options);
    int raised = fetestexcept(FE_ALL_EXCEPT);
    options.progress = note_rounding, options.progress_user = &rounds_down;
    solve(context, scene, options);
    note_rounding(&rounds_down, 1);
    int still_trapping = fegetexcept();
    fesetenv(FE_DFL_ENV);

    ck_assert_int_eq(raised, 0);
    ck_assert_int_eq(still_trapping, trapping);
    ck_assert(rounds_down);
    assert_same_model(&usual, aoresp_get_model(context, 0));
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, a_search_that_is_cut_short_says_so_and_vouches_for_nothing);
    add_in_main_shapes(tests, a_model_that_was_certain_in_time_stands);
    add_in_main_shapes(tests, a_limit_that_is_not_reached_changes_no_bit);
    add_in_main_shapes(tests, the_callers_traps_flags_and_rounding_are_left_alone);
}
