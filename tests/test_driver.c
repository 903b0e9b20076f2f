/* What the library asks of the driver, and what it does when the driver fails. */
#include "context.h"
#include "device/opencl/opencl.h"
#include "input/input.h"
#include "spy.h"
#include "stages/workspace.h"
#include "support.h"

START_TEST(a_failure_anywhere_in_opening_gives_a_status_and_leaks_nothing)
{
    long live = spy.live_objects, call = 1;
    for (aoresp_status status = AORESP_ERROR_DEVICE; status != AORESP_OK; call++) {
        aoresp_context *context = NULL;
        spy.calls = 0;
        spy.failing_call = call;
        status = aoresp_create(&context, "opencl");
        ck_assert_int_eq(status, spy.calls >= call ? AORESP_ERROR_DEVICE : AORESP_OK);
        assert_contains(aoresp_message(context), status ? "OpenCL error -5" : "");
        aoresp_destroy(context);
        ck_assert_int_eq(spy.live_objects, live);
    }
    spy.failing_call = 0;
    ck_assert_int_gt(call, KERNEL_DRAW_POINTS);
}
END_TEST

START_TEST(the_default_is_a_discrete_gpu_and_a_broken_device_hides_no_other)
{
    static fake_device_t fakes[] = {{0, CL_FALSE},
                                    {CL_DEVICE_TYPE_CPU, CL_TRUE},
                                    {CL_DEVICE_TYPE_GPU, CL_TRUE},
                                    {CL_DEVICE_TYPE_GPU, CL_FALSE}};
    fault_t fault = {0};
    cl_device_id chosen = NULL;
    spy.fakes = fakes;
    for (spy.fake_count = LENGTH(fakes); spy.fake_count > 1; spy.fake_count--) {
        ck_assert(aoresp__choose_device(&fault, NULL, &chosen));
        ck_assert_ptr_eq(chosen, &fakes[spy.fake_count - 1]);
    }
    ck_assert(!aoresp__choose_device(&fault, NULL, &chosen));
    assert_contains(fault.message, "clGetDeviceInfo");
    spy.fakes = NULL;
}
END_TEST

/* Makes the next call allocate all its buffers anew. */
static void drop_buffers(aoresp_context *context)
{
    aoresp__empty_engine(&context->engines.opencl);
}

START_TEST(a_failure_anywhere_in_an_estimate_gives_a_status_and_leaks_nothing)
{
    static const uint32_t flags[] = {AORESP_KEEP_VOTES | AORESP_PROFILE, AORESP_RIGID};
    aoresp_context *context = context_in(GPU_SHAPE + _i % 2);
    const scene_t *scene = scene_from(even_recipe(100, 1, 0.3, 1));
    float *weights = block_of(scene->count, sizeof *weights);
    int32_t *labels = block_of(scene->count, sizeof *labels);
    for (size_t row = 0; row < scene->count; row++)
        weights[row] = 1;
    aoresp_options options = WITH(.flags = flags[_i / 2]);
    drop_buffers(context);
    long live = spy.live_objects;
    spy.calls = 0;
    ck_assert_int_eq(solve_weighted(context, scene, options, weights, labels), AORESP_OK);
    aoresp_model right = *aoresp_get_model(context, 0);

    for (long call = spy.calls; call > 0; call--) {
        drop_buffers(context);
        ck_assert_int_eq(spy.live_objects, live);
        spy.calls = 0;
        spy.failing_call = call;
        ck_assert_int_eq(solve_weighted(context, scene, options, weights, labels),
                         AORESP_ERROR_DEVICE);
        ck_assert_ptr_null(aoresp_get_model(context, 0));
        spy.failing_call = 0;
        solve_weighted(context, scene, options, weights, labels);
        assert_same_model(&right, aoresp_get_model(context, 0));
    }
}
END_TEST

START_TEST(a_warm_call_allocates_nothing_however_hard_it_is)
{
    aoresp_context *context = context_in(_i);
    drop_buffers(context);
    int32_t *labels = block_of(20000, sizeof *labels);
    ck_assert_int_eq(
        solve_weighted(context, scene_from(even_recipe(20000, 1, 0, 1)), DEFAULTS, NULL, labels),
        AORESP_OK);
    const scene_t *scene = scene_from(even_recipe(19000, 2, 0.9, 2));
    spy.allocations = 0;
    ck_assert_int_eq(solve_weighted(context, scene,
                                    WITH(.max_models = 8, .flags = AORESP_KEEP_VOTES), NULL,
                                    labels),
                     AORESP_OK);
    ck_assert_int_eq(solve(context, scene, WITH(.flags = AORESP_RIGID)), AORESP_OK);
    ck_assert_int_eq(spy.allocations, 0);
}
END_TEST

START_TEST(a_failed_allocation_frees_what_the_call_held)
{
    aoresp_context *context = context_in(_i);
    const scene_t *scene = scene_from(even_recipe(100, 1, 0.3, 1));
    drop_buffers(context);
    long live = spy.live_objects;
    spy.allocations = 0;
    spy.failing_allocation = 5;
    ck_assert_int_eq(solve(context, scene, DEFAULTS), AORESP_ERROR_MEMORY);
    spy.failing_allocation = 0;
    ck_assert_int_eq(spy.live_objects, live);
    assert_solves(context, scene, DEFAULTS, 0.5);
}
END_TEST

START_TEST(nothing_is_reserved_for_weights_or_labels_that_the_call_lacks)
{
    aoresp_context *context = context_in(GPU_SHAPE);
    drop_buffers(context);
    assert_solves(context, scene_from(even_recipe(100, 1, 0.3, 1)), DEFAULTS, 0.5);
    const slot_t *slot = context->engines.opencl.input.slots.block;
    ck_assert_uint_eq(slot->points[SOURCE].bytes, 1200);
    ck_assert_uint_eq(slot->weights.bytes + slot->labels.bytes, 0);
}
END_TEST

/* docs/devices.md gives these counts. */
START_TEST(the_input_crosses_the_bus_once_and_the_waits_are_few)
{
    enum { N = 200000, CHATTER = 64 << 10, FIRST_SAMPLE = 24 * N / 16 };
    static const struct {
        double outliers;
        long waits;
    } cases[] = {{0.1, 5}, {0.9, 6}, {1, 7 + 16 + 1}};
    int32_t *labels = block_of(N, sizeof *labels);
    aoresp_context *context = context_in(_i);
    for (int i = 0; i < LENGTH(cases); i++) {
        const scene_t *scene = scene_from(even_recipe(N, 1, cases[i].outliers, 3));
        spy = (spy_t){.live_objects = spy.live_objects};
        ck_assert_int_ge(solve_weighted(context, scene, DEFAULTS, NULL, labels), 0);
        ck_assert_int_le(spy.waits, cases[i].waits);
        ck_assert_uint_lt(
            spy.bytes_written,
            (context->engines.opencl.device.reads_host_memory ? 0 : 24 * N + FIRST_SAMPLE) +
                CHATTER);
        ck_assert_uint_lt(
            spy.bytes_read,
            (context->engines.opencl.device.reads_host_memory ? 0 : sizeof *labels * N) +
                (size_t)spy.waits * CHATTER / 4);
    }
}
END_TEST

START_TEST(the_workspace_stays_within_its_stated_size)
{
    aoresp_context *context = context_in(_i);
    const workspace_t *work = &context->engines.opencl.work;
    drop_buffers(context);
    context->problem = (problem_t){
        .fault = &context->fault, .count = 100000000, .options.min_inlier_share = 0.0005};
    aoresp__cut_chunks(&context->engines.opencl.input, HELD_IN_PLACE, context->problem.count,
                       SIZE_MAX);
    ck_assert(aoresp__reserve_workspace(&context->problem, &context->engines.opencl.input,
                                        &context->engines.opencl.work));
    size_t bytes = work->host_sums.bytes;
    for (int i = 0; i < LENGTH(work->buffers); i++)
        bytes += work->buffers[i].bytes;
    ck_assert_uint_lt(bytes, (64 << 20) + 2 * context->problem.count);
    drop_buffers(context);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_default_is_a_discrete_gpu_and_a_broken_device_hides_no_other);
    tcase_add_test(tests, a_failure_anywhere_in_opening_gives_a_status_and_leaks_nothing);
    tcase_add_loop_test(tests, a_failure_anywhere_in_an_estimate_gives_a_status_and_leaks_nothing,
                        0, 4);
    add_on_opencl(tests, a_failed_allocation_frees_what_the_call_held);
    tcase_add_test(tests, nothing_is_reserved_for_weights_or_labels_that_the_call_lacks);
    add_on_opencl(tests, a_warm_call_allocates_nothing_however_hard_it_is);
    add_on_opencl(tests, the_input_crosses_the_bus_once_and_the_waits_are_few);
    add_on_opencl(tests, the_workspace_stays_within_its_stated_size);
}
