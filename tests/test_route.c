/* Which device runs a call. The first tests need a process in which no driver has started, and
 * start theirs in a child. */
#include <signal.h>
#include <unistd.h>

#include "context.h"
#include "device/opencl/opencl.h"
#include "rooms.h"
#include "spy.h"

static const scene_t *large_scene(void)
{
    return scene_from(even_recipe(200000, 1, 0.5, 1));
}

/* With this variable set there may be drivers that no file names, so the loader must be asked. */
static void hide_the_registry(void)
{
    setenv("OCL_ICD_FILENAMES", "", 1);
}

static void on_signal(int number)
{
    (void)number;
}

static const int SIGNALS[] = {SIGUSR1, SIGTERM, SIGINT, SIGSEGV, SIGHUP, SIGFPE};

/* Returns the context, unless the call fails or replaces a signal handler. */
static aoresp_context *solve_afresh(const scene_t *scene)
{
    aoresp_context *context = NULL;
    struct sigaction action = {.sa_handler = on_signal};
    for (int k = 0; k < LENGTH(SIGNALS); k++)
        sigaction(SIGNALS[k], &action, NULL);
    bool right =
        aoresp_create(&context, NULL) == AORESP_OK && solve(context, scene, DEFAULTS) == AORESP_OK;
    for (int k = 0; k < LENGTH(SIGNALS); k++)
        right &= sigaction(SIGNALS[k], NULL, &action) == 0 && action.sa_handler == on_signal;
    return right ? context : NULL;
}

static bool starts_no_driver(const void *scene)
{
    spy.device_listings = 0;
    const aoresp_context *context = solve_afresh(scene);
    return context && ran_inline(context) && !*aoresp_fallback_reason(context) &&
           spy.device_listings == 0;
}

static bool loads_no_driver(const void *scene)
{
    size_t libraries = aoresp__loaded_libraries();
    return starts_no_driver(scene) && aoresp__loaded_libraries() == libraries;
}

static bool asks_the_loader_only(const void *scene)
{
    hide_the_registry();
    return starts_no_driver(scene) && spy.calls > 0;
}

START_TEST(without_a_gpu_a_large_call_runs_inline_and_leaves_the_signals_alone)
{
    assert_in_a_child(loads_no_driver, large_scene());
    assert_in_a_child(asks_the_loader_only, large_scene());
}
END_TEST

/* PoCL stands in, and takes over the signals as it starts. */
static bool takes_the_gpu(const void *scene)
{
    hide_the_registry();
    spy.poses_as_gpu = true;
    aoresp_context *context = solve_afresh(scene);
    if (!context || ran_inline(context) || context->engines.last->device.shape != SHAPE_GPU)
        return false;
    scene_t small = *(const scene_t *)scene;
    small.count = 1000;
    return solve(context, &small, DEFAULTS) == AORESP_OK && ran_inline(context);
}

START_TEST(a_gpu_gets_the_large_calls)
{
    assert_in_a_child(takes_the_gpu, large_scene());
}
END_TEST

static bool registers_without_the_second_program(const void *scene)
{
    hide_the_registry();
    spy.poses_as_gpu = true;
    aoresp_context *context = solve_afresh(scene);
    spy.refuses_builds = true;
    return context && register_scene(context, room(1), NULL) == AORESP_OK && ran_inline(context) &&
           *aoresp_fallback_reason(context) && solve(context, scene, DEFAULTS) == AORESP_OK &&
           !ran_inline(context);
}

START_TEST(scans_run_inline_if_a_gpu_cannot_build_their_kernels)
{
    assert_in_a_child(registers_without_the_second_program, large_scene());
}
END_TEST

static bool refuses_a_named_device(const void *request)
{
    aoresp_context *context = NULL;
    return aoresp_create(&context, request) == AORESP_ERROR_NO_DEVICE &&
           strstr(aoresp_message(context), "was forked");
}

static bool shuns_the_gpu(const void *scene)
{
    hide_the_registry();
    spy.poses_as_gpu = true;
    const aoresp_context *context = solve_afresh(scene);
    return context && ran_inline(context) && strstr(aoresp_fallback_reason(context), "forked");
}

START_TEST(a_child_keeps_off_a_driver_that_other_code_started)
{
    cl_platform_id platform = NULL;
    cl_device_id device = NULL;
    ck_assert_int_eq(clGetPlatformIDs(1, &platform, NULL), CL_SUCCESS);
    ck_assert_int_eq(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL), CL_SUCCESS);
    assert_in_a_child(starts_no_driver, large_scene());
    assert_in_a_child(shuns_the_gpu, large_scene());
    assert_in_a_child(refuses_a_named_device, "0");
}
END_TEST

START_TEST(a_device_that_is_named_runs_everything)
{
    assert_solves(context_in(OWN_SHAPE), scene_from(even_recipe(1000, 1, 0.5, 1)), DEFAULTS, 0.2);
    ck_assert(!ran_inline(context_in(OWN_SHAPE)));
    assert_solves(context_in(INLINE_BEST), large_scene(), DEFAULTS, 0.02);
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

static bool named_devices_fall_back(const void *scene)
{
    aoresp_context *fresh = NULL;
    return falls_back(context_in(OWN_SHAPE), scene) && aoresp_create(&fresh, "0") == AORESP_OK &&
           falls_back(fresh, scene);
}

START_TEST(a_forked_child_runs_everything_inline)
{
    assert_solves(context_in(OWN_SHAPE), large_scene(), DEFAULTS, 0.02);
    assert_in_a_child(named_devices_fall_back, large_scene());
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
    if (!aoresp__has_inline())
        return;
    if (aoresp__has_only_cpu_drivers()) { /* else a real GPU would be chosen */
        tcase_add_test(tests, without_a_gpu_a_large_call_runs_inline_and_leaves_the_signals_alone);
        tcase_add_test(tests, a_gpu_gets_the_large_calls);
        tcase_add_test(tests, scans_run_inline_if_a_gpu_cannot_build_their_kernels);
        tcase_add_test(tests, a_child_keeps_off_a_driver_that_other_code_started);
    }
    tcase_add_test(tests, a_device_that_is_named_runs_everything);
    tcase_add_test(tests, a_forked_child_runs_everything_inline);
}
