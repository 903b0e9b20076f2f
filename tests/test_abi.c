/* Programs built against a release must keep working. A line here may be added, but never changed.
 * The offsets are those of 64-bit systems; tests/exported-symbols pins the functions. */
#include "aoresp_cl.h"
#include "support.h"

#define AT(type, field, offset) ck_assert_uint_eq(offsetof(type, field), offset)

START_TEST(structs_that_the_caller_fills)
{
    AT(aoresp_points, size, 0);
    AT(aoresp_points, data, 8);
    AT(aoresp_points, count, 16);
    AT(aoresp_points, row_stride, 24);
    AT(aoresp_points, axis_stride, 32);
    AT(aoresp_points, type, 40);
    AT(aoresp_points, reserved, 44);
    AT(aoresp_cl_points, buffer, 8);
    AT(aoresp_cl_points, offset, 16);
    AT(aoresp_cl_points, count, 24);
    AT(aoresp_cl_points, row_stride, 32);
    AT(aoresp_cl_points, axis_stride, 40);
    AT(aoresp_options, noise_bound, 8);
    AT(aoresp_options, translation, 16);
    AT(aoresp_options, min_inlier_share, 40);
    AT(aoresp_options, seed, 48);
    AT(aoresp_options, progress, 56);
    AT(aoresp_options, progress_user, 64);
    AT(aoresp_options, max_models, 72);
    AT(aoresp_options, flags, 76);
    AT(aoresp_options, method, 80);
    AT(aoresp_options, reserved, 84);
    AT(aoresp_options, axis, 88);
    AT(aoresp_options, residuals, 112);
    AT(aoresp_options, max_candidates, 120);
    AT(aoresp_options, threads, 128);
    AT(aoresp_options, time_limit, 136);
    AT(aoresp_register_options, voxel, 8);
    AT(aoresp_register_options, axis, 16);
    AT(aoresp_register_options, translation, 40);
    AT(aoresp_register_options, seed, 64);
    AT(aoresp_register_options, threads, 72);
    AT(aoresp_register_options, time_limit, 80);
    AT(aoresp_register_options, progress, 88);
    AT(aoresp_register_options, progress_user, 96);
    AT(aoresp_register_options, flags, 104);
    AT(aoresp_register_options, max_candidates, 108);
    AT(aoresp_register_options, guess, 112);
    AT(aoresp_surface, points, 8);
    AT(aoresp_surface, prepared, 16);
    AT(aoresp_surface, triangles, 24);
    AT(aoresp_surface, triangle_count, 32);
    AT(aoresp_site, count, 8);
    AT(aoresp_site, load, 16);
    AT(aoresp_site, user, 24);
    AT(aoresp_site, names, 32);
    AT(aoresp_site, links, 40);
    AT(aoresp_site, link_count, 48);
    AT(aoresp_link, source, 8);
    AT(aoresp_link, target, 16);
    AT(aoresp_link, state, 24);
    AT(aoresp_link, reserved, 28);
    AT(aoresp_link, model, 32);
    AT(aoresp_problem, source, 8);
    AT(aoresp_problem, target, 16);
    AT(aoresp_problem, weights, 24);
    AT(aoresp_problem, labels, 32);
    AT(aoresp_problem, residuals, 40);
    AT(aoresp_summary, status, 8);
    AT(aoresp_summary, warning, 12);
    AT(aoresp_summary, model_count, 16);
    AT(aoresp_summary, skipped, 24);
    AT(aoresp_summary, noise_bound, 32);
    AT(aoresp_summary, model, 40);
    AT(aoresp_device_info, memory, 8);
    AT(aoresp_device_info, kind, 16);
    AT(aoresp_device_info, compute_units, 20);
    AT(aoresp_device_info, name, 24);
    AT(aoresp_device_info, platform, 280);
    AT(aoresp_device_info, driver, 536);
}
END_TEST

START_TEST(structs_that_the_library_hands_out)
{
    AT(aoresp_placement, transform, 8);
    AT(aoresp_quaternion, x, 8);
    AT(aoresp_quaternion, y, 16);
    AT(aoresp_quaternion, z, 24);
    AT(aoresp_model, translation, 72);
    AT(aoresp_model, quaternion, 96);
    AT(aoresp_model, axis, 128);
    AT(aoresp_model, angle, 152);
    AT(aoresp_model, inliers, 160);
    AT(aoresp_model, expected_by_chance, 168);
    AT(aoresp_model, rms, 176);
    AT(aoresp_model, stddev, 184);
    AT(aoresp_model, covariance, 192);
    AT(aoresp_model, scale, 480);
    AT(aoresp_model, scale_stddev, 488);
    AT(aoresp_model, overlap, 496);
    AT(aoresp_model, surface_rms, 504);
    AT(aoresp_warning, name, 8);
    AT(aoresp_warning, message, 16);
    AT(aoresp_votes, side, 8);
    AT(aoresp_votes, radius, 16);
    AT(aoresp_votes, angles, 24);
    AT(aoresp_votes, histograms, 32);
    AT(aoresp_votes, bins, 40);
    AT(aoresp_votes, voters, 48);
    AT(aoresp_stage, launches, 8);
    AT(aoresp_stage, seconds, 16);
}
END_TEST

START_TEST(constants)
{
    static const int pairs[][2] = {{AORESP_OK, 0},
                                   {AORESP_NO_CONSENSUS, 1},
                                   {AORESP_DEGENERATE, 2},
                                   {AORESP_ERROR_ARGUMENT, -1},
                                   {AORESP_ERROR_MEMORY, -2},
                                   {AORESP_ERROR_NO_DEVICE, -3},
                                   {AORESP_ERROR_BUILD, -4},
                                   {AORESP_ERROR_DEVICE, -5},
                                   {AORESP_ERROR_CANCELLED, -6},
                                   {AORESP_DEVICE_OTHER, 0},
                                   {AORESP_DEVICE_CPU, 1},
                                   {AORESP_DEVICE_GPU, 2},
                                   {AORESP_FLOAT, 0},
                                   {AORESP_DOUBLE, 1},
                                   {AORESP_METHOD_AUTO, 0},
                                   {AORESP_METHOD_AXIS_ANGLE, 1},
                                   {AORESP_METHOD_JOINT, 2},
                                   {AORESP_RIGID, 1},
                                   {AORESP_DIRECTIONS, 2},
                                   {AORESP_VOTE_ALL, 4},
                                   {AORESP_KEEP_VOTES, 8},
                                   {AORESP_PROFILE, 16},
                                   {AORESP_SCALE, 32},
                                   {AORESP_AXIS, 64},
                                   {AORESP_AUTO_BOUND, 128},
                                   {AORESP_SIGMAS, 256},
                                   {AORESP_KEEP_ALL, 512},
                                   {AORESP_PLANAR, 1024},
                                   {AORESP_KNOWN_TRANSLATION, 2048},
                                   {AORESP_COARSE, 4096},
                                   {AORESP_LINK_UNCONFIRMED, 0},
                                   {AORESP_LINK_CONFIRMED, 1},
                                   {AORESP_LINK_CONTRADICTED, 2},
                                   {AORESP_LINK_DOUBTFUL, 3},
                                   {AORESP_WARNING_AMBIGUOUS, 1},
                                   {AORESP_WARNING_NEEDS_TRANSLATION, 2},
                                   {AORESP_WARNING_NEEDS_SCALE, 3},
                                   {AORESP_WARNING_MIRRORED, 4},
                                   {AORESP_WARNING_TIME_LIMIT, 5},
                                   {AORESP_WARNING_UNCONSTRAINED, 6}};
    for (int i = 0; i < LENGTH(pairs); i++)
        ck_assert_int_eq(pairs[i][0], pairs[i][1]);
}
END_TEST

START_TEST(the_header_and_the_build_agree_on_the_version)
{
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", AORESP_VERSION_MAJOR, AORESP_VERSION_MINOR,
             AORESP_VERSION_PATCH);
    ck_assert_str_eq(aoresp_version(), version);
}
END_TEST

void add_tests(TCase *tests)
{
    if (sizeof(void *) == 8) {
        tcase_add_test(tests, structs_that_the_caller_fills);
        tcase_add_test(tests, structs_that_the_library_hands_out);
    }
    tcase_add_test(tests, constants);
    tcase_add_test(tests, the_header_and_the_build_agree_on_the_version);
}
