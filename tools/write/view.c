#include "view.h"

#include "base/eigen.h"
#include "input/extent.h"

static const mat3 AXES = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

static void add_point(view_t *view, vec3 point, colour_t colour)
{
    if (view->count < VIEW_POINTS && is_finite_point(point))
        view->points[view->count] = point, view->colours[view->count++] = colour;
}

/* Twice the area, and 0 if a corner is not finite. */
static double triangle_of(const placed_t *scan, size_t triangle, vec3 *corners)
{
    for (size_t k = 0; k < 3; k++)
        corners[k] = placed_point(scan, scan->table->triangles[3 * triangle + k]);
    double area =
        vec_length(vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0])));
    return isfinite(area) ? area : 0;
}

static void add_surface(view_t *view, const placed_t *scan, size_t most)
{
    random_t random = {0};
    vec3 c[3];
    double total = 0, passed = 0;
    for (size_t t = 0; t < scan->table->triangle_count; t++)
        total += triangle_of(scan, t, c);
    for (size_t t = 0, drawn = 0; t < scan->table->triangle_count; t++) {
        passed += triangle_of(scan, t, c);
        for (; (double)drawn + 0.5 < passed / total * (double)most; drawn++) {
            double along = sqrt(random_uniform(&random)), across = random_uniform(&random);
            vec3 end = vec_add(vec_scale(c[1], across), vec_scale(c[2], 1 - across));
            add_point(view, vec_add(vec_scale(c[0], 1 - along), vec_scale(end, along)),
                      scan->colour);
        }
    }
}

void add_to_view(view_t *view, const placed_t *scan, size_t most)
{
    if (scan->table->triangles) {
        add_surface(view, scan, most);
        return;
    }
    for (size_t row = 0; row < scan->table->rows; row += blocks_of(scan->table->rows, most))
        add_point(view, placed_point(scan, row), scan->colour);
}

/* Along a direction, the value that this share of the points from `first` on lie below. */
static double quantile(view_t *view, size_t first, vec3 direction, double share)
{
    size_t count = view->count - first;
    for (size_t i = 0; i < count; i++)
        view->values[i] = vec_dot(view->points[first + i], direction);
    return count ? aoresp__nth_least(view->values, count, (size_t)(share * (double)count)) : 0;
}

vec3 middle_of_view(view_t *view, size_t first)
{
    return (vec3){quantile(view, first, AXES.row[0], 0.5), quantile(view, first, AXES.row[1], 0.5),
                  quantile(view, first, AXES.row[2], 0.5)};
}

void aim_view(view_t *view, size_t first, double tilt)
{
    vec3 centre = middle_of_view(view, first);
    mat3 moment = mat_scale(AXES, 1e-9);
    for (size_t i = first; i < view->count; i++) { /* directions, which strays cannot sway */
        vec3 d = vec_sub(view->points[i], centre);
        if (vec_length(d) > 0)
            moment = mat_add(moment, mat_outer(vec_direction(d), vec_direction(d)));
    }
    vec3 right = aoresp__main_axis(moment), up = aoresp__main_axis(mat_inverse(moment));
    up = vec_unit(vec_sub(up, vec_scale(right, vec_dot(up, right))));
    /* Things stand on the ground, so the points reach further up than down. */
    if (quantile(view, first, up, 0.95) + quantile(view, first, up, 0.05) < 2 * vec_dot(centre, up))
        up = vec_scale(up, -1);
    vec3 away = vec_add(vec_scale(up, -cos(tilt)), vec_scale(vec_cross(up, right), sin(tilt)));
    view->camera = isfinite(vec_norm(away)) ? (mat3){{right, vec_cross(away, right), away}} : AXES;
}

vec3 seen_at(const view_t *view, vec3 point)
{
    vec3 p = vec_sub(mat_apply(view->camera, point), view->origin);
    return (vec3){p.x * view->zoom.x, p.y * view->zoom.y, p.z * view->zoom.z};
}

static void fit_to_panel(view_t *view, panel_t panel)
{
    const double stray = 0.01, filled = 0.8;
    double low[3], size[3];
    for (size_t k = 0; k < 3; k++) {
        low[k] = quantile(view, 0, view->camera.row[k], stray);
        size[k] = higher(quantile(view, 0, view->camera.row[k], 1 - stray) - low[k], 1e-300);
    }
    double zoom = filled * lower(panel.width / size[0], panel.height / size[1]);
    view->zoom = (vec3){zoom, zoom, 1 / size[2]};
    view->origin = (vec3){low[0] + size[0] / 2 - (panel.left + panel.width / 2.0) / zoom,
                          low[1] + size[1] / 2 - (panel.top + panel.height / 2.0) / zoom, low[2]};
}

void draw_view(canvas_t *canvas, view_t *view, panel_t panel)
{
    fit_to_panel(view, panel);
    for (size_t i = 0; i < VIEW_PIXELS; i++)
        view->depths[i] = INFINITY;
    for (size_t i = 0; i < view->count; i++) {
        vec3 p = seen_at(view, view->points[i]);
        double x = p.x - panel.left, y = p.y - panel.top;
        if (!(x >= 0 && x < panel.width && y >= 0 && y < panel.height))
            continue;
        float *depth = &view->depths[(int)y * panel.width + (int)x], own = (float)clamp(p.z, 0, 1);
        if (own < *depth)
            paint(
                canvas, (int)p.x, (int)p.y,
                mix_colours(mix_colours(view->colours[i], INK, 0.45 * (1 - own)), PAPER, 0.3 * own),
                1);
        *depth = fminf(own, *depth);
    }
}
