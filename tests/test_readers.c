/* Files as people have them, and files that are damaged. */
#include <lzf.h>

#include "read/reader.h"
#include "support.h"

/* Every accepted sample holds these points. */
static const double POINTS[4][3] = {{1.5, -2, 3}, {4, 5.25, -6}, {7, 8, 0.125}, {-1, 0.5, 2}};

#define ROWS(a, b, c, end)                                                                         \
    "1.5" a "-2" b "3" c end "4" a "5.25" b "-6" c end "7" a "8" b "0.125" c end "-1" a "0.5" b    \
    "2" c end
#define SPACED ROWS(" ", " ", "", "\n")
#define COMMAS ROWS(",", ",", "", "\n")
#define PLY_HEAD                                                                                   \
    "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float " \
    "z\n"
#define PCD_HEAD                                                                                   \
    "# .PCD v0.7\nVERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 2\nHEIGHT 2\n"

typedef struct {
    const char *text;
    const char *says; /* NULL if it is accepted */
    const char *columns;
} sample_t;

static const sample_t SAMPLES[] = {
    {.text = SPACED},
    {.text = "\xef\xbb\xbf" ROWS(",", ", ", "", "\r\n") "\x1a"},
    {.text = ROWS("\t", "\t", "", "\r")},
    {.text = ROWS("\t\t", "  ", " ", "\n\n")},
    {.text = ROWS(",", ",", ",,", "\n") ",,,,\n"},
    {.text = ROWS(" ", " ", ";", "\n")},
    {.text = ROWS(" ", " ", " # a remark", "\n") "% another\n// and a third"},
    {.text = ROWS(",", ",", ",\"wall, \"\"north\"\"\"", "\n")},
    {.text = "sep=;\nx;y;z\n1,5;-2;3\n4;5,25;-6\n7;8;0,125\n-1;0,5;2\n"},
    {.text = "1,5 -2 3\n4 5,25 -6\n7 8 0,125\n-1 0,5 2"},
    {.text = "\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"-6\"\n7,8,\"0,125\"\n-1,\"0,5\",2\n"},
    {.text = "+1.5E0 \xe2\x88\x92"
             "2 3.\n4 0.525D1 -6\n7\xc2\xa0"
             "8 .125\n-1 5e-1 2\n"},
    {.text = "Scan of the north wall, 2024\n\nx,y,z\nm,m,m\n" COMMAS},
    {.text = "easting northing height\n" SPACED},
    {.text = "x y z\n1.5 -2 3\n4 5.25 -6\nx y z\n7 8 0.125\n-1 0.5 2\n"},
    {.text = "id,Z [m],Y [m],X [m]\n1,3,-2,1.5\n2,-6,5.25,4\n3,0.125,8,7\n4,2,0.5,-1\n"},
    {.text = "# z y x\n3 -2 1.5\n-6 5.25 4\n0.125 8 7\n2 0.5 -1\n"},
    {.text = "//X,Y,Z,Intensity\n" ROWS(",", ",", ",0.7", "\n")},
    {.text = ",0,1,2\n0,1.5,-2,3\n1,4,5.25,-6\n2,7,8,0.125\n3,-1,0.5,2\n"},
    {.text = "0,1,2\n1.5,-2.0,3.0\n4.0,5.25,-6.0\n7.0,8.0,0.125\n-1.0,0.5,2.0\n"},
    {.text =
         "\"x\" \"y\" \"z\"\n\"1\" 1.5 -2 3\n\"2\" 4 5.25 -6\n\"3\" 7 8 0.125\n\"4\" -1 0.5 2\n"},
    {.text =
         "name\tx\ty\tz\np 1\t1.5\t-2\t3\np 2\t4\t5.25\t-6\np 3\t7\t8\t0.125\np 4\t-1\t0.5\t2\n"},
    {.text = "A1 1.5 -2 3\nA2 4 5.25 -6\nB1 7 8 0.125\nB2 -1 0.5 2\n"},
    {.text = ROWS(" ", " ", " 255 128 0", "\n")},
    {.text = "2\n1.5 -2 3 -9\n4 5.25 -6 -9\n2\n7 8 0.125 -9\n-1 0.5 2 -9\n"},
    {.text = "9 3 1.5 -2\n9 -6 4 5.25\n9 0.125 7 8\n9 2 -1 0.5\n", .columns = "3,4,2"},
    {.text = "a,b,c,d\n" ROWS(",", ",", ",1", "\n"), .columns = "A,b,c"},
    {.text = PLY_HEAD "element face 1\nproperty list uchar int v\nend_header\n" SPACED "3 0 1 2\n"},
    {.text = PCD_HEAD "POINTS 4\nDATA ascii\n" SPACED},

    {.text = "Pt,Northing,Easting,Elev\n7,-2,1.5,3\n3,5.25,4,-6\n9,8,7,0.125\n4,0.5,-1,2\n"},
    {.text = "H (m);N (m);E (m)\n3;-2;1.5\n-6;5.25;4\n0.125;8;7\n2;0.5;-1\n"},
    {.text = "north east ortho\n-2 1.5 3\n5.25 4 -6\n8 7 0.125\n0.5 -1 2\n"},
    {.text = "north east down\n" SPACED},
    {.text = "POINTS 4 # all\nTYPE F F F\nSIZE 4 4 4 # bytes\nWIDTH 1\nFIELDS x y z # m\nDATA "
             "ascii # text\n" SPACED "# end\n"},

    {.text = "", .says = "no rows"},
    {.text = "17 1.5 2 3\n4 4 5.25 6\n9 7 8 1\n12 1 5 2\n", .says = "--columns 2,3,4"},
    {.text = "0.1 5 2 3 0\n0.2 4 5 6 0\n0.3 7 8 1 0\n0.4 1 5 2 0\n", .says = "--columns 2,3,4"},
    {.text = "t,ax,ay,az,gx,gy,gz\n0,1,2,3,4,5,6\n", .says = "--columns 2,3,4"},
    {.text = "just words\n", .says = "f:1: no row of numbers"},
    {.text = SPACED "1 2 x3\n", .says = "f:5: \"x3\" in column 3 is not a number"},
    {.text = "1.5 2O 3\n" SPACED, .says = "f:1: \"2O\" in column 2"},
    {.text = "1 2\n" SPACED, .says = "f:1: the line has 2 fields where the others have 3"},
    {.text = SPACED "1 2", .says = "f:5: the line has 2 fields"},
    {.text = COMMAS "1,,3\n", .says = "f:5: column 2 is empty"},
    {.text = COMMAS "1,2,#N/A\n", .says = "f:5: \"#N/A\""},
    {.text = SPACED "Total: 4 points\n", .says = "f:5:"},
    {.text = "1.5;2;3\n1,234;2;3\n", .says = "one decimal mark"},
    {.text = "1,234\t2\t3\n12,500\t2\t3\n", .says = "decimals or thousands"},
    {.text = "x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5\n", .says = "3 names, but the rows have 6"},
    {.text = "id,x,y,z\n7,1,2,\n3,4,5,\n", .says = "4 names, but the rows have 3"},
    {.text = COMMAS "#DIV/0!,2,3\n", .says = "f:5: \"#DIV/0!\" in column 1"},
    {.text = "#N/A,2,3\n" COMMAS, .says = "f:1: \"#N/A\" in column 1"},
    {.text = ROWS(" ", " ", " 0.5", "\n"), .says = "--columns"},
    {.text = "1 2 3 4\n5 6 7 8\n9 1 2 3\n", .says = "--transposed"},
    {.text = "A 1 2 3\nB 4 5 6\nC 7 8 9\nTotal 12 15 18\n",
     .says = "f:4: this looks like a row of totals"},
    {.text = "1 2\n3 4\n", .says = "flat scans are not supported"},
    {.text = "5\n" SPACED, .says = "promise 5 points, but it holds 4"},
    {.text = SPACED, .columns = "1,2,4", .says = "from 1 to 3"},
    {.text = SPACED, .columns = "x,y,z", .says = "no column is named \"x\""},
    {.text = PLY_HEAD "end_header\n1 2 3\n4 5 6\n7 8 9\n", .says = "cut short"},
    {.text = PLY_HEAD "end_header\n" SPACED "1 2 3\n", .says = "more data follows"},
    {.text = PLY_HEAD "element face 9999999999999\nproperty list uchar int v\nend_header\n" SPACED,
     .says = "cut short"},
    {.text = PLY_HEAD "property quad w\nend_header\n", .says = "f:7: \"quad\" is not a PLY type"},
    {.text = PLY_HEAD, .says = "no end_header"},
    {.text = PCD_HEAD "POINTS 5\nDATA ascii\n" SPACED, .says = "WIDTH x HEIGHT is 4"},
    {.text = "FIELDS x y z\nPOINTS 999999999\nDATA binary\nabc", .says = "cut short"},
    {.text = "FIELDS a b c\nPOINTS 4\nDATA ascii\n" SPACED, .says = "no x, y and z"},
};

/* From a block of just that size, so that a sanitizer sees a read past its end. */
static bool parse(request_t request, const void *bytes, size_t size, table_t *table)
{
    char *copy = malloc(size + !size);
    ck_assert_ptr_nonnull(copy);
    request.path = request.path ? request.path : "f";
    bool accepted = parse_table(&request, memcpy(copy, bytes, size), size, table);
    free(copy);
    return accepted;
}

static void assert_points(request_t request, const void *bytes, size_t size)
{
    table_t table;
    request.wanted = 3;
    bool accepted = parse(request, bytes, size, &table);
    ck_assert_msg(accepted, "%s", table.error);
    ck_assert_uint_eq(table.rows, 4);
    for (size_t i = 0; i < 12; i++)
        ck_assert_double_eq(table_get(&table, i / 3, i % 3), POINTS[i / 3][i % 3]);
    table_free(&table);
}

static void assert_refused(request_t request, const void *bytes, size_t size, const char *says)
{
    table_t table;
    ck_assert(!parse(request, bytes, size, &table));
    assert_contains(table.error, says);
    ck_assert_uint_le(table.room, 1024);
    table_free(&table);
}

START_TEST(text_sample)
{
    const sample_t *sample = &SAMPLES[_i];
    request_t request = {.wanted = 3, .columns = sample->columns};
    if (sample->says)
        assert_refused(request, sample->text, strlen(sample->text), sample->says);
    else
        assert_points(request, sample->text, strlen(sample->text));
}
END_TEST

START_TEST(named_pairs_find_their_sides)
{
    static const char *const headers[] = {"x2,y2,z2,x1,y1,z1",
                                          "target_x,target_y,target_z,source_x,source_y,source_z",
                                          "x',y',z',x,y,z",
                                          "X_dst,Y_dst,Z_dst,X_src,Y_src,Z_src",
                                          "tx,ty,tz,sx,sy,sz",
                                          "x_new,y_new,z_new,x_old,y_old,z_old",
                                          "Ref.x,Ref.y,Ref.z,Aligned.x,Aligned.y,Aligned.z",
                                          "E2,N2,H2,E1,N1,H1"};
    for (int i = 0; i < LENGTH(headers); i++) {
        char text[128];
        table_t table;
        int size = snprintf(text, sizeof text, "%s\n4,5,6,1,2,3\n", headers[i]);
        ck_assert(parse((request_t){.wanted = 6}, text, (size_t)size, &table));
        for (size_t k = 0; k < 6; k++)
            ck_assert_double_eq(table_get(&table, 0, k), (double)k + 1);
        table_free(&table);
    }
    const char cloud[] = "x y z nx ny nz\n1 2 3 0 0 1\n";
    assert_refused((request_t){.wanted = 6}, cloud, strlen(cloud), "pairs need two");
}
END_TEST

START_TEST(point_numbers_are_not_taken_for_x)
{
    const char text[] = "17 1.5 -2 3\n4 4 5.25 -6\n9 7 8 0.125\n12 -1 0.5 2\n";
    assert_refused((request_t){.path = "f.xyz", .wanted = 3}, text, strlen(text),
                   "--columns 2,3,4");
    table_t table;
    ck_assert(parse((request_t){.wanted = 3, .keep_names = true, .has_names = true}, text,
                    strlen(text), &table));
    ck_assert_mem_eq(table.names,
                     "17\0"
                     "4\0"
                     "9\0"
                     "12",
                     10);
    ck_assert_str_eq(table.choice[0], "2, 3, 4");
    table_free(&table);
}
END_TEST

START_TEST(index_files)
{
    static const char *const texts[] = {
        "5,\n6,\n7,1\n",       "target_idx,source_idx\n,5\n,6\n1,7\n",
        "5,,\n6,,\n7,1,0.5\n", "score;dst;src\n0;;5\n0;;6\n0.5;1;7\n",
        "5\t\n6\t\n7\t1\n",    "5 nan 0.1\n6 nan 0.2\n7 1 0.9\n"};
    for (int i = 0; i < LENGTH(texts); i++) {
        table_t table;
        bool accepted = parse((request_t){.wanted = 2}, texts[i], strlen(texts[i]), &table);
        ck_assert_msg(accepted && table.rows == 3, "sample %d: %s", i, table.error);
        for (size_t row = 0; row < 3; row++)
            ck_assert_double_eq(table_get(&table, row, 0), 5 + (double)row);
        ck_assert(isnan(table_get(&table, 0, 1)) && table_get(&table, 2, 1) == 1);
        table_free(&table);
    }
}
END_TEST

START_TEST(a_point_in_each_column)
{
    const char narrow[] = "1.5,4,7,-1\n-2,5.25,8,0.5\n3,-6,0.125,2\n";
    const char wide[] = "1 2 3 4 5 6 7 8\n0 0 0 0 0 0 0 9\n0 0 0 0 0 0 0 10\n";
    assert_points((request_t){.transposed = true}, narrow, strlen(narrow));
    table_t table;
    ck_assert(parse((request_t){.wanted = 3}, wide, strlen(wide), &table));
    ck_assert(table.rows == 8 && table_get(&table, 7, 0) == 8 && table_get(&table, 7, 2) == 10);
    table_free(&table);
}
END_TEST

START_TEST(thousands_separators_before_a_decimal_mark)
{
    static const char *const rows[] = {"\"-5,648,349.25\",1,2", "-5.648.349,25;1;2",
                                       "-5\xc2\xa0"
                                       "648\xc2\xa0"
                                       "349,25\t1\t2",
                                       "-5'648'349.25 1 2"};
    for (int i = 0; i < LENGTH(rows); i++) {
        table_t table;
        ck_assert(parse((request_t){.wanted = 3}, rows[i], strlen(rows[i]), &table));
        ck_assert_double_eq(table_get(&table, 0, 0), -5648349.25);
        table_free(&table);
    }
}
END_TEST

START_TEST(wide_encodings)
{
    const char text[] = "x\ty\tz\r\n" ROWS("\t", "\t", "", "\r\n");
    for (size_t form = 0; form < 4; form++) {
        size_t big = form % 2, mark = form / 2;
        unsigned char wide[2 * sizeof text] = {0};
        wide[big] = mark ? 0xff : 0, wide[!big] = mark ? 0xfe : 0;
        for (size_t i = 0; text[i]; i++)
            wide[2 * (i + mark) + big] = (unsigned char)text[i];
        assert_points((request_t){0}, wide, 2 * (strlen(text) + mark));
        assert_refused((request_t){.wanted = 3}, wide, 2 * (strlen(text) + mark) - 1, "cut short");
    }
}
END_TEST

typedef struct {
    char bytes[1024];
    size_t size;
} file_t;

static void put_text(file_t *file, const char *text)
{
    file->size +=
        (size_t)snprintf(file->bytes + file->size, sizeof file->bytes - file->size, "%s", text);
}

static void put(file_t *file, double value, scalar_t scalar)
{
    float narrow = (float)value;
    uint32_t narrow_bits = 0;
    uint64_t bits = 0;
    memcpy(&narrow_bits, &narrow, sizeof narrow);
    memcpy(&bits, &value, sizeof value);
    bits = scalar.kind != 'f' ? (uint64_t)(int64_t)value : scalar.size == 4 ? narrow_bits : bits;
    for (size_t i = 0; i < scalar.size; i++)
        file->bytes[file->size++] =
            (char)(bits >> 8 * (scalar.big_endian ? scalar.size - 1 - i : i));
}

/* It is read right, and every shorter file is refused. */
static void assert_whole_file_only(request_t request, const file_t *file)
{
    assert_points(request, file->bytes, file->size);
    request.wanted = 3;
    for (size_t size = 0; size < file->size; size++)
        assert_refused(request, file->bytes, size, "f:");
}

START_TEST(npy_in_either_order_and_endianness)
{
    bool big = _i & 1, fortran = _i & 2, transposed = _i & 4;
    scalar_t scalar = {'f', _i & 8 ? 8 : 4, big};
    char header[128];
    file_t file = {"\x93NUMPY\x01", 8};
    put(&file,
        snprintf(header, sizeof header,
                 "{'descr': '%cf%zu', 'fortran_order': %s, 'shape': (%s), }\n", big ? '>' : '<',
                 scalar.size, fortran ? "True" : "False", transposed ? "3, 4" : "4, 3"),
        (scalar_t){'u', 2, false});
    put_text(&file, header);
    for (size_t i = 0; i < 12; i++)
        put(&file, fortran != transposed ? POINTS[i % 4][i / 4] : POINTS[i / 3][i % 3], scalar);
    assert_whole_file_only((request_t){.transposed = transposed}, &file);
}
END_TEST

static file_t npy_file(const char *descr, const char *shape)
{
    char header[256];
    file_t file = {"\x93NUMPY\x01", 8};
    put(&file,
        snprintf(header, sizeof header, "{'descr': %s, 'fortran_order': False, 'shape': (%s), }\n",
                 descr, shape),
        (scalar_t){'u', 2, false});
    put_text(&file, header);
    return file;
}

START_TEST(npy_of_halves_and_of_records)
{
    static const uint16_t halves[] = {0x3e00, 0xc000, 0x4200, 0x4400, 0x4540, 0xc600,
                                      0x4700, 0x4800, 0x3000, 0xbc00, 0x3800, 0x4000};
    file_t file = npy_file("'<f2'", "4, 3");
    for (int i = 0; i < LENGTH(halves); i++)
        put(&file, halves[i], (scalar_t){'u', 2, false});
    assert_whole_file_only((request_t){0}, &file);
    ck_assert_double_eq(scalar_at("\x01\x00", (scalar_t){'f', 2, false}), 0x1p-24);
    ck_assert(isnan(scalar_at("\x01\x7c", (scalar_t){'f', 2, false})));

    file = npy_file(_i ? "[('shape', '<U1'), ('x', '>f8'), ('y', '>f8'), ('z', '>f8')]"
                       : "[('rgba', '|u1', (4,)), ('xyz', '>f8', (3,))]",
                    "4,");
    for (size_t i = 0; i < 16; i++)
        put(&file, i % 4 ? POINTS[i / 4][i % 4 - 1] : 9, (scalar_t){'f', i % 4 ? 8 : 4, true});
    assert_whole_file_only((request_t){0}, &file);
}
END_TEST

START_TEST(a_kitti_scan)
{
    file_t file = {0};
    for (size_t i = 0; i < 16; i++)
        put(&file, i % 4 < 3 ? POINTS[i / 4][i % 4] : 0.5, (scalar_t){'f', 4, false});
    request_t request = {.path = "000001.bin", .wanted = 3};
    assert_points(request, file.bytes, file.size);
    assert_points(request, SPACED, strlen(SPACED));
    assert_refused(request, file.bytes, file.size - 4, "no multiple of 16");
    assert_refused(request, file.bytes + 4, file.size - 16, "reflectance -1");
}
END_TEST

START_TEST(binary_ply_with_faces_first_and_mixed_types)
{
    file_t file = {0};
    put_text(&file, _i ? "ply\r\nformat binary_big_endian 1.0\r\n"
                       : "ply\nformat binary_little_endian 1.0\n");
    put_text(&file,
             "element face 1\nproperty list uchar int v\nelement vertex 4\nproperty double z\n"
             "property short s\nproperty float x\nproperty float32 y\nend_header\n");
    put(&file, 2, (scalar_t){'u', 1, _i});
    put(&file, 0, (scalar_t){'u', 8, _i});
    for (int i = 0; i < 4; i++) {
        put(&file, POINTS[i][2], (scalar_t){'f', 8, _i});
        put(&file, -7, (scalar_t){'i', 2, _i});
        put(&file, POINTS[i][0], (scalar_t){'f', 4, _i});
        put(&file, POINTS[i][1], (scalar_t){'f', 4, _i});
    }
    assert_whole_file_only((request_t){0}, &file);
    ck_assert_double_eq(scalar_at(file.bytes + file.size - 10, (scalar_t){'i', 2, _i}), -7);
}
END_TEST

START_TEST(binary_and_compressed_pcd)
{
    file_t file = {0}, data = {0};
    put_text(&file, "FIELDS rgb x y z\nSIZE 1 4 4 8\nTYPE U F F F\nCOUNT 2 1 1 1\nPOINTS 4\nDATA ");
    put_text(&file, _i ? "binary_compressed\n" : "binary\n");
    for (size_t i = 0; i < 16; i++) {
        size_t field = _i ? i / 4 : i % 4, row = _i ? i % 4 : i / 4;
        put(_i ? &data : &file, field ? POINTS[row][field - 1] : 9,
            (scalar_t){field ? 'f' : 'u',
                       field == 3 ? 8
                       : field    ? 4
                                  : 2,
                       false});
    }
    if (_i) {
        unsigned packed =
            lzf_compress(data.bytes, (unsigned)data.size, file.bytes + file.size + 8, 512);
        put(&file, packed, (scalar_t){'u', 4, false});
        put(&file, (double)data.size, (scalar_t){'u', 4, false});
        file.size += packed;
    }
    assert_whole_file_only((request_t){0}, &file);
}
END_TEST

START_TEST(an_endless_line_is_refused)
{
    char *digits = memset(block_of(MAX_LINE_BYTES + 2, 1), '1', MAX_LINE_BYTES + 2);
    assert_refused((request_t){.wanted = 3}, digits, MAX_LINE_BYTES + 2, "limit of 64 MiB");
}
END_TEST

START_TEST(numbers_parse_to_the_same_bits_as_strtod)
{
    random_t random = {1};
    int wrong = 0;
    for (int i = 0; i < 200000; i++) {
        char text[64];
        double value = 0;
        int length = snprintf(text, sizeof text, "%.*e", i % 22,
                              (random_uniform(&random) - 0.5) * pow(10, i % 61 - 30));
        wrong +=
            !parse_number((text_t){text, text + length}, &value) || value != strtod(text, NULL);
    }
    ck_assert_int_eq(wrong, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_sample, 0, LENGTH(SAMPLES));
    tcase_add_test(tests, named_pairs_find_their_sides);
    tcase_add_test(tests, point_numbers_are_not_taken_for_x);
    tcase_add_test(tests, index_files);
    tcase_add_loop_test(tests, npy_of_halves_and_of_records, 0, 2);
    tcase_add_test(tests, a_kitti_scan);
    tcase_add_test(tests, a_point_in_each_column);
    tcase_add_test(tests, thousands_separators_before_a_decimal_mark);
    tcase_add_test(tests, wide_encodings);
    tcase_add_loop_test(tests, npy_in_either_order_and_endianness, 0, 16);
    tcase_add_loop_test(tests, binary_ply_with_faces_first_and_mixed_types, 0, 2);
    tcase_add_loop_test(tests, binary_and_compressed_pcd, 0, 2);
    tcase_add_test(tests, an_endless_line_is_refused);
    tcase_add_test(tests, numbers_parse_to_the_same_bits_as_strtod);
}
