/* A libFuzzer target for the reader that FUZZ_FORMAT names. The format's
 * magic bytes are put in front of each input, so that every mutation reaches its reader. The last
 * byte of an input chooses the request. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "read/read.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *magic(void)
{
    static const char *const formats[][2] = {
        {"text", ""},      {"npy", "\x93NUMPY"}, {"ply", "ply\n"}, {"pcd", "FIELDS "},
        {"stl", "solid "}, {"obj", "v 0 0 0\n"}, {"las", "LASF"}};
    const char *name = getenv("FUZZ_FORMAT");
    for (size_t i = 0; name && i < sizeof formats / sizeof *formats; i++)
        if (strcmp(name, formats[i][0]) == 0)
            return formats[i][1];
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const request_t requests[] = {
        {.path = "f", .wanted = 3, .keep_names = true, .keep_faces = true},
        {.path = "f", .wanted = 6},
        {.path = "f.xyz", .wanted = 3},
        {.path = "f", .wanted = 3, .transposed = true},
        {.path = "f", .wanted = 3, .columns = "z,2,x"},
        {.path = "f", .wanted = 6, .columns = "1,2,3,3,2,1"},
        {.path = "f", .wanted = 2, .keep_lines = true},
        {.path = "f", .wanted = 1, .keep_lines = true},
        {.path = "f", .wanted = 3, .keep_names = true, .has_names = true},
        {.path = "f.bin", .wanted = 3},
        {.path = "f.stl", .wanted = 3, .keep_faces = true},
        {.path = "f.obj", .wanted = 3, .keep_faces = true},
        {.path = "f", .wanted = 4},
    };
    const char *start = magic();
    size_t length = strlen(start);
    char *file = size ? malloc(length + size) : NULL;
    if (!file)
        return 0;
    for (size_t i = 0; i < length + size; i++)
        file[i] = (char)(i < length ? start[i] : data[i - length]);

    table_t table;
    bool accepted = parse_table(&requests[data[size - 1] % (sizeof requests / sizeof *requests)],
                                file, length + size, &table);
    /* It has rows or a reason, never both, and no more rows than the file could hold. */
    if (accepted == (table.error[0] != '\0') || (accepted && table.rows == 0) ||
        table.room > 100 * size + 1024)
        abort();
    for (size_t i = 0; accepted && i < table.rows * table.wanted; i++)
        table_get(&table, i / table.wanted, i % table.wanted);
    for (size_t i = 0; accepted && i < 3 * table.triangle_count; i++)
        if (table.triangles[i] >= table.rows)
            abort();
    size_t names = 0;
    for (size_t i = 0; i < table.name_bytes; i++)
        names += table.names[i] == '\0';
    if (accepted && table.names && names != table.rows)
        abort();
    table_free(&table);
    free(file);
    return 0;
}
