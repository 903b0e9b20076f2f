/* No bound is given. */
#include "doubles.h"

enum { TRIES = 4 };
static const vec3 MAP = {4e6, 6e5, 4.9e6}, IMAGE = {960, 540, 0};
#define UPRIGHT WITH(.flags = AORESP_RIGID | AORESP_AXIS, .axis = {0, 0, 1})

START_TEST(stars_are_not_merged_with_hot_pixels)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        d->rotation = mat_of_quat((quat){1, 0, 0, 0});
        for (size_t row = 0; row < 100; row++) {
            vec3 moved = vec_add((vec3){18, 24, 0}, noise_of(d, (vec3){0.2, 0.2, 0}));
            add_row(d, in_box(d, IMAGE), row < 30 ? each(0) : moved);
        }
        for (size_t row = 0; seed % 2 && row < 300; row++) { /* among far more wrong matches */
            vec3 source = in_box(d, IMAGE);
            add_row(d, source, vec_sub(in_box(d, IMAGE), source));
        }
        const aoresp_model *model = solved(_i, d, UPRIGHT, 0.01);
        ck_assert_double_eq_tol((double)model->inliers, 69, 1.5);
        ck_assert_double_lt(vec_norm(vec_sub(vec_of(model->translation), (vec3){18, 24, 0})), 0.1);
    }
}
END_TEST

static void assert_declines(int shape, doubles_t *d, aoresp_options options, const char *warning)
{
    ck_assert_int_eq(solve_doubles(shape, d, options), AORESP_NO_CONSENSUS);
    assert_warns(context_in(shape), warning);
}

START_TEST(a_wide_bound_hides_no_shift_and_no_scale)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        d->rotation = mat_of_quat(turn_about((vec3){1, 2, 3}, 3e-4));
        for (size_t row = 0; row < 7; row++) {
            vec3 shift = vec_add((vec3){640, 70, 415}, noise_of(d, each(0.06)));
            add_row(d, vec_add(MAP, in_box(d, (vec3){2e4, 2e4, 1e4})), shift);
        }
        assert_declines(_i, d, DEFAULTS, "needs_translation");
        for (size_t row = 0; row < 7; row++)
            d->source[row] = vec_scale(d->source[row], 1.001);
        assert_declines(_i, d, WITH(.flags = AORESP_RIGID), "needs_scale");
    }
}
END_TEST

START_TEST(a_flat_mirror_image_about_a_known_axis_is_named)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        d->rotation = (mat3){{{1, 0, 0}, {0, -1, 0}, {0, 0, 1}}};
        for (size_t row = 0; row < 50; row++) {
            vec3 source = in_box(d, IMAGE);
            add_row(d, source, noise_of(d, (vec3){0.5, 0.5, 0}));
        }
        assert_declines(_i, d, UPRIGHT, "mirrored");
        assert_declines(_i, d, WITH(.flags = AORESP_RIGID | AORESP_PLANAR | AORESP_KEEP_ALL),
                        "mirrored");
    }
}
END_TEST

START_TEST(gyroscopes_that_only_yaw_are_degenerate)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        for (size_t row = 0; row < MOST_ROWS; row++) {
            vec3 rate = noise_of(d, (vec3){0, 0, 0.2});
            add_row(d, rate, noise_of(d, each(0.003)));
            d->source[row] = vec_add(rate, noise_of(d, each(0.003)));
        }
        ck_assert_int_eq(solve_doubles(_i, d, DEFAULTS), AORESP_DEGENERATE);
        ck_assert_int_eq(solve_doubles(_i, d, WITH(.flags = AORESP_KEEP_ALL)), AORESP_DEGENERATE);
    }
}
END_TEST

/* How far the first model puts the first `good` sources from where `exact` has them, as an RMS. */
static double error_of(int shape, const doubles_t *d, const vec3 *exact, size_t good)
{
    const aoresp_model *m = aoresp_get_model(context_in(shape), 0);
    double sum = 0;
    ck_assert_msg(m, "%s", aoresp_message(context_in(shape)));
    for (size_t row = 0; row < good; row++) {
        vec3 image = vec_add(vec_scale(mat_apply(rotation_of(m), d->source[row]), m->scale),
                             vec_of(m->translation));
        sum += pow(vec_norm(vec_sub(image, exact[row])), 2);
    }
    return sqrt(sum / (double)good);
}

/* A walk and a nearly straight flight against GPS, and joints with coarse noise. */
START_TEST(where_no_row_is_wrong_it_is_least_squares)
{
    const struct {
        size_t count;
        vec3 size, noise;
    } cases[] = {{200, {38, 25, 0}, {3, 3, 9}},
                 {100, {250, 6, 0}, {1, 1, 3}},
                 {17, {250, 100, 800}, {50, 50, 50}}};
    for (uint64_t i = 0; i < (uint64_t)TRIES * LENGTH(cases); i++) {
        doubles_t *d = new_doubles(i);
        size_t k = i % LENGTH(cases);
        vec3 exact[MOST_ROWS];
        for (size_t row = 0; row < cases[k].count; row++) {
            add_row(d, in_box(d, cases[k].size), MAP);
            exact[row] = d->target[row];
            d->target[row] = vec_add(exact[row], noise_of(d, cases[k].noise));
        }
        solve_doubles(_i, d, WITH(.flags = AORESP_SCALE | AORESP_KEEP_ALL));
        double plain = error_of(_i, d, exact, d->count);
        ck_assert_double_ge((double)solved(_i, d, WITH(.flags = AORESP_SCALE), 20)->inliers,
                            0.95 * (double)d->count);
        ck_assert_double_lt(error_of(_i, d, exact, d->count), 1.25 * plain);
    }
}
END_TEST

/* As when a tracker slips: the wrong matches lie about the true ones. */
START_TEST(a_tight_minority_is_found_among_loose_rows)
{
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        for (size_t row = 0; row < 200; row++) {
            vec3 source = in_box(d, each(1));
            add_row(d, source, noise_of(d, each(row < 50 ? 1e-4 : 0.1)));
        }
        ck_assert_double_eq_tol((double)solved(_i, d, WITH(.flags = AORESP_RIGID), 0.01)->inliers,
                                50, 1.5);
    }
}
END_TEST

START_TEST(orbits_are_solved_to_their_noise)
{
    doubles_t *d = new_doubles(1);
    for (size_t row = 0; row < 768; row++) {
        vec3 source = vec_scale(vec_unit(random_normal(&d->random)), 26.56e6);
        add_row(d, source, noise_of(d, each(0.02)));
    }
    double due = 0.02 / 26.56e6 * sqrt(4.5 / 768);
    ck_assert_double_eq_tol(solved(_i, d, WITH(.flags = AORESP_SCALE), 3 * due * 180 / PI)->stddev,
                            due, 0.15 * due);
    ck_assert_double_eq_tol(aoresp_noise_bound(context_in(_i)), 0.08, 0.01);
}
END_TEST

START_TEST(five_markers_as_all_pairs_with_one_bad)
{
    static const vec3 coils[] = {
        {75, 0, 10}, {-70, 20, 25}, {5, 90, 30}, {30, -70, 50}, {-20, -10, 82}};
    for (uint64_t seed = 0; seed < TRIES; seed++) {
        doubles_t *d = new_doubles(seed);
        for (size_t k = 0; k < 5; k++)
            add_row(d, coils[k], noise_of(d, each(k ? 0.7 : 75)));
        for (size_t row = 25; row-- > 0;)
            d->source[row] = coils[row / 5], d->target[row] = d->target[row % 5];
        d->count = 25;
        ck_assert_int_eq(solve_doubles(_i, d, WITH(.flags = AORESP_RIGID)), AORESP_OK);
        for (size_t row = 0; row < 25; row++)
            ck_assert_int_eq(d->labels[row], row > 0 && row % 6 == 0 ? 0 : -1);
    }
}
END_TEST

START_TEST(a_fine_bound_among_many_mismatches_is_solved)
{
    doubles_t *d = new_doubles(2);
    for (size_t row = 0; row < 500; row++) {
        vec3 source = in_box(d, each(1));
        add_row(d, source, noise_of(d, each(row < 100 ? 1e-10 : 1)));
    }
    ck_assert_uint_eq(
        solved(_i, d, WITH(.noise_bound = 5e-10, .flags = AORESP_RIGID), 1e-8)->inliers, 100);
}
END_TEST

/* Any size, level of noise and kind of blunder. */
START_TEST(ordinary_problems_are_solved)
{
    enum { PROBLEMS = 240 };
    static const uint32_t kinds[] = {0, AORESP_RIGID, AORESP_SCALE};
    size_t failures = 0;
    for (uint64_t seed = 0; seed < PROBLEMS; seed++) {
        doubles_t *d = new_doubles(seed);
        size_t count = (size_t)(12 * pow(60, random_uniform(&d->random))), blunders = seed % 4;
        size_t good = blunders ? count - count / 4 : count, kept = 0;
        double sigma = 1e-8 * pow(blunders ? 3e6 : 1e7, random_uniform(&d->random));
        vec3 exact[MOST_ROWS], second = vec_scale(vec_unit(random_normal(&d->random)), 30 * sigma);
        for (size_t row = 0; row < count; row++) {
            add_row(d, in_box(d, (vec3){1, 1, seed % 5 ? 1 : 0.02}), each(0));
            vec3 off = blunders == 1 ? second : noise_of(d, each(blunders == 2 ? 60 * sigma : 1));
            exact[row] = d->target[row];
            d->target[row] =
                vec_add(vec_add(exact[row], noise_of(d, each(sigma))), row < good ? each(0) : off);
        }
        bool is_ok = solve_doubles(BY_DEFAULT, d, WITH(.flags = kinds[seed % 3])) == AORESP_OK;
        for (size_t row = 0; row < good; row++)
            kept += d->labels[row] == 0;
        failures += !is_ok || 10 * kept < 8 * good ||
                    error_of(BY_DEFAULT, d, exact, good) > 5 * sigma / sqrt((double)good);
    }
    ck_assert_uint_le(failures, PROBLEMS / 50);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, stars_are_not_merged_with_hot_pixels);
    add_in_main_shapes(tests, a_wide_bound_hides_no_shift_and_no_scale);
    add_in_main_shapes(tests, a_flat_mirror_image_about_a_known_axis_is_named);
    add_in_main_shapes(tests, gyroscopes_that_only_yaw_are_degenerate);
    add_in_main_shapes(tests, where_no_row_is_wrong_it_is_least_squares);
    add_in_main_shapes(tests, a_tight_minority_is_found_among_loose_rows);
    add_in_main_shapes(tests, orbits_are_solved_to_their_noise);
    add_in_main_shapes(tests, five_markers_as_all_pairs_with_one_bad);
    add_in_main_shapes(tests, a_fine_bound_among_many_mismatches_is_solved);
    tcase_add_test(tests, ordinary_problems_are_solved);
}
