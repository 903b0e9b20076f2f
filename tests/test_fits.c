/* Sigmas, keep-all, points in a plane, and the covariance of a few points. */
#include "doubles.h"

/* As a stereo camera sees: the noise grows with the square of the depth. 400 of the rows are true.
 */
static doubles_t *stereo(uint64_t seed, double noise)
{
    doubles_t *d = new_doubles(seed);
    for (size_t row = 0; row < MOST_ROWS; row++) {
        double depth = 3 + 57 * random_uniform(&d->random), sigma = noise * depth * depth;
        vec3 source = vec_scale(vec_add(in_box(d, (vec3){0.6, 0.6, 0}), (vec3){0, 0, 1}), depth);
        d->sigmas[row] = (float)sigma;
        add_row(d, source, noise_of(d, each(row < 400 ? sigma : 20)));
    }
    return d;
}

START_TEST(each_row_is_fitted_and_labelled_by_its_own_sigma)
{
    static const double noises[] = {5e-4, 1e-7, 1e-11}; /* floats resolve only the first */
    for (int i = 0; i < LENGTH(noises); i++) {
        doubles_t *d = stereo(1, noises[i]);
        float residuals[MOST_ROWS];
        aoresp_model model =
            *solved(_i, d, WITH(.flags = AORESP_RIGID | AORESP_SIGMAS, .residuals = residuals),
                    200 * noises[i]);
        for (size_t row = 0; row < MOST_ROWS; row++)
            if (fabs(residuals[row] / d->sigmas[row] - 3.75) > 0.01)
                ck_assert_int_eq(d->labels[row], residuals[row] < 3.75 * d->sigmas[row] ? 0 : -1);
        ck_assert_double_eq_tol((double)model.inliers, 400, 8);
        d->count = 400;
        const aoresp_model *plain = solved(
            _i, d, WITH(.flags = AORESP_RIGID | AORESP_SIGMAS | AORESP_KEEP_ALL), 200 * noises[i]);
        ck_assert_double_lt(degrees_between(rotation_of(plain), rotation_of(&model)) * PI / 180,
                            model.stddev / 5);
        ck_assert_double_eq_tol(plain->stddev, model.stddev, 0.02 * model.stddev);
    }
}
END_TEST

START_TEST(bad_sigmas_are_refused)
{
    static const float bad[] = {0, -1, NAN, INFINITY};
    doubles_t *d = stereo(2, 5e-4);
    ck_assert_int_eq(solve_doubles(_i, d, WITH(.flags = AORESP_SIGMAS, .noise_bound = 1)),
                     AORESP_ERROR_ARGUMENT);
    assert_contains(aoresp_message(context_in(_i)), "a bound of its own");
    for (int i = 0; i < LENGTH(bad); i++) {
        d->sigmas[777] = bad[i];
        ck_assert_int_eq(solve_doubles(_i, d, WITH(.flags = AORESP_SIGMAS)), AORESP_ERROR_ARGUMENT);
        assert_contains(aoresp_message(context_in(_i)), "sigma of match 777 ");
    }
}
END_TEST

/* At the optimum the residuals have no mean, no torque and no stretch. */
START_TEST(keep_all_is_the_optimum_of_every_row)
{
    doubles_t *d = new_doubles(3);
    for (size_t row = 0; row < MOST_ROWS; row++) {
        vec3 source = in_box(d, (vec3){30, 20, 5});
        add_row(d, source, vec_add((vec3){5e5, 5e6, 0}, noise_of(d, each(row % 50 ? 0.5 : 40))));
    }
    d->source[5].y = NAN;
    const aoresp_model *m = solved(_i, d, WITH(.flags = AORESP_SCALE | AORESP_KEEP_ALL), 5);
    ck_assert_uint_eq(m->inliers, MOST_ROWS - 1);
    vec3 gap = {0}, torque = {0};
    double stretch = 0;
    for (size_t row = 0; row < MOST_ROWS; row++) {
        ck_assert_int_eq(d->labels[row], row == 5 ? -1 : 0);
        vec3 p = vec_scale(mat_apply(rotation_of(m), d->source[row]), m->scale),
             r = vec_sub(vec_sub(d->target[row], vec_of(m->translation)), p);
        if (row != 5)
            gap = vec_add(gap, r), torque = vec_add(torque, vec_cross(p, r)),
            stretch += vec_dot(p, r);
    }
    ck_assert_double_lt((20 * vec_norm(gap) + vec_norm(torque) + fabs(stretch)) / MOST_ROWS, 1e-3);
}
END_TEST

START_TEST(points_in_a_plane_have_two_numbers)
{
    enum { N = 200 };
    float pairs[2][N][2];
    doubles_t *d = new_doubles(4);
    d->rotation = mat_scale(mat_of_quat(turn_about((vec3){0, 0, 1}, 30)), 1.3);
    for (size_t row = 0; row < N; row++) {
        vec3 source = in_box(d, (vec3){960, 540, 0});
        add_row(d, source, vec_add((vec3){40, -25, 0}, noise_of(d, each(row < 50 ? 0.5 : 500))));
        pairs[0][row][0] = (float)source.x, pairs[0][row][1] = (float)source.y;
        pairs[1][row][0] = (float)d->target[row].x, pairs[1][row][1] = (float)d->target[row].y;
    }
    aoresp_points source = {.size = sizeof source, .data = pairs[0], .count = N}, target = source;
    target.data = pairs[1];
    aoresp_options options = {.size = sizeof options,
                              .flags = AORESP_PLANAR | AORESP_SCALE | AORESP_AUTO_BOUND};
    ck_assert_int_eq(aoresp_estimate(context_in(_i), &source, &target, NULL, &options, NULL),
                     AORESP_OK);
    const aoresp_model *m = aoresp_get_model(context_in(_i), 0);
    ck_assert_double_eq_tol(m->angle * m->axis[2] * 180 / PI, 30, 0.03);
    ck_assert_double_eq_tol(m->scale, 1.3, 1e-3);
    ck_assert_double_lt(vec_norm(vec_sub(vec_of(m->translation), (vec3){40, -25, 0})), 0.3);
    ck_assert_double_eq_tol(sqrt(m->covariance[3][3]), 0.5 / sqrt(50), 0.025);
    options.axis[0] = 1;
    ck_assert_int_eq(aoresp_estimate(context_in(_i), &source, &target, NULL, &options, NULL),
                     AORESP_ERROR_ARGUMENT);
}
END_TEST

START_TEST(the_covariance_of_a_few_points_holds_the_truth)
{
    enum { FITS = 500 };
    static const vec3 corners[] = {{1, 0, 0},   {0, 1, 0},  {0, 0, 1},
                                   {-1, -1, 0}, {1, -1, 1}, {0, 1, -1}};
    size_t inside = 0;
    for (uint64_t seed = 0; seed < FITS; seed++) {
        doubles_t *d = new_doubles(seed);
        for (int row = 0; row < _i; row++)
            add_row(d, corners[row], noise_of(d, each(1e-3)));
        const aoresp_model *m =
            solved(BY_DEFAULT, d, WITH(.flags = AORESP_RIGID | AORESP_KEEP_ALL), 1);
        mat3 off = mat_product(d->rotation, mat_transpose(rotation_of(m))),
             covariance = {
                 {vec_of(m->covariance[0]), vec_of(m->covariance[1]), vec_of(m->covariance[2])}};
        vec3 a = vec_scale((vec3){off.row[2].y - off.row[1].z, off.row[0].z - off.row[2].x,
                                  off.row[1].x - off.row[0].y},
                           0.5);
        inside += vec_dot(a, mat_apply(mat_inverse(covariance), a)) < 7.815;
    }
    ck_assert_double_eq_tol((double)inside / FITS, 0.95, 0.03);
}
END_TEST

void add_tests(TCase *tests)
{
    add_in_main_shapes(tests, each_row_is_fitted_and_labelled_by_its_own_sigma);
    add_in_main_shapes(tests, bad_sigmas_are_refused);
    add_in_main_shapes(tests, keep_all_is_the_optimum_of_every_row);
    add_in_main_shapes(tests, points_in_a_plane_have_two_numbers);
    tcase_add_loop_test(tests, the_covariance_of_a_few_points_holds_the_truth, 3, 7);
}
