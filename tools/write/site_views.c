#include <stdlib.h>
#include <string.h>

#include "site.h"
#include "view.h"

enum { WIDTH = 1100, TOP = 80, HEIGHT = TOP + 820 };

static const colour_t LINK_COLOURS[] = {[AORESP_LINK_UNCONFIRMED] = {230, 159, 0},
                                        [AORESP_LINK_CONFIRMED] = {40, 40, 40},
                                        [AORESP_LINK_CONTRADICTED] = {213, 30, 30}};

/* Hues in steps of the golden angle, so that any few scans differ. */
static colour_t colour_of(size_t index)
{
    double hue = (double)index * PI * (3 - sqrt(5));
    return (colour_t){(unsigned char)(145 + 105 * cos(hue)),
                      (unsigned char)(145 + 105 * cos(hue - 2 * PI / 3)),
                      (unsigned char)(145 + 105 * cos(hue + 2 * PI / 3))};
}

/* False if it is not in the largest group, or cannot be read. `model` is room for its pose. */
static bool place_scan(const site_answer_t *a, size_t index, aoresp_model *model, placed_t *scan)
{
    const aoresp_placement *placement = aoresp_get_placement(a->context, index);
    *model = (aoresp_model){.scale = 1};
    for (size_t i = 0; i < 3; i++) {
        memcpy(model->rotation[i], placement->transform[i], sizeof model->rotation[i]);
        model->translation[i] = placement->transform[i][3];
    }
    *scan = (placed_t){&a->files->table, model, colour_of(index)};
    return placement->group == 0 && !a->files->status && read_scan_file(a->files, index);
}

bool put_site_ply(FILE *stream, const void *answer)
{
    const site_answer_t *a = answer;
    aoresp_model model;
    placed_t scan;
    ply_counts_t all = {0}, before = {0};
    bool is_whole = true;
    for (size_t k = 0; k < a->files->count; k++)
        if (place_scan(a, k, &model, &scan))
            count_for_ply(scan.table, &all);
    put_placed_header(stream, all, true);
    for (size_t k = 0; k < a->files->count; k++)
        if (place_scan(a, k, &model, &scan))
            put_placed_vertices(stream, &scan, &(int32_t){(int32_t)k});
    for (size_t k = 0; k < a->files->count && before.faces < all.faces; k++) {
        if (!place_scan(a, k, &model, &scan))
            continue;
        is_whole &= put_placed_faces(stream, scan.table, before.vertices);
        count_for_ply(scan.table, &before);
    }
    return is_whole && !a->files->status;
}

static spot_t spot_of(const view_t *view, vec3 point)
{
    vec3 seen = seen_at(view, point);
    return (spot_t){clamp(seen.x, 0, WIDTH), clamp(seen.y, TOP, HEIGHT)};
}

/* Confirmed links first, so that the others show. */
static void draw_links(canvas_t *canvas, const site_answer_t *a, const view_t *view,
                       const vec3 *centres)
{
    static const aoresp_link_state order[] = {AORESP_LINK_CONFIRMED, AORESP_LINK_UNCONFIRMED,
                                              AORESP_LINK_CONTRADICTED};
    static const char *const titles[] = {"CONFIRMED", "ON NO LOOP", "CONTRADICTED"};
    const aoresp_link *link = NULL;
    for (int i = 0; i < 3; i++) {
        for (size_t k = 0; (link = aoresp_get_link(a->context, k)); k++)
            if (link->state == order[i] &&
                aoresp_get_placement(a->context, link->source)->group == 0 &&
                aoresp_get_placement(a->context, link->target)->group == 0)
                draw_line(canvas, spot_of(view, centres[link->source]),
                          spot_of(view, centres[link->target]), i ? 2.5 : 0.8,
                          LINK_COLOURS[order[i]]);
        draw_text(canvas, (spot_t){WIDTH / 2.0 + 200 * (i - 1), 64}, ALIGN_CENTRE, 12,
                  LINK_COLOURS[order[i]], titles[i]);
    }
}

static void draw_site(canvas_t *canvas, const site_answer_t *a, view_t *view, vec3 *centres)
{
    const double tilt = 0.25;
    size_t count = a->files->count, shown = 0;
    aoresp_model model;
    placed_t scan;
    char text[64];
    view->count = 0;
    for (size_t k = 0; k < count; k++) {
        size_t first = view->count;
        if (!place_scan(a, k, &model, &scan))
            continue;
        add_to_view(view, &scan, VIEW_POINTS / count);
        centres[k] = middle_of_view(view, first), shown++;
    }
    aim_view(view, 0, tilt);
    draw_view(canvas, view, (panel_t){0, TOP, WIDTH, HEIGHT - TOP});
    draw_links(canvas, a, view, centres);
    for (size_t k = 0; k < count; k++) {
        if (aoresp_get_placement(a->context, k)->group != 0)
            continue;
        spot_t at = spot_of(view, centres[k]);
        snprintf(text, sizeof text, "%zu", k);
        draw_ring(canvas, at, 6, 12, PAPER);
        draw_ring(canvas, at, 12, 2, colour_of(k));
        draw_text(canvas, (spot_t){at.x, at.y + 4}, ALIGN_CENTRE, 8, INK, text);
    }
    snprintf(text, sizeof text, "%zu OF %zu SCANS", shown, count);
    draw_text(canvas, (spot_t){WIDTH / 2.0, 36}, ALIGN_CENTRE, 18, INK, text);
}

bool put_site_plot(FILE *stream, const void *answer)
{
    const site_answer_t *a = answer;
    view_t *view = malloc(sizeof *view);
    vec3 *centres = calloc(a->files->count, sizeof *centres);
    canvas_t canvas = view && centres ? new_canvas(WIDTH, HEIGHT) : (canvas_t){0};
    if (canvas.pixels)
        draw_site(&canvas, a, view, centres);
    free(view);
    free(centres);
    return finish_canvas(&canvas, stream) && !a->files->status;
}
