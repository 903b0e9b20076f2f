/* Headers and files that could be read in more ways than one. */
#include "read/read.h"
#include "support.h"

static table_t table;

static bool parse(request_t request, const void *bytes, size_t size)
{
    table_free(&table);
    request.path = request.path ? request.path : "f";
    return parse_table(&request, bytes, size, &table);
}

/* `source` is the column of the source's indices, and -1 where the header must be refused. */
START_TEST(headers_of_indices)
{
    static const struct {
        const char *header;
        int source, target;
    } cases[] = {{"query,match,distance", 0, 1},
                 {"idx,match_idx,distance", 0, 1},
                 {"tgt_ids,src_ids,cost", 1, 0},
                 {"trainIdx,queryIdx,imgIdx", 1, 0},
                 {"distance,match,query", 2, 1},
                 {"match,target,source", 2, 1},
                 {",j,i", 2, 1},
                 {"foo,bar,baz", -1, 0},
                 {"idx,match_idx,rank", -1, 0}};
    for (int i = 0; i < LENGTH(cases); i++) {
        char text[128];
        int size = snprintf(text, sizeof text, "%s\n10,11,12\n20,21,22\n", cases[i].header);
        ck_assert_msg(parse((request_t){.wanted = 2}, text, (size_t)size) == (cases[i].source >= 0),
                      "%s: %s", cases[i].header, table.error);
        if (cases[i].source < 0)
            assert_contains(table.error, "name them source and target");
        else
            ck_assert_msg(table_get(&table, 1, 0) == 20 + cases[i].source &&
                              table_get(&table, 1, 1) == 20 + cases[i].target,
                          "%s", cases[i].header);
    }
    ck_assert(parse((request_t){.wanted = 2}, "foo,bar\n1,2\n", 12));
    assert_contains(table.note, "taken to come first");
}
END_TEST

START_TEST(fiducials_of_3d_slicer)
{
    static const char *const endings[] = {",,", ",,,2,0", ",tip,"};
    char text[512];
    const char *end = endings[_i];
    size_t size = (size_t)snprintf(text, sizeof text,
                                   "# Markups fiducial file version = 4.11\n# columns = "
                                   "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n"
                                   "1,1.5,2,3,0,0,0,1,1,1,0,nose%s\n2,4.5,5,6,0,0,0,1,1,1,0,ear%"
                                   "s\n3,7.5,8,9,0,0,0,1,1,1,0,chin%s\n",
                                   end, _i == 2 ? ",," : end, _i == 2 ? ",," : end);
    request_t request = {.wanted = 3, .keep_names = true, .has_names = true};
    ck_assert_msg(parse(request, text, size), "%s", table.error);
    ck_assert(table.rows == 3 && table_get(&table, 1, 0) == 4.5 && table_get(&table, 2, 2) == 9);
    ck_assert_mem_eq(table.names, "nose\0ear\0chin", 14);
    ck_assert_str_eq(table.name_choice, "12 (label)");
    request.name_column = "ID";
    ck_assert(parse(request, text, size));
    ck_assert_str_eq(table.names, "1");
}
END_TEST

START_TEST(labels_that_repeat_are_no_names)
{
    const char text[] = "id,x,y,z,label\n7,1,2,3,wall\n8,4,5,6,wall\n";
    ck_assert(
        parse((request_t){.wanted = 3, .keep_names = true, .has_names = true}, text, strlen(text)));
    ck_assert_str_eq(table.name_choice, "1 (id)");
}
END_TEST

START_TEST(a_row_of_units_under_the_header)
{
    static const char *const texts[] = {
        "x1,y1,x2,y2\n[m],[m],[m],[m]\n1,2,3,4\n5,6,7,8\n",
        "dst_x dst_y src_x src_y\n(px) (px) (px) (px)\n3 4 1 2\n7 8 5 6\n"};
    ck_assert_msg(
        parse((request_t){.wanted = 6, .may_be_flat = true}, texts[_i], strlen(texts[_i])), "%s",
        table.error);
    ck_assert(table.rows == 2 && table.is_flat && table_get(&table, 1, 1) == 6 &&
              table_get(&table, 1, 3) == 7);
}
END_TEST

START_TEST(a_bad_first_value_is_no_header)
{
    ck_assert(!parse((request_t){.wanted = 1}, "0.0l2\n0.5\n0.3\n", 14));
    assert_contains(table.error, "f:1:");
    ck_assert(parse((request_t){.wanted = 1}, "sigma\n0.5\n0.3\n", 14) && table.rows == 2);
}
END_TEST

START_TEST(records_with_fields_of_three)
{
    enum { HEADER = 192, FLOATS = 18 };
    char file[HEADER + FLOATS * sizeof(float)];
    float numbers[FLOATS];
    for (int k = 0; k < FLOATS; k++)
        numbers[k] = (float)k;
    snprintf(file, HEADER + 1, "\x93NUMPY\x01%c%c%c%-*s", 0, HEADER - 10, 0, HEADER - 10,
             "{'descr': [('target', '<f4', (3,)), ('cov', '<f4', (3, 3)), ('rgb', '<f4', (3,)), "
             "('source', '<f4', (3,))], 'fortran_order': False, 'shape': (1,), }");
    memcpy(file + HEADER, numbers, sizeof numbers);
    ck_assert_msg(parse((request_t){.wanted = 6}, file, sizeof file), "%s", table.error);
    ck_assert(table_get(&table, 0, 0) == 15 && table_get(&table, 0, 5) == 2);
    ck_assert(parse((request_t){.wanted = 3, .columns = "target_x,target_y,source_z"}, file,
                    sizeof file));
    ck_assert(table_get(&table, 0, 1) == 1 && table_get(&table, 0, 2) == 17);
}
END_TEST

START_TEST(only_a_bin_of_four_floats_is_kitti)
{
    enum { POINTS = 420 };
    float numbers[7 * POINTS];
    random_t random = {1};
    for (int k = 0; k < _i * POINTS; k++)
        numbers[k] = (float)(random_uniform(&random) * (k % _i < 3 ? 100 : 1));
    ck_assert(parse((request_t){.path = "scan.bin", .wanted = 3}, numbers,
                    (size_t)_i * POINTS * sizeof(float)) == (_i == 4));
    assert_contains(table.error, _i == 4 ? "" : "numpy.fromfile");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, headers_of_indices);
    tcase_add_loop_test(tests, fiducials_of_3d_slicer, 0, 3);
    tcase_add_test(tests, labels_that_repeat_are_no_names);
    tcase_add_loop_test(tests, a_row_of_units_under_the_header, 0, 2);
    tcase_add_test(tests, a_bad_first_value_is_no_header);
    tcase_add_test(tests, records_with_fields_of_three);
    tcase_add_loop_test(tests, only_a_bin_of_four_floats_is_kitti, 3, 8);
}
