/* A mesh becomes a scan of points that are spread evenly over its surface. */
#include <stdlib.h>

#include "input/rows.h"
#include "side.h"

/* The points: about 1/200 of a compact part's size apart, or more where the mesh has more detail.
 */
enum { FEWEST_DRAWN = 1 << 18, DRAWN_FOR_A_TRIANGLE = 4, MOST_DRAWN = 1 << 24 };

typedef struct {
    const aoresp_points *vertices;
    const uint32_t *triangles;
} mesh_t;

/* Twice the area, and 0 if a corner is not finite. */
static double corners_of(mesh_t mesh, size_t triangle, vec3 *corner, vec3 *edges)
{
    const uint32_t *at = mesh.triangles + 3 * triangle;
    *corner = point_at(mesh.vertices, at[0]);
    for (size_t k = 0; k < 2; k++)
        edges[k] = vec_sub(point_at(mesh.vertices, at[k + 1]), *corner);
    double area = vec_length(vec_cross(edges[0], edges[1]));
    return isfinite(area) ? area : 0;
}

/* Also sets the scan's offset to a corner of the largest triangle, and counts what it skips. */
static double measure_mesh(side_t *side, mesh_t mesh, size_t count)
{
    double total = 0, largest = 0;
    for (size_t i = 0; i < 3 * count; i++)
        if (mesh.triangles[i] >= mesh.vertices->count)
            return aoresp__fail(
                device_of(side)->fault, AORESP_ERROR_ARGUMENT,
                "triangle %zu of the %s has the index %u, but there are %zu points, "
                "which count from 0",
                i / 3, side->name, mesh.triangles[i], mesh.vertices->count);
    for (size_t row = 0; row < mesh.vertices->count; row++) {
        vec3 p = point_at(mesh.vertices, row);
        side->scan->skipped += !(isfinite(p.x) && isfinite(p.y) && isfinite(p.z));
    }
    for (size_t t = 0; t < count; t++) {
        vec3 corner, edges[2];
        double area = corners_of(mesh, t, &corner, edges);
        side->scan->offset = area > largest ? corner : side->scan->offset;
        total += area, largest = higher(area, largest);
    }
    if (!(total > 1e-60 && total < 1e60))
        return aoresp__fail(device_of(side)->fault, AORESP_ERROR_ARGUMENT,
                            "the triangles of the %s have an area of %g: check their indices and "
                            "units, or give only its points",
                            side->name, total / 2);
    return total;
}

bool aoresp__draw_mesh(side_t *side, const aoresp_points *vertices, const uint32_t *triangles,
                       size_t count)
{
    device_t *device = device_of(side);
    aoresp_scan *scan = side->scan;
    mesh_t mesh = {vertices, triangles};
    size_t drawn = larger(smaller(count, MOST_DRAWN / DRAWN_FOR_A_TRIANGLE) * DRAWN_FOR_A_TRIANGLE,
                          FEWEST_DRAWN),
           bytes = 3 * sizeof(float) * drawn, used = 0;
    double total = measure_mesh(side, mesh, count), area = 0;
    void *block = NULL;
    if (failed(device->fault) || !aoresp__resize(device->fault, &scan->own_points, bytes) ||
        !aoresp__resize(device->fault, &block, smaller(count, drawn) * sizeof(facet_t)))
        return false;
    facet_t *facets = block;
    for (size_t t = 0, end = 0; t < count; t++) {
        vec3 corner, edges[2];
        area += corners_of(mesh, t, &corner, edges);
        if ((size_t)(area / total * (double)drawn + 0.5) == end)
            continue;
        facets[used].end = (uint32_t)(end = (size_t)(area / total * (double)drawn + 0.5));
        vec_store_floats(vec_sub(corner, scan->offset), facets[used].corner);
        vec_store_floats(edges[0], facets[used].edges[0]);
        vec_store_floats(edges[1], facets[used++].edges[1]);
    }
    aoresp__reserve(device, &side->spots, used * sizeof *facets);
    aoresp__reserve(device, &side->sums, bytes);
    aoresp__write(device, &side->spots, facets, used * sizeof *facets);
    SHARE(device, KERNEL_DRAW_MESH, blocks_of(drawn, PART_ROWS), 5.0 * (double)drawn,
          ARG_BUFFER(side->spots), ARG_UINT(used), ARG_UINT(drawn), ARG_BUFFER(side->sums));
    aoresp__read(device, &side->sums, 0, scan->own_points, bytes);
    aoresp__wait(device);
    free(facets);
    scan->points = (aoresp_points){.size = sizeof scan->points,
                                   .data = scan->own_points,
                                   .count = drawn,
                                   .row_stride = 3 * sizeof(float),
                                   .axis_stride = sizeof(float)};
    scan->is_mesh = true;
    return !failed(device->fault);
}
