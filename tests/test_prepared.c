/* Scans in their other forms: prepared once, and meshes. */
#include <pthread.h>

#include "rooms.h"

typedef struct {
    const scene_t *scene;
    aoresp_scan *target;
    aoresp_model wanted;
} shared_t;

/* From a copy that is spoiled afterwards, and by a context that is gone. */
static shared_t prepare_room(aoresp_context *context)
{
    shared_t shared = {.scene = room(1)};
    size_t count = shared.scene->count - 100;
    float *copy =
        memcpy(block_of(count, 3 * sizeof *copy), shared.scene->target, 3 * sizeof *copy * count);
    aoresp_points points = float_points(copy, count);
    aoresp_context *maker = NULL;
    ck_assert_int_eq(aoresp_create(&maker, NULL), AORESP_OK);
    ck_assert_int_eq(aoresp_prepare_scan(maker, SURFACE(.points = &points), &shared.target),
                     AORESP_OK);
    aoresp_destroy(maker);
    memset(copy, 0, 3 * sizeof *copy * count);
    shared.wanted = assert_registers(context, shared.scene, NULL);
    return shared;
}

static aoresp_status register_shared(aoresp_context *context, const shared_t *shared,
                                     uint32_t flags)
{
    aoresp_points source = float_points(shared->scene->source, shared->scene->count);
    return aoresp_register_surfaces(context, SURFACE(.points = &source),
                                    SURFACE(.prepared = shared->target), GIVEN(.flags = flags));
}

static uint64_t launches_of(const aoresp_context *context, const char *name)
{
    size_t k = 0;
    while (strcmp(aoresp_get_stage(context, k)->name, name) != 0)
        k++;
    return aoresp_get_stage(context, k)->launches;
}

START_TEST(a_prepared_scan_makes_its_levels_once)
{
    aoresp_context *context = context_in(_i);
    shared_t shared = prepare_room(context);
    for (uint64_t sides = 2; sides > 0; sides--) {
        ck_assert_int_eq(register_shared(context, &shared, AORESP_PROFILE), AORESP_OK);
        ck_assert_uint_eq(launches_of(context, "describe"), sides);
        ck_assert_double_lt(
            degrees_between(rotation_of(aoresp_get_model(context, 0)), rotation_of(&shared.wanted)),
            1e-9);
    }
    ck_assert_mem_eq(aoresp_scan_points(shared.target)->data, shared.scene->target, 300);
    ck_assert_int_eq(aoresp_register_surfaces(context, SURFACE(.prepared = shared.target),
                                              SURFACE(.prepared = shared.target), NULL),
                     AORESP_OK);
    ck_assert_double_lt(aoresp_get_model(context, 0)->angle, 1e-5);
    aoresp_destroy_scan(shared.target);
}
END_TEST

static bool gives_the_same(const void *argument)
{
    const shared_t *shared = argument;
    aoresp_context *context = NULL;
    bool is_same = aoresp_create(&context, "inline") == AORESP_OK &&
                   register_shared(context, shared, 0) == AORESP_OK &&
                   aoresp_get_model(context, 0)->angle == shared->wanted.angle;
    aoresp_destroy(context);
    return is_same;
}

static void *on_a_thread(void *shared)
{
    return gives_the_same(shared) ? shared : NULL;
}

START_TEST(threads_and_children_share_a_scan)
{
    pthread_t threads[4];
    shared_t shared = prepare_room(context_in(INLINE_BEST));
    for (int k = 0; k < LENGTH(threads); k++)
        ck_assert_int_eq(pthread_create(&threads[k], NULL, on_a_thread, &shared), 0);
    for (int k = 0; k < LENGTH(threads); k++) {
        void *result = NULL;
        ck_assert(pthread_join(threads[k], &result) == 0 && result);
    }
    assert_in_a_child(gives_the_same, &shared);
    aoresp_destroy_scan(shared.target);
}
END_TEST

/* A skewed block, far from the origin. */
static const double CORNERS[8][3] = {{5e5, 0, 0},        {5e5 + 4, 0, 0}, {5e5 + 3, 2, 0},
                                     {5e5, 3, 0},        {5e5, 0, 2},     {5e5 + 4, 0, 1},
                                     {5e5 + 3, 2, 0.85}, {5e5, 3, 1.4}};
static const uint32_t TRIANGLES[12][3] = {{4, 5, 6}, {4, 6, 7}, {1, 2, 6}, {1, 6, 5},
                                          {2, 3, 7}, {2, 7, 6}, {0, 1, 5}, {0, 5, 4},
                                          {0, 3, 2}, {0, 2, 1}, {3, 0, 4}, {3, 4, 7}};
static const aoresp_points VERTICES = {
    .size = sizeof VERTICES, .data = CORNERS, .count = 8, .type = AORESP_DOUBLE};

/* The scan sees four of the six faces. */
START_TEST(a_mesh_stands_for_its_surface)
{
    aoresp_context *context = context_in(_i);
    random_t random = {1};
    mat3 rotation = mat_of_quat(random_rotation(&random));
    float *seen = block_of(POINTS, 3 * sizeof *seen);
    for (size_t row = 0; row < POINTS; row++) {
        const uint32_t *at = TRIANGLES[row % 8];
        double along = sqrt(random_uniform(&random)), across = random_uniform(&random),
               shares[] = {1 - along, along * across, along * (1 - across)};
        vec3 p = vec_scale(random_normal(&random), 0.002);
        for (size_t k = 0; k < 3; k++)
            p = vec_add(p,
                        vec_scale(vec_sub(vec_of(CORNERS[at[k]]), vec_of(CORNERS[0])), shares[k]));
        vec_store_floats(mat_apply(rotation, p), seen + 3 * row);
    }
    aoresp_points points = float_points(seen, POINTS);
    const aoresp_surface *sides[] = {
        SURFACE(.points = &VERTICES, .triangles = *TRIANGLES, .triangle_count = 12),
        SURFACE(.points = &points)};
    bool is_back = _i % 2;
    ck_assert_msg(aoresp_register_surfaces(context, sides[is_back], sides[!is_back], NULL) ==
                      AORESP_OK,
                  "%s", aoresp_message(context));
    assert_warns(context, "");
    const aoresp_model *model = aoresp_get_model(context, 0);
    ck_assert_double_lt(
        degrees_between(rotation_of(model), is_back ? mat_transpose(rotation) : rotation), 0.02);
    vec3 corner = is_back ? (vec3){0} : vec_of(CORNERS[0]),
         image = is_back ? vec_of(CORNERS[0]) : (vec3){0};
    ck_assert_double_lt(
        vec_norm(vec_sub(vec_add(mat_apply(rotation_of(model), corner), vec_of(model->translation)),
                         image)),
        0.002);
}
END_TEST

START_TEST(bad_surfaces_are_named)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    shared_t shared = prepare_room(context);
    const struct {
        const aoresp_surface *surface;
        const char *says;
    } cases[] = {
        {NULL, "is NULL"},
        {SURFACE(.points = NULL), "is NULL"},
        {SURFACE(.points = &VERTICES), "too few distinct"},
        {SURFACE(.points = &VERTICES, .triangle_count = 1), "triangles is NULL"},
        {SURFACE(.points = &VERTICES, .triangles = (uint32_t[]){0, 1, 2, 3, 8, 4},
                 .triangle_count = 2),
         "triangle 1 of the scan has the index 8"},
        {SURFACE(.points = &VERTICES, .triangles = (uint32_t[]){0, 1, 1}, .triangle_count = 1),
         "an area of 0"},
        {SURFACE(.points = &VERTICES, .prepared = shared.target), "one or the other"},
        {SURFACE(.prepared = shared.target), "prepared already"}};
    for (int i = 0; i < LENGTH(cases); i++) {
        aoresp_scan *scan = shared.target;
        ck_assert_int_eq(aoresp_prepare_scan(context, cases[i].surface, &scan),
                         AORESP_ERROR_ARGUMENT);
        ck_assert_ptr_null(scan);
        assert_contains(aoresp_message(context), cases[i].says);
    }
    aoresp_destroy_scan(shared.target);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, a_prepared_scan_makes_its_levels_once);
#ifdef HAVE_INLINE
    tcase_add_test(tests, threads_and_children_share_a_scan);
#endif
    add_in_main_shapes(tests, a_mesh_stands_for_its_surface);
    tcase_add_test(tests, bad_surfaces_are_named);
}
