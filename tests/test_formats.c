/* The readers of meshes and of LAS. */
#include "read/read.h"
#include "support.h"

static table_t table;

static bool parse(const char *path, const void *bytes, size_t size)
{
    table_free(&table);
    return parse_table(&(request_t){.path = path, .wanted = 3, .keep_faces = true}, bytes, size,
                       &table);
}

static double area_of_table(void)
{
    double area = 0;
    for (size_t t = 0; t < table.triangle_count; t++) {
        double c[3][3];
        for (size_t i = 0; i < 9; i++)
            c[i / 3][i % 3] = table_get(&table, table.triangles[3 * t + i / 3], i % 3);
        area += vec_norm(vec_cross(vec_sub(vec_of(c[1]), vec_of(c[0])),
                                   vec_sub(vec_of(c[2]), vec_of(c[0])))) /
                2;
    }
    return area;
}

#define FACET                                                                                      \
    "facet normal 0 0 1\n outer loop\n  vertex 0 0 0\n  vertex 2E0 0 0\n  vertex 0 3 0\n "         \
    "endloop\nendfacet\n"
#define SQUARE "v 0 0 0\nv 2 0 0\nv 2 2 0 1 0 0\nv 0 2 0\n"
#define PLY                                                                                        \
    "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float " \
    "z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n2 0 0\n2 2 "    \
    "0\n0 2 0\n"

START_TEST(meshes_in_text)
{
    static const struct {
        const char *path, *text;
        double area;
        const char *says; /* NULL if it is accepted */
    } cases[] = {{"f", "solid a b\n" FACET FACET "endsolid a b\nsolid\n" FACET "endsolid", 9, NULL},
                 {"f", SQUARE "vn 0 0 1\nf 1//1 2//1 3//1 4//1\n", 4, NULL},
                 {"f", "mtllib a.mtl\n" SQUARE "f -4/1 -3/1 \\\n -2/1 # half\n", 2, NULL},
                 {"f.obj", "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n",
                  3, NULL}, /* an L */
                 {"f.obj", SQUARE, 0, NULL},
                 {"f", PLY "4 0 1 2 3\n", 4, NULL},
                 {"f", "solid\n" FACET, 0, "without endsolid"},
                 {"f", "solid\nfacet\nvertex 1 2\n", 0, "f:3: a vertex needs three numbers"},
                 {"f", SQUARE "f 1 2 3\nf 1 2 5\nf 1 2 3\n", 0,
                  "f:6: face 2 has the index 5, but there are only 4"},
                 {"f", SQUARE "f 0 1 2\n", 0, "f:5: face 1 has the index 0"},
                 {"f", SQUARE "f 1 2", 0, "f:5: the face has fewer than three"},
                 {"f", PLY "3 0 1 4\n", 0, "face 1 has the index 4"},
                 {"f", PLY "3 0 1", 0, "f:14"}};
    for (int i = 0; i < LENGTH(cases); i++) {
        ck_assert_msg(parse(cases[i].path, cases[i].text, strlen(cases[i].text)) == !cases[i].says,
                      "%d: %s", i, table.error);
        if (cases[i].says)
            assert_contains(table.error, cases[i].says);
        else
            ck_assert_double_eq_tol(area_of_table(), cases[i].area, 1e-12);
    }
    table_free(&table);
}
END_TEST

static void put_whole(unsigned char *file, size_t at, uint64_t value, size_t size)
{
    for (size_t k = 0; k < size; k++)
        file[at + k] = (unsigned char)(value >> 8 * k);
}

static void put_double(unsigned char *file, size_t at, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    put_whole(file, at, bits, sizeof bits);
}

START_TEST(binary_stl_that_begins_like_text)
{
    const uint32_t two = 0x40000000; /* as a float */
    unsigned char file[84 + 2 * 50] = "solid part";
    put_whole(file, 80, 2, 4);
    for (size_t at = 84; at < sizeof file; at += 50)
        put_whole(file, at + 24, two, 4), put_whole(file, at + 40, two, 4);
    ck_assert_msg(parse("f", file, sizeof file), "%s", table.error);
    ck_assert_double_eq(area_of_table(), 4);
    ck_assert(!parse("f.STL", file, sizeof file - 9));
    assert_contains(table.error, "ends within facet 2");
    table_free(&table);
}
END_TEST

/* Two points, after a gap and with two extra bytes each. Returns the size. */
static size_t make_las(unsigned char *file, size_t minor, size_t format)
{
    static const size_t records[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    size_t header = minor < 3    ? 227
                    : minor == 3 ? 235
                                 : 375,
           first = header + 54, record = records[format] + 2;
    memset(file, 0, first + 2 * record);
    memcpy(file, "LASF", 5);
    file[24] = 1, file[25] = (unsigned char)minor, file[104] = (unsigned char)format;
    put_whole(file, 94, header, 2), put_whole(file, 96, first, 4), put_whole(file, 105, record, 2);
    put_whole(file, minor == 4 ? 247 : 107, 2, 4);
    for (size_t k = 0; k < 3; k++) {
        put_double(file, 131 + 8 * k, 0.001), put_double(file, 155 + 8 * k, 5.4e6 * (double)k);
        put_whole(file, first + record + 4 * k, (uint64_t)(-1234567 * (int64_t)(k + 1)), 4);
    }
    return first + 2 * record;
}

START_TEST(las_of_every_version_and_format)
{
    unsigned char file[1024];
    for (size_t kind = 0; kind < 55; kind++) {
        ck_assert_msg(parse("f", file, make_las(file, kind % 5, kind / 5)), "%s", table.error);
        ck_assert(table.rows == 2 && table.is_double && table_get(&table, 0, 2) == 10.8e6);
        ck_assert_double_eq_tol(table_get(&table, 1, 1), 5397530.866, 1e-8);
    }
    table_free(&table);
}
END_TEST

START_TEST(las_whose_header_lies)
{
    static const struct {
        size_t at, size;
        uint64_t value;
        const char *says;
    } lies[] = {{247, 8, UINT64_MAX, "the file holds 2"},
                {247, 8, 1, "correct its count"},
                {107, 4, 3, "two counts"},
                {96, 4, 1 << 30, "puts the points at byte"},
                {105, 2, 0, "format 6 needs 30"},
                {104, 1, 11, "only 0 to 10"},
                {24, 1, 2, "LAS 2.4"},
                {139, 8, 0, "gives y the scale 0"},
                {104, 1, 0x86, "LAZ"}};
    unsigned char file[1024];
    for (int i = 0; i < LENGTH(lies); i++) {
        size_t size = make_las(file, 4, 6);
        put_whole(file, lies[i].at, lies[i].value, lies[i].size);
        ck_assert(!parse("f", file, size));
        assert_contains(table.error, lies[i].says);
        ck_assert_uint_eq(table.room, 0);
    }
    for (size_t size = 6, whole = make_las(file, 4, 6); size < whole; size++)
        ck_assert(!parse("f", file, size));
    table_free(&table);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, meshes_in_text);
    tcase_add_test(tests, binary_stl_that_begins_like_text);
    tcase_add_test(tests, las_of_every_version_and_format);
    tcase_add_test(tests, las_whose_header_lies);
}
