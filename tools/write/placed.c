#include "placed.h"

#include <stdlib.h>

#include "output.h"

static vec3 row_of(const table_t *table, size_t row)
{
    return (vec3){table_get(table, row, 0), table_get(table, row, 1), table_get(table, row, 2)};
}

vec3 placed_point(const placed_t *scan, size_t row)
{
    const aoresp_model *m = scan->model;
    vec3 p = row_of(scan->table, row);
    return m ? vec_add(vec_scale(mat_apply(rotation_of(m), p), m->scale), vec_of(m->translation))
             : p;
}

static bool is_whole(const table_t *table, const uint32_t *corners)
{
    return is_finite_point(row_of(table, corners[0])) &&
           is_finite_point(row_of(table, corners[1])) && is_finite_point(row_of(table, corners[2]));
}

void count_for_ply(const table_t *table, ply_counts_t *counts)
{
    for (size_t row = 0; row < table->rows; row++)
        counts->vertices += is_finite_point(row_of(table, row));
    for (size_t t = 0; t < table->triangle_count; t++)
        counts->faces += is_whole(table, table->triangles + 3 * t);
}

void put_placed_header(FILE *stream, ply_counts_t counts, bool has_indices)
{
    char faces[96] = "", properties[256];
    if (counts.faces)
        snprintf(faces, sizeof faces, "element face %zu\nproperty list uchar uint vertex_indices\n",
                 counts.faces);
    snprintf(properties, sizeof properties,
             "property double x\nproperty double y\nproperty double z\n"
             "property uchar red\nproperty uchar green\nproperty uchar blue\n%s%s",
             has_indices ? "property int scan\n" : "", faces);
    write_ply_header(stream, counts.vertices, properties);
}

void put_placed_vertices(FILE *stream, const placed_t *scan, const int32_t *index)
{
    for (size_t row = 0; row < scan->table->rows && !ferror(stream); row++) {
        if (!is_finite_point(row_of(scan->table, row)))
            continue;
        vec3 p = placed_point(scan, row);
        fwrite(&p, sizeof p, 1, stream);
        fwrite(&scan->colour, sizeof scan->colour, 1, stream);
        if (index)
            fwrite(index, sizeof *index, 1, stream);
    }
}

bool put_placed_faces(FILE *stream, const table_t *table, size_t first)
{
    uint32_t *numbers = table->triangles ? malloc(table->rows * sizeof *numbers) : NULL;
    if (!numbers)
        return !table->triangles;
    for (size_t row = 0; row < table->rows; row++) {
        numbers[row] = (uint32_t)first;
        first += is_finite_point(row_of(table, row));
    }
    for (size_t t = 0; t < table->triangle_count && !ferror(stream); t++) {
        const uint32_t *at = table->triangles + 3 * t;
        if (is_whole(table, at) && fputc(3, stream) != EOF)
            fwrite((uint32_t[]){numbers[at[0]], numbers[at[1]], numbers[at[2]]}, sizeof *numbers, 3,
                   stream);
    }
    free(numbers);
    return true;
}
