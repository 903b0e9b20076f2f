#include "scans.h"

#include <stdlib.h>

#include "base/eigen.h"
#include "canvas.h"
#include "input/extent.h"
#include "input/rows.h"
#include "output.h"

enum { PANEL = 600, TOP = 80, HEIGHT = TOP + 520, MOST_DRAWN = 60000 };

/* Two of Okabe and Ito's colours, which stay apart for colour-blind readers. */
static const colour_t COLOURS[2] = {{230, 159, 0}, {0, 114, 178}};

static aoresp_points side_of_answer(const answer_t *answer, size_t side)
{
    aoresp_points points = side == SOURCE ? answer->input->source : answer->input->target;
    points.axis_stride = (ptrdiff_t)number_bytes(&points);
    return points;
}

/* `model` may be NULL. */
static vec3 placed(const aoresp_points *points, size_t row, const aoresp_model *model)
{
    vec3 p = point_at(points, row);
    return model ? vec_add(mat_apply(rotation_of(model), p), vec_of(model->translation)) : p;
}

bool put_merged_ply(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    write_ply_header(stream, a->input->source.count + a->input->target.count,
                     "property double x\nproperty double y\nproperty double z\n"
                     "property uchar red\nproperty uchar green\nproperty uchar blue\n");
    for (size_t side = 0; side < 2; side++) {
        aoresp_points points = side_of_answer(a, side);
        for (size_t row = 0; row < points.count && !ferror(stream); row++) {
            vec3 p = placed(&points, row, side == SOURCE ? aoresp_get_model(a->context, 0) : NULL);
            fwrite(&p, sizeof p, 1, stream);
            fwrite(&COLOURS[side], sizeof *COLOURS, 1, stream);
        }
    }
    return true;
}

/* Points to draw, which are in pixels once they are fitted to a panel. */
typedef struct {
    vec3 points[2 * MOST_DRAWN];
    size_t count, sources;
    double values[2 * MOST_DRAWN];
    float depths[PANEL * HEIGHT];
} view_t;

static void take_points(view_t *view, const answer_t *answer, const aoresp_model *model)
{
    view->count = 0;
    for (size_t side = 0; side < 2; side++) {
        aoresp_points points = side_of_answer(answer, side);
        view->sources = view->count;
        for (size_t row = 0; row < points.count; row += blocks_of(points.count, MOST_DRAWN)) {
            vec3 p = view->points[view->count] =
                placed(&points, row, side == SOURCE ? model : NULL);
            view->count += isfinite(p.x + p.y + p.z) != 0;
        }
    }
}

/* Along a direction, the value that this share of the points from `first` on lie below. */
static double quantile(view_t *view, size_t first, vec3 direction, double share)
{
    size_t count = view->count - first;
    for (size_t i = 0; i < count; i++)
        view->values[i] = vec_dot(view->points[first + i], direction);
    return count ? aoresp__nth_least(view->values, count, (size_t)(share * (double)count)) : 0;
}

/* From obliquely above the target's widest plane. The rows are right, down and away. */
static mat3 choose_camera(view_t *view)
{
    const double tilt = 0.6;
    const mat3 axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    vec3 centre = {quantile(view, view->sources, axes.row[0], 0.5),
                   quantile(view, view->sources, axes.row[1], 0.5),
                   quantile(view, view->sources, axes.row[2], 0.5)};
    mat3 moment = mat_scale(axes, 1e-9);
    for (size_t i = view->sources; i < view->count;
         i++) { /* directions, which strays cannot sway */
        vec3 d = vec_sub(view->points[i], centre);
        if (vec_length(d) > 0)
            moment = mat_add(moment, mat_outer(vec_direction(d), vec_direction(d)));
    }
    vec3 right = aoresp__main_axis(moment), up = aoresp__main_axis(mat_inverse(moment));
    up = vec_unit(vec_sub(up, vec_scale(right, vec_dot(up, right))));
    /* Things stand on the ground, so the points reach further up than down. */
    if (quantile(view, view->sources, up, 0.95) + quantile(view, view->sources, up, 0.05) <
        2 * vec_dot(centre, up))
        up = vec_scale(up, -1);
    vec3 away = vec_add(vec_scale(up, -cos(tilt)), vec_scale(vec_cross(up, right), sin(tilt)));
    return isfinite(vec_norm(away)) ? (mat3){{right, vec_cross(away, right), away}} : axes;
}

/* x and y become pixels, and z runs from 0 in front to 1. */
static void fit_to_panel(view_t *view, mat3 camera)
{
    const double stray = 0.01, filled = 0.8;
    double low[3], size[3];
    for (size_t k = 0; k < 3; k++) {
        low[k] = quantile(view, 0, camera.row[k], stray);
        size[k] = higher(quantile(view, 0, camera.row[k], 1 - stray) - low[k], 1e-300);
    }
    double scale = filled * lower(PANEL / size[0], (HEIGHT - TOP) / size[1]);
    for (size_t i = 0; i < view->count; i++) {
        vec3 p = vec_sub(mat_apply(camera, view->points[i]), vec_of(low));
        view->points[i] = (vec3){PANEL / 2.0 + (p.x - size[0] / 2) * scale,
                                 (HEIGHT + TOP) / 2.0 + (p.y - size[1] / 2) * scale, p.z / size[2]};
    }
}

static void draw_points(canvas_t *canvas, view_t *view, int left)
{
    for (size_t i = 0; i < (size_t)PANEL * HEIGHT; i++)
        view->depths[i] = INFINITY;
    for (size_t i = 0; i < view->count; i++) {
        vec3 p = view->points[i];
        if (!(p.x >= 0 && p.x < PANEL && p.y >= TOP && p.y < HEIGHT))
            continue;
        float *depth = &view->depths[(size_t)p.y * PANEL + (size_t)p.x],
              own = (float)clamp(p.z, 0, 1);
        if (own < *depth)
            paint(canvas, left + (int)p.x, (int)p.y,
                  mix_colours(mix_colours(COLOURS[i >= view->sources], INK, 0.45 * (1 - own)),
                              PAPER, 0.3 * own),
                  1);
        *depth = fminf(own, *depth);
    }
}

static void draw_scans(canvas_t *canvas, const answer_t *answer, view_t *view)
{
    bool is_ok = answer->status == AORESP_OK;
    const aoresp_model *model =
        is_ok ? aoresp_get_model(answer->context, 0) : aoresp_get_best_guess(answer->context);
    char text[96];
    take_points(view, answer, NULL);
    mat3 camera = choose_camera(view);
    fit_to_panel(view, camera);
    draw_points(canvas, view, 0);
    take_points(view, answer, model);
    fit_to_panel(view, camera);
    draw_points(canvas, view, PANEL);
    snprintf(text, sizeof text, "%s: TURNED BY %.1f DEG", is_ok ? "AFTER" : "BEST GUESS",
             model->angle * 180 / PI);
    draw_text(canvas, (spot_t){PANEL / 2.0, 36}, ALIGN_CENTRE, 18, INK, "BEFORE");
    draw_text(canvas, (spot_t){1.5 * PANEL, 36}, ALIGN_CENTRE, 18, INK, text);
    draw_text(canvas, (spot_t){PANEL / 2.0 - 12, 64}, ALIGN_RIGHT, 12, COLOURS[SOURCE], "SOURCE");
    draw_text(canvas, (spot_t){PANEL / 2.0 + 12, 64}, ALIGN_LEFT, 12, COLOURS[TARGET], "TARGET");
    snprintf(text, sizeof text, "OVERLAP %.0f PER CENT", 100 * model->overlap);
    draw_text(canvas, (spot_t){1.5 * PANEL, 64}, ALIGN_CENTRE, 12, INK,
              is_ok ? text : "NO CONSENSUS");
}

bool put_scans_plot(FILE *stream, const void *answer)
{
    view_t *view = malloc(sizeof *view);
    canvas_t canvas = view ? new_canvas(2 * PANEL, HEIGHT) : (canvas_t){0};
    if (canvas.pixels)
        draw_scans(&canvas, answer, view);
    free(view);
    return finish_canvas(&canvas, stream);
}
