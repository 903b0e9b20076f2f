/* Scans seen from afar, as a panel of a picture. */
#ifndef AORESP_TOOLS_VIEW_H
#define AORESP_TOOLS_VIEW_H

#include "canvas.h"
#include "placed.h"

enum { VIEW_POINTS = 240000, VIEW_PIXELS = 1 << 20 };

typedef struct {
    int left, top, width, height; /* with at most VIEW_PIXELS */
} panel_t;

/* It is large, so allocate it. */
typedef struct {
    size_t count;
    vec3 points[VIEW_POINTS];
    colour_t colours[VIEW_POINTS];
    mat3 camera;       /* the rows are right, down and away */
    vec3 origin, zoom; /* from the camera's frame to pixels, and to depths from 0 in front to 1 */
    double values[VIEW_POINTS];
    float depths[VIEW_PIXELS];
} view_t;

/* Adds up to `most` points of a scan, or of a mesh's surface. */
void add_to_view(view_t *view, const placed_t *scan, size_t most);

/* The median of the points from `first` on. */
vec3 middle_of_view(view_t *view, size_t first);

/* Looks at the widest plane of the points from `first` on, from `tilt` radians off straight above.
 */
void aim_view(view_t *view, size_t first, double tilt);

/* Fits all but the strays to the panel, and draws them. */
void draw_view(canvas_t *canvas, view_t *view, panel_t panel);

/* Where the last drawing put a point, and its depth. */
vec3 seen_at(const view_t *view, vec3 point);

#endif
