/* Points wherever they lie: layouts, page ends, chunks, the caller's buffers and other threads. */
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include "aoresp_cl.h"
#include "context.h"
#include "support.h"

START_TEST(every_layout_gives_the_same_bits)
{
    enum { N = 1003 };
    static const struct {
        ptrdiff_t first, row, axis;
    } layouts[] = {
        {0, 24, 4}, {0, 4, 4L * N}, {0, 16, 4}, {1, 13, 4}, {12L * (N - 1) + 8, -12, -4}};
    const scene_t *scene = scene_from(even_recipe(N, 1, 0.8, 1));
    assert_solves(context_in(_i), scene, DEFAULTS, 0.3);
    aoresp_model packed = *aoresp_get_model(context_in(_i), 0);
    for (int i = 0; i < LENGTH(layouts); i++) {
        char *first = (char *)block_of(N, 24) + layouts[i].first;
        for (ptrdiff_t k = 0; k < 3L * N; k++)
            memcpy(first + k / 3 * layouts[i].row + k % 3 * layouts[i].axis, scene->source + k,
                   sizeof(float));
        aoresp_points source = {sizeof source,   first,        N, layouts[i].row,
                                layouts[i].axis, AORESP_FLOAT, 0};
        aoresp_points target = float_points(scene->target, N);
        aoresp_options options = options_for(scene, DEFAULTS);
        aoresp_estimate(context_in(_i), &source, &target, NULL, &options, NULL);
        assert_same_model(&packed, aoresp_get_model(context_in(_i), 0));
    }
}
END_TEST

START_TEST(doubles_are_read_where_they_lie)
{
    enum { N = 1003 };
    static const struct {
        ptrdiff_t first, row, axis; /* in doubles */
    } layouts[] = {{0, 3, 1}, {3, 6, 1}, {0, 1, N}, {0, 4, 1}, {3L * N - 1, -3, -1}};
    const double offset[3] = {5e6, -4e5, 300};
    aoresp_context *context = context_in(_i);
    const scene_t *scene = scene_from((recipe_t){.count = N,
                                                 .models = 1,
                                                 .shares = {0.4},
                                                 .noise = 0.01,
                                                 .shape = SCENE_CLOUD,
                                                 .moved = true});
    aoresp_options options = options_for(scene, WITH(.flags = AORESP_RIGID));
    aoresp_points target = float_points(scene->target, N);
    aoresp_model packed;
    for (int i = 0; i < LENGTH(layouts); i++) {
        double *first = (double *)block_of(N, 6 * sizeof *first) + layouts[i].first;
        for (ptrdiff_t k = 0; k < 3L * N; k++) /* one row is absurd but finite, and one is not */
            first[k / 3 * layouts[i].row + k % 3 * layouts[i].axis] =
                k == 100   ? 1e300
                : k == 200 ? NAN
                           : scene->source[k] + offset[k % 3];
        aoresp_points source = {sizeof source,       first,         N, 8 * layouts[i].row,
                                8 * layouts[i].axis, AORESP_DOUBLE, 0};
        ck_assert_int_eq(aoresp_estimate(context, &source, &target, NULL, &options, NULL),
                         AORESP_OK);
        const aoresp_model *model = aoresp_get_model(context, 0);
        packed = i == 0 ? *model : packed;
        assert_same_model(&packed, model);
        ck_assert_double_lt(degrees_between(rotation_of(model), scene->truths->rotation), 0.1);
        ck_assert_uint_eq(aoresp_skipped_count(context), 1);
        ck_assert_int_eq(context->engines.last->input.holding,
                         _i == GPU_SHAPE ? HELD_AS_COPY : HELD_IN_PLACE);
    }
}
END_TEST

/* Each pose of a steady turn, matched to the next. */
START_TEST(a_side_may_overlap_the_other)
{
    scene_t scene = *scene_from(even_recipe(101, 1, 0, 1));
    for (size_t row = 1; row < scene.count; row++)
        vec_store_floats(mat_apply(scene.truths->rotation, source_at(&scene, row - 1)),
                         scene.source + 3 * row);
    scene.target = scene.source + 3;
    scene.count--;
    assert_solves(context_in(_i), &scene, DEFAULTS, 1e-3);
}
END_TEST

/* A copy that ends where a forbidden page begins. Sanitizers do not see into kernels, but this
 * does. */
static void *before_a_guard(char **arena, const void *data, size_t bytes)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *guard = *arena + blocks_of(bytes, page) * page;
    ck_assert_int_eq(mprotect(guard, page, PROT_NONE), 0);
    *arena = guard + page;
    return memcpy(guard - bytes, data, bytes);
}

START_TEST(nothing_is_touched_past_the_last_row)
{
    static const size_t counts[] = {3, 15, 16, 17, 1023, 40001};
    const size_t arena_bytes = 16 << 20;
    int zeros = open("/dev/zero", O_RDWR);
    char *arena = mmap(NULL, arena_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE, zeros, 0),
         *next = arena;
    ck_assert(arena != MAP_FAILED);
    for (int i = 0; i < LENGTH(counts); i++) {
        scene_t scene = *scene_from(even_recipe(counts[i], 1, 0, 2));
        float *ones = block_of(scene.count, sizeof *ones);
        for (size_t row = 0; row < scene.count; row++)
            ones[row] = 1;
        scene.source = before_a_guard(&next, scene.source, scene.count * 3 * sizeof(float));
        scene.target = before_a_guard(&next, scene.target, scene.count * 3 * sizeof(float));
        const float *weights = before_a_guard(&next, ones, scene.count * sizeof(float));
        int32_t *labels = before_a_guard(&next, scene.owner, scene.count * sizeof(int32_t));
        for (int weighted = 0; weighted < 2; weighted++) {
            ck_assert_int_eq(
                solve_weighted(context_in(_i), &scene, DEFAULTS, weighted ? weights : NULL, labels),
                AORESP_OK);
            assert_labels_fit(context_in(_i), &scene, labels);
        }
    }
    munmap(arena, arena_bytes);
    close(zeros);
}
END_TEST

START_TEST(input_larger_than_a_buffer_or_the_device_goes_through_in_chunks)
{
    aoresp_context *chunked = NULL;
    int shape = _i % MAIN_SHAPES;
    bool in_turn = _i >= MAIN_SHAPES;
    setenv("AORESP_MAX_CHUNK_BYTES", "50000", 1);
    setenv("AORESP_MAX_INPUT_BYTES", in_turn ? "200000" : "", 1);
    ck_assert_int_eq(
        aoresp__create(&chunked, shape == BY_DEFAULT && aoresp__has_inline() ? "inline" : "opencl",
                       shape == GPU_SHAPE ? SHAPE_GPU : SHAPE_DEFAULT),
        AORESP_OK);
    unsetenv("AORESP_MAX_CHUNK_BYTES");
    unsetenv("AORESP_MAX_INPUT_BYTES");
    static const struct {
        size_t models;
        double outliers, degrees;
    } cases[] = {{1, 0.7, 0.05}, {2, 0.7, 0.05}, {1, 0.996, 0.4}};
    for (int i = 0; i < LENGTH(cases); i++) {
        size_t models = cases[i].models;
        const scene_t *scene = scene_from(even_recipe(50001, models, cases[i].outliers, 3));
        int32_t *labels = block_of(scene->count, sizeof *labels);
        float *weights = block_of(scene->count, sizeof *weights);
        for (size_t row = 0; row < scene->count; row++)
            weights[row] = (float)(1 + row % 3);
        solve_weighted(chunked, scene, WITH(.max_models = (uint32_t)models), weights, labels);
        ck_assert_uint_eq(chunked->engines.last->input.chunk_rows, 4160);
        ck_assert_int_eq(chunked->engines.last->input.holding,
                         in_turn ? HELD_IN_TURN : HELD_AS_COPY);
        assert_found(chunked, scene, models, cases[i].degrees);
        assert_labels_fit(chunked, scene, labels);
    }
    aoresp_destroy(chunked);
}
END_TEST

static cl_mem buffer_of(cl_context owner, void *data, size_t bytes)
{
    cl_mem buffer = clCreateBuffer(owner, CL_MEM_COPY_HOST_PTR, bytes, data, NULL);
    ck_assert_ptr_nonnull(buffer);
    return buffer;
}

START_TEST(points_that_are_already_on_the_device)
{
    enum { N = 5001, ROW = 7 }; /* a weight, a source and a target in each row */
    cl_device_id device = context_in(_i)->engines.opencl.device.cl.id;
    cl_context owner = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(owner, device, 0, NULL);
    aoresp_context *context = NULL;
    setenv("AORESP_KERNEL_SHAPE", _i == GPU_SHAPE ? "gpu" : "", 1);
    ck_assert_int_eq(aoresp_create_on_queue(&context, queue), AORESP_OK);
    unsetenv("AORESP_KERNEL_SHAPE");

    const scene_t *scene = scene_from((recipe_t){.count = N,
                                                 .models = 1,
                                                 .shares = {0.2},
                                                 .noise = 0.01,
                                                 .shape = SCENE_CLOUD,
                                                 .moved = true});
    float(*rows)[ROW] = block_of(N, sizeof *rows), *weights = block_of(N, sizeof *weights);
    int32_t *labels = block_of(N, sizeof *labels);
    for (size_t row = 0; row < N; row++) {
        weights[row] = 2;
        vec_store_floats(source_at(scene, row), rows[row] + 1);
        vec_store_floats(target_at(scene, row), rows[row] + 4);
    }
    cl_mem buffers[] = {buffer_of(owner, rows, N * sizeof *rows),
                        buffer_of(owner, weights, N * sizeof *weights),
                        buffer_of(owner, labels, N * sizeof *labels)};
    aoresp_cl_points source = {sizeof source, buffers[0], sizeof(float), N, sizeof *rows, 0},
                     target = source;
    target.offset = 4 * sizeof(float);
    aoresp_options options = options_for(scene, WITH(.flags = AORESP_RIGID));
    aoresp_estimate_cl(context, &source, &target, buffers[1], &options, buffers[2]);
    clEnqueueReadBuffer(queue, buffers[2], CL_TRUE, 0, N * sizeof *labels, labels, 0, NULL, NULL);
    assert_found(context, scene, 1, 0.1);
    assert_labels_fit(context, scene, labels);

    ck_assert_int_eq(aoresp_estimate_cl(context_in(_i), &source, &target, NULL, &options, NULL),
                     AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context_in(_i)), "another OpenCL context");
    options.flags |= AORESP_PROFILE;
    ck_assert_int_eq(aoresp_estimate_cl(context, &source, &target, NULL, &options, NULL),
                     AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context), "CL_QUEUE_PROFILING_ENABLE");
    target.offset += sizeof(float);
    ck_assert_int_eq(aoresp_estimate_cl(context, &source, &target, NULL, &options, NULL),
                     AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context),
                    "the target buffer has 140028 bytes, but its rows need 140032");

    aoresp_destroy(context);
    for (size_t i = 0; i < sizeof buffers / sizeof(cl_mem); i++)
        clReleaseMemObject(buffers[i]);
    clReleaseCommandQueue(queue);
    clReleaseContext(owner);
}
END_TEST

typedef struct {
    pthread_t thread;
    const scene_t *scene;
    aoresp_model models[8];
} worker_t;

static void *work(void *argument)
{
    worker_t *worker = argument;
    aoresp_context *context = NULL;
    aoresp_create(&context, "opencl");
    for (int i = 0; i < LENGTH(worker->models); i++)
        if (solve(context, worker->scene, WITH(.flags = i % 2 ? AORESP_RIGID : 0)) == AORESP_OK)
            worker->models[i] = *aoresp_get_model(context, 0);
    aoresp_destroy(context);
    return NULL;
}

START_TEST(contexts_on_several_threads_answer_as_on_one)
{
    worker_t workers[4] = {0};
    for (int w = 0; w < LENGTH(workers); w++) {
        workers[w].scene = scene_from(even_recipe(30000, 1, 0.9, (uint64_t)w));
        ck_assert_int_eq(pthread_create(&workers[w].thread, NULL, work, &workers[w]), 0);
    }
    for (int w = 0; w < LENGTH(workers); w++)
        pthread_join(workers[w].thread, NULL);
    for (int w = 0; w < LENGTH(workers); w++) {
        for (int i = 0; i < LENGTH(workers->models); i++) {
            solve(context_in(OWN_SHAPE), workers[w].scene, WITH(.flags = i % 2 ? AORESP_RIGID : 0));
            assert_same_model(&workers[w].models[i], aoresp_get_model(context_in(OWN_SHAPE), 0));
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    /* First, so that the threads also race to start the driver. */
    tcase_add_test(tests, contexts_on_several_threads_answer_as_on_one);
    add_in_main_shapes(tests, every_layout_gives_the_same_bits);
    tcase_add_loop_test(tests, nothing_is_touched_past_the_last_row, 1, SHAPES);
    tcase_add_loop_test(tests, input_larger_than_a_buffer_or_the_device_goes_through_in_chunks, 0,
                        2 * MAIN_SHAPES);
    tcase_add_loop_test(tests, doubles_are_read_where_they_lie, 0, SHAPES);
    add_in_main_shapes(tests, a_side_may_overlap_the_other);
    add_on_opencl(tests, points_that_are_already_on_the_device);
}
