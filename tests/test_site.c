/* Many scans in one frame. */
#include "rooms.h"

enum { MOST = 70 };

/* Scan k of the call is number order[k] of a gallery, which is made when it is asked for. */
typedef struct {
    recipe_t recipe;
    size_t count, ring;
    size_t order[MOST];
    size_t stray, empty, refused; /* from 1; each is 0 for none */
    size_t loads;
    float *points;
    aoresp_points described;
} gallery_t;

static gallery_t gallery_of(size_t count, size_t ring, size_t points)
{
    gallery_t g = {.recipe = {.count = points, .noise = 0.01, .seed = 1},
                   .count = count,
                   .ring = ring,
                   .points = block_of(points, 3 * sizeof(float))};
    for (size_t k = 0; k < count; k++)
        g.order[k] = 11 * k % count;
    return g;
}

static int load(void *user, size_t index, aoresp_surface *surface)
{
    gallery_t *g = user;
    recipe_t recipe = g->recipe;
    recipe.seed += index + 1 == g->stray;
    make_site_scan(&recipe, g->order[index], g->ring, g->points);
    g->described = float_points(g->points, index + 1 == g->empty ? 0 : recipe.count);
    surface->points = &g->described, g->loads++;
    return index + 1 == g->refused;
}

static aoresp_site site_of(gallery_t *g)
{
    return (aoresp_site){.size = sizeof(aoresp_site), .count = g->count, .load = load, .user = g};
}

static aoresp_status align(aoresp_context *context, gallery_t *g,
                           const aoresp_register_options *options)
{
    aoresp_site site = site_of(g);
    return aoresp_align(context, &site, options);
}

static aoresp_model true_link(const gallery_t *g, size_t source, size_t target)
{
    truth_t from = make_site_scan(&g->recipe, g->order[source], g->ring, NULL),
            to = make_site_scan(&g->recipe, g->order[target], g->ring, NULL);
    mat3 back = mat_transpose(to.rotation), rotation = mat_product(back, from.rotation);
    aoresp_model model = {.scale = 1};
    vec_store(mat_apply(back, vec_sub(from.translation, to.translation)), model.translation);
    for (size_t i = 0; i < 3; i++)
        vec_store(rotation.row[i], model.rotation[i]),
            model.covariance[i][i] = model.covariance[3 + i][3 + i] = 1e-6;
    return model;
}

/* In degrees, in the frame of scan 0. Its shift must be within `distance`. */
static double error_of(const aoresp_context *context, const gallery_t *g, size_t scan,
                       double distance)
{
    const double(*m)[4] = aoresp_get_placement(context, scan)->transform;
    aoresp_model truth = true_link(g, scan, 0);
    ck_assert_uint_eq(aoresp_get_placement(context, scan)->group, 0);
    ck_assert_double_lt(
        vec_norm(vec_sub((vec3){m[0][3], m[1][3], m[2][3]}, vec_of(truth.translation))), distance);
    return degrees_between((mat3){{vec_of(m[0]), vec_of(m[1]), vec_of(m[2])}}, rotation_of(&truth));
}

static size_t count_links(const aoresp_context *context, aoresp_link_state state)
{
    size_t count = 0;
    for (size_t k = 0; aoresp_get_link(context, k); k++)
        count += aoresp_get_link(context, k)->state == state;
    return count;
}

START_TEST(a_ring_closes)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(20, 20, 30000);
    double pair = 0, far = 0;
    ck_assert_int_eq(align(context, &g, NULL), AORESP_OK);
    ck_assert_uint_eq(count_links(context, AORESP_LINK_CONFIRMED), 40);
    for (size_t k = 0; aoresp_get_link(context, k); k++) {
        const aoresp_link *link = aoresp_get_link(context, k);
        aoresp_model truth = true_link(&g, link->source, link->target);
        if (link->state == AORESP_LINK_CONFIRMED)
            pair += pow(degrees_between(rotation_of(&link->model), rotation_of(&truth)), 2) / 40;
    }
    for (size_t k = 0; k < g.count; k++)
        far += pow(error_of(context, &g, k, 0.05), 2) * (g.order[k] >= 8 && g.order[k] <= 12) / 5;
    ck_assert_msg(sqrt(far) <= 2 * sqrt(pair) && sqrt(pair) < 0.06, "%g against %g", sqrt(far),
                  sqrt(pair));
    ck_assert_uint_le(g.loads, 3 * g.count);
}
END_TEST

START_TEST(a_scan_from_elsewhere_stays_apart)
{
    aoresp_context *context = context_in(_i);
    gallery_t g = gallery_of(4, 12, 10000);
    g.stray = 2; /* the last of the row */
    ck_assert_int_eq(align(context, &g, NULL), AORESP_NO_CONSENSUS);
    assert_contains(aoresp_message(context), "2 groups");
    ck_assert(aoresp_get_placement(context, 1)->group == 1 &&
              aoresp_get_placement(context, 1)->transform[0][0] == 1);
    ck_assert(error_of(context, &g, 2, 0.05) < 0.3 && error_of(context, &g, 3, 0.05) < 0.3);
    ck_assert(!aoresp_get_placement(context, 4) && !aoresp_get_best_guess(context));
}
END_TEST

START_TEST(threads_change_no_bit_and_the_axis_is_kept)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(6, 12, 10000);
    aoresp_placement last[2];
    g.recipe.axis.z = 1;
    for (uint64_t k = 0; k < 2; k++) {
        ck_assert_int_eq(
            align(context, &g,
                  GIVEN(.threads = 1 + 3 * k, .flags = AORESP_AXIS, .axis = {0, 0, 1})),
            AORESP_OK);
        last[k] = *aoresp_get_placement(context, 1);
    }
    ck_assert_mem_eq(&last[0], &last[1], sizeof *last);
    ck_assert(fabs(last->transform[0][2]) < 1e-12 && error_of(context, &g, 1, 0.05) < 0.2);
}
END_TEST

START_TEST(a_large_site_is_not_tried_pair_by_pair)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(64, 64, 12000);
    ck_assert_int_eq(align(context, &g, GIVEN(.flags = AORESP_COARSE)), AORESP_OK);
    for (size_t k = 0; k < g.count; k++)
        ck_assert_double_lt(error_of(context, &g, k, 0.5), 1.5);
    ck_assert_uint_eq(g.loads, g.count);
}
END_TEST

static aoresp_link link_of(size_t source, size_t target, aoresp_model model)
{
    return (aoresp_link){
        .size = sizeof(aoresp_link), .source = source, .target = target, .model = model};
}

/* A row of five, with a loop among the first four, and a wrong link across that. */
START_TEST(links_are_judged_by_their_loops)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(5, 12, 10000);
    static const size_t ends[][2] = {{1, 0}, {2, 1}, {3, 2}, {2, 0}, {1, 3}, {4, 3}};
    aoresp_link links[7] = {[6] = link_of(3, 0, true_link(&g, 1, 2))};
    for (size_t k = 0; k < 6; k++)
        links[k] = link_of(ends[k][0], ends[k][1], true_link(&g, ends[k][0], ends[k][1]));
    aoresp_site site = site_of(&g);
    site.links = links, site.link_count = 7;
    ck_assert_int_eq(aoresp_align(context, &site, NULL), AORESP_OK);
    ck_assert_double_lt(error_of(context, &g, 4, 1e-9), 1e-9);
    for (size_t k = 0; k < 7; k++) {
        const aoresp_link *link = aoresp_get_link(context, k);
        ck_assert_int_eq(link->state, link->source == 4 ? AORESP_LINK_UNCONFIRMED
                                      : link->source == 3 && link->target == 0
                                          ? AORESP_LINK_CONTRADICTED
                                          : AORESP_LINK_CONFIRMED);
    }
    links[0].target = 5;
    ck_assert_int_eq(aoresp_align(context, &site, NULL), AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context), "link 0 is from scan 1 to scan 5");
    ck_assert_ptr_null(aoresp_get_placement(context, 0));
}
END_TEST

/* Its loop is off by more than a link may be, and the poses bend to it. */
START_TEST(a_loop_that_has_drifted_is_closed)
{
    enum { RING = 24 };
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(RING, RING, 4000);
    aoresp_link links[RING];
    for (size_t k = 0; k < RING; k++)
        g.order[k] = k;
    for (size_t k = 0; k < RING; k++) {
        aoresp_model model = true_link(&g, (k + 1) % RING, k);
        mat3 frame = make_site_scan(&g.recipe, k, RING, NULL).rotation;
        vec_store(vec_add(vec_of(model.translation), vec_scale(frame.row[2], 0.07)),
                  model.translation);
        for (size_t i = 3; i < 6; i++)
            model.covariance[i][i] = 0.05 * 0.05;
        links[k] = link_of((k + 1) % RING, k, model);
    }
    aoresp_site site = site_of(&g);
    site.links = links, site.link_count = RING;
    ck_assert_int_eq(aoresp_align(context, &site, NULL), AORESP_OK);
    ck_assert_uint_eq(count_links(context, AORESP_LINK_CONFIRMED), RING);
    ck_assert_double_lt(error_of(context, &g, RING / 2, 0.05), 0.2);
}
END_TEST

static int cancel_from(void *user, double fraction)
{
    return fraction >= *(double *)user;
}

START_TEST(an_alignment_can_be_cancelled_or_cut_short)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(3, 12, 10000);
    for (int quarter = 0; quarter <= 4; quarter++)
        ck_assert_int_eq(
            align(context, &g,
                  GIVEN(.progress = cancel_from, .progress_user = &(double){quarter / 4.0})),
            AORESP_ERROR_CANCELLED);
    ck_assert_int_eq(align(context, &g, GIVEN(.time_limit = 1e-9)), AORESP_NO_CONSENSUS);
    assert_warns(context, "time_limit");
    ck_assert_uint_eq(aoresp_get_placement(context, 2)->group, 2);
}
END_TEST

START_TEST(bad_sites_are_named_before_the_long_work)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    gallery_t g = gallery_of(3, 12, 10000);
    ck_assert_int_eq(aoresp_align(context, NULL, NULL), AORESP_ERROR_ARGUMENT);
    ck_assert_int_eq(align(context, &g, GIVEN(.flags = AORESP_SCALE)), AORESP_ERROR_ARGUMENT);
    g.empty = 3;
    ck_assert_int_eq(align(context, &g, NULL), AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context), "scan 2 has too few");
    g.refused = 2;
    ck_assert_int_eq(align(context, &g, NULL), AORESP_ERROR_CANCELLED);
    ck_assert_uint_eq(g.loads, 5);
    g.count = 1;
    ck_assert_int_eq(align(context, &g, NULL), AORESP_OK);
    ck_assert(error_of(context, &g, 0, 1e-12) < 1e-12 && !aoresp_get_link(context, 0));
    g.count = 0;
    ck_assert_int_eq(align(context, &g, NULL), AORESP_ERROR_ARGUMENT);
}
END_TEST

void add_tests(TCase *tests)
{
    if (!IS_SANITIZED) { /* which would take minutes */
        tcase_add_test(tests, a_ring_closes);
        tcase_add_test(tests, a_large_site_is_not_tried_pair_by_pair);
    }
    add_in_main_shapes(tests, a_scan_from_elsewhere_stays_apart);
    tcase_add_test(tests, threads_change_no_bit_and_the_axis_is_kept);
    tcase_add_test(tests, links_are_judged_by_their_loops);
    tcase_add_test(tests, a_loop_that_has_drifted_is_closed);
    tcase_add_test(tests, an_alignment_can_be_cancelled_or_cut_short);
    tcase_add_test(tests, bad_sites_are_named_before_the_long_work);
}
