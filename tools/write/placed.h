/* A scan from a file, with the place and the colour that it has in an output. */
#ifndef AORESP_TOOLS_PLACED_H
#define AORESP_TOOLS_PLACED_H

#include "canvas.h"
#include "common/scene.h"
#include "read/read.h"

typedef struct {
    const table_t *table;
    const aoresp_model *model; /* NULL leaves it where it is */
    colour_t colour;
} placed_t;

static inline bool is_finite_point(vec3 p)
{
    return isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
}

vec3 placed_point(const placed_t *scan, size_t row);

/* What one PLY holds of some scans. Rows that are not finite would spoil a viewer's bounds, so they
 * are left out, and their triangles with them. */
typedef struct {
    size_t vertices, faces;
} ply_counts_t;

void count_for_ply(const table_t *table, ply_counts_t *counts);

/* The header comes first, then all vertices, then all faces. `index` is NULL, or that of the scan.
 * `first` counts the vertices of the scans before. */
void put_placed_header(FILE *stream, ply_counts_t counts, bool has_indices);
void put_placed_vertices(FILE *stream, const placed_t *scan, const int32_t *index);
bool put_placed_faces(FILE *stream, const table_t *table, size_t first);

#endif
