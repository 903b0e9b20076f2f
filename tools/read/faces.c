/* The faces of a mesh: polygons as a reader meets them, and triangles once all points are known. */
#include <math.h>
#include <stdlib.h>

#include "reader.h"

/* Cutting off ears takes cubic time at worst, and larger faces are all but always discs. */
enum { MOST_FOR_EARS = 256 };

static bool push(reader_t *reader, uint32_t word)
{
    faces_t *faces = &reader->faces;
    if (faces->count == faces->room) {
        size_t room = 2 * faces->room + 1024;
        uint32_t *grown = realloc(faces->words, room * sizeof *grown);
        if (!grown)
            return refuse_memory(reader);
        faces->words = grown, faces->room = room;
    }
    faces->words[faces->count++] = word;
    return true;
}

bool begin_face(reader_t *reader)
{
    reader->faces.open = reader->faces.count;
    reader->faces.faces++;
    return push(reader, 0);
}

bool add_corner(reader_t *reader, double row, double as_written)
{
    faces_t *faces = &reader->faces;
    if (!(row >= 0 && row < UINT32_MAX && row == floor(row)))
        return refuse(reader, "face %zu has the index %.15g, which is no point's", faces->faces,
                      as_written);
    if (row >= faces->highest.row)
        faces->highest = (corner_t){row, as_written, faces->faces, reader->line};
    faces->triangles += ++faces->words[faces->open] > 2;
    return push(reader, (uint32_t)row);
}

typedef struct {
    double x, y;
    uint32_t row;
} flat_t;

/* Into the plane of two axes that shows the face best, going anticlockwise. */
static void flatten(const table_t *table, const uint32_t *rows, size_t count, flat_t *out)
{
    double areas[3] = {0};
    size_t best = 0;
    for (size_t k = 0; k < 3; k++) {
        for (size_t i = 0; i < count; i++) {
            uint32_t a = rows[i], b = rows[(i + 1) % count];
            areas[k] += (table_get(table, a, k) - table_get(table, b, k)) *
                        (table_get(table, a, (k + 1) % 3) + table_get(table, b, (k + 1) % 3));
        }
        best = fabs(areas[k]) > fabs(areas[best]) ? k : best;
    }
    for (size_t i = 0; i < count; i++)
        out[i] = (flat_t){copysign(1, areas[best]) * table_get(table, rows[i], best),
                          table_get(table, rows[i], (best + 1) % 3), rows[i]};
}

static double bend(flat_t a, flat_t b, flat_t c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static bool is_ear(const flat_t *corners, size_t count, size_t at)
{
    flat_t a = corners[(at + count - 1) % count], b = corners[at], c = corners[(at + 1) % count];
    bool is_free = bend(a, b, c) > 0;
    for (size_t k = 2; is_free && k + 1 < count; k++) {
        flat_t p = corners[(at + k) % count];
        is_free = !(bend(a, b, p) > 0 && bend(b, c, p) > 0 && bend(c, a, p) >= 0);
    }
    return is_free;
}

/* A face may be concave, so it loses one ear at a time. One that has none loses any corner. */
static uint32_t *cut_face(const table_t *table, const uint32_t *rows, size_t count, uint32_t *out)
{
    flat_t corners[MOST_FOR_EARS];
    if (count <= 3 || count > MOST_FOR_EARS) {
        for (size_t k = 2; k < count; k++)
            *out++ = rows[0], *out++ = rows[k - 1], *out++ = rows[k];
        return out;
    }
    for (flatten(table, rows, count, corners); count > 2; count--) {
        size_t at = 0;
        while (at + 1 < count && !is_ear(corners, count, at))
            at++;
        for (size_t k = 0; k < 3; k++)
            *out++ = corners[(at + count - 1 + k) % count].row;
        memmove(corners + at, corners + at + 1, (count - at - 1) * sizeof *corners);
    }
    return out;
}

bool finish_faces(reader_t *reader)
{
    const faces_t *faces = &reader->faces;
    table_t *table = reader->table;
    if (faces->triangles == 0)
        return true;
    if (faces->highest.row >= (double)table->rows) {
        reader->line = faces->highest.line;
        return refuse(
            reader,
            "face %zu has the index %.15g, but there are only %zu points: the file is cut "
            "short or damaged",
            faces->highest.face, faces->highest.as_written, table->rows);
    }
    uint32_t *out = table->triangles = malloc(3 * faces->triangles * sizeof *out);
    if (!out)
        return refuse_memory(reader);
    table->triangle_count = faces->triangles;
    for (size_t at = 0; at < faces->count; at += 1 + faces->words[at])
        out = cut_face(table, faces->words + at + 1, faces->words[at], out);
    return true;
}
