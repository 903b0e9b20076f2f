#include "scans.h"

#include <stdlib.h>

#include "view.h"

enum { PANEL = 600, TOP = 80, HEIGHT = TOP + 520, MOST_DRAWN = 60000 };

/* Two of Okabe and Ito's colours, which stay apart for colour-blind readers. */
static const colour_t COLOURS[2] = {{230, 159, 0}, {0, 114, 178}};

bool put_merged_ply(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    const table_t *tables = a->input->tables;
    ply_counts_t counts = {0};
    count_for_ply(&tables[0], &counts);
    size_t sources = counts.vertices;
    count_for_ply(&tables[1], &counts);
    put_placed_header(stream, counts, false);
    put_placed_vertices(stream,
                        &(placed_t){&tables[0], aoresp_get_model(a->context, 0), COLOURS[0]}, NULL);
    put_placed_vertices(stream, &(placed_t){&tables[1], NULL, COLOURS[1]}, NULL);
    return put_placed_faces(stream, &tables[0], 0) && put_placed_faces(stream, &tables[1], sources);
}

/* Both panels look at the target in the same way. */
static void draw_panel(canvas_t *canvas, view_t *view, const table_t *tables,
                       const aoresp_model *model)
{
    const double tilt = 0.6;
    view->count = 0;
    add_to_view(view, &(placed_t){&tables[0], model, COLOURS[0]}, MOST_DRAWN);
    size_t sources = view->count;
    add_to_view(view, &(placed_t){&tables[1], NULL, COLOURS[1]}, MOST_DRAWN);
    aim_view(view, sources, tilt);
    draw_view(canvas, view, (panel_t){model ? PANEL : 0, TOP, PANEL, HEIGHT - TOP});
}

static void draw_scans(canvas_t *canvas, const answer_t *answer, view_t *view)
{
    bool is_ok = answer->status == AORESP_OK;
    const aoresp_model *model =
        is_ok ? aoresp_get_model(answer->context, 0) : aoresp_get_best_guess(answer->context);
    char text[96];
    draw_panel(canvas, view, answer->input->tables, NULL);
    draw_panel(canvas, view, answer->input->tables, model);
    snprintf(text, sizeof text, "%s: TURNED BY %.1f DEG", is_ok ? "AFTER" : "BEST GUESS",
             model->angle * 180 / PI);
    draw_text(canvas, (spot_t){PANEL / 2.0, 36}, ALIGN_CENTRE, 18, INK, "BEFORE");
    draw_text(canvas, (spot_t){1.5 * PANEL, 36}, ALIGN_CENTRE, 18, INK, text);
    draw_text(canvas, (spot_t){PANEL / 2.0 - 12, 64}, ALIGN_RIGHT, 12, COLOURS[0], "SOURCE");
    draw_text(canvas, (spot_t){PANEL / 2.0 + 12, 64}, ALIGN_LEFT, 12, COLOURS[1], "TARGET");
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
