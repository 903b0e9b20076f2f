/* Which device runs a call. */
#include <sys/wait.h>
#include <unistd.h>

#include "device/device.h"
#include "support.h"

static bool ran_inline(const aoresp_context *context)
{
    return strncmp(aoresp_device_name(context), "inline:", 7) == 0;
}

START_TEST(small_calls_run_inline_and_large_ones_on_opencl)
{
    aoresp_context *context = context_in(BY_SIZE);
    const scene_t *small = scene_from(even_recipe(1000, 1, 0.5, 1)),
                  *large = scene_from(even_recipe(200000, 1, 0.5, 1));
    assert_solves(context, small, DEFAULTS, 0.2);
    aoresp_model first = *aoresp_get_model(context, 0);
    ck_assert(ran_inline(context));
    assert_solves(context, large, DEFAULTS, 0.02);
    ck_assert_str_eq(aoresp_device_name(context), aoresp_device_name(context_in(OWN_SHAPE)));
    ck_assert_str_eq(aoresp_fallback_reason(context), "");
    solve(context, small, DEFAULTS);
    assert_same_model(&first, aoresp_get_model(context, 0));

    assert_solves(context_in(OWN_SHAPE), small, DEFAULTS, 0.2);
    ck_assert(!ran_inline(context_in(OWN_SHAPE)));
    assert_solves(context_in(INLINE_BEST), large, DEFAULTS, 0.02);
    ck_assert(ran_inline(context_in(INLINE_BEST)));
}
END_TEST

static bool falls_back(aoresp_context *context, const scene_t *scene)
{
    bool right = solve(context, scene, DEFAULTS) == AORESP_OK && ran_inline(context) &&
                 strstr(aoresp_fallback_reason(context), "forked");
    aoresp_destroy(context);
    return right;
}

START_TEST(a_forked_child_runs_everything_inline)
{
    const scene_t *scene = scene_from(even_recipe(200000, 1, 0.5, 1));
    aoresp_context *inherited = context_in(_i), *fresh = NULL;
    assert_solves(inherited, scene, DEFAULTS, 0.02);
    pid_t child = fork();
    if (child == 0) {
        alarm(120); /* a call to the driver would never return */
        _exit(!(falls_back(inherited, scene) && aoresp_create(&fresh, "0") == AORESP_OK &&
                falls_back(fresh, scene)));
    }
    int status = -1;
    waitpid(child, &status, 0);
    ck_assert_int_eq(status, 0);
}
END_TEST

START_TEST(a_device_that_is_missing_is_named)
{
    aoresp_context *context = NULL;
    ck_assert_int_eq(aoresp_create(&context, "inline:abacus"), AORESP_ERROR_NO_DEVICE);
    assert_contains(aoresp_message(context), aoresp__has_inline() ? "\"abacus\"" : "clang");
    aoresp_destroy(context);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_device_that_is_missing_is_named);
    if (aoresp__has_inline()) {
        tcase_add_test(tests, small_calls_run_inline_and_large_ones_on_opencl);
        add_in_main_shapes(tests, a_forked_child_runs_everything_inline);
    }
}
