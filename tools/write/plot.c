#include "plot.h"

#include <inttypes.h>

#include "canvas.h"

enum {
    WIDTH = 1200,
    HEIGHT = 640,
    DISC_X = 310,
    DISC_Y = 350,
    DISC_RADIUS = 250,
    CHART_LEFT = 690,
    CHART_RIGHT = 1160,
    CHART_TOP = 230,
    CHART_BOTTOM = 570,
    LEGEND_TOP = 112,
    LEGEND_ROWS = 5,
    TEXT = 11
};

static const colour_t RULE = {222, 222, 228};

/* Okabe and Ito's colours, which stay apart for colour-blind readers. */
static colour_t model_colour(size_t k)
{
    static const colour_t colours[] = {
        {213, 94, 0}, {0, 158, 115}, {0, 114, 178}, {204, 121, 167}, {230, 159, 0}};
    return colours[k % (sizeof colours / sizeof *colours)];
}

static colour_t heat(double level)
{
    static const colour_t stops[] = {
        {12, 14, 40}, {44, 62, 130}, {60, 160, 180}, {250, 225, 110}, {255, 255, 240}};
    double position = clamp(level, 0, 0.9999) * 4;
    return mix_colours(stops[(int)position], stops[(int)position + 1], position - floor(position));
}

static const aoresp_model *shown_model(const answer_t *answer, size_t k)
{
    return answer->status == AORESP_OK ? aoresp_get_model(answer->context, k)
                                       : aoresp_get_best_guess(answer->context);
}

/* The votes of the box about a point of the unit disc. Cells near the centre cover more of the
 * sphere, which is divided out so that pure outliers look flat. */
static double density(const aoresp_votes *votes, double x, double y)
{
    size_t column = (size_t)((double)votes->side / 2 + votes->radius * x - 0.5);
    size_t row = (size_t)((double)votes->side / 2 + votes->radius * y - 0.5);
    const float *cell = votes->disc + row * votes->side + column;
    return (cell[0] + cell[1] + cell[votes->side] + cell[votes->side + 1]) *
           pow(1 + x * x + y * y, 2);
}

static void draw_disc(canvas_t *canvas, const aoresp_votes *votes)
{
    double highest = 0, total = 0, cells = 0;
    for (int pass = 0; pass < 2; pass++) {
        /* The scale has room for three times the mean, so that mere noise stays dark. */
        double mean = total / fmax(cells, 1), top = fmax(highest, 3 * mean) + 1e-9;
        for (int py = -DISC_RADIUS; py < DISC_RADIUS; py++) {
            for (int px = -DISC_RADIUS; px < DISC_RADIUS; px++) {
                double x = (px + 0.5) / DISC_RADIUS, y = -(py + 0.5) / DISC_RADIUS;
                if (hypot(x, y) > 1)
                    continue;
                double level = density(votes, x, y);
                highest = fmax(highest, level), total += level, cells++;
                if (pass == 1)
                    paint(canvas, DISC_X + px, DISC_Y + py,
                          heat((level - 0.6 * mean) / (top - 0.6 * mean)), 1);
            }
        }
    }
    draw_ring(canvas, (spot_t){DISC_X, DISC_Y}, DISC_RADIUS, 2, INK);
    draw_text(canvas, (spot_t){DISC_X + DISC_RADIUS + 10, DISC_Y + TEXT / 2.0}, ALIGN_LEFT, TEXT,
              INK, "+X");
    draw_text(canvas, (spot_t){DISC_X, DISC_Y - DISC_RADIUS - 8}, ALIGN_CENTRE, TEXT, INK, "+Y");
}

static void mark_axis(canvas_t *canvas, const aoresp_model *model, size_t k, const char *name)
{
    vec3 axis = vec_scale(vec_of(model->axis), model->axis[2] < 0 ? -1 : 1);
    spot_t at = {DISC_X + DISC_RADIUS * axis.x / (1 + axis.z),
                 DISC_Y - DISC_RADIUS * axis.y / (1 + axis.z)};
    draw_ring(canvas, at, 15, 4.5, PAPER);
    draw_ring(canvas, at, 15, 2.5, model_colour(k));
    /* Towards the centre, and each a little further, for models that share an axis. */
    double side = at.x > DISC_X ? -1 : 1;
    spot_t label = {at.x + side * (28 + 14 * (double)(k % 4)), at.y + 7};
    draw_text(canvas, label, ALIGN_CENTRE, 14, PAPER, name);
}

static double chart_x(double degrees)
{
    return CHART_LEFT + (degrees + 180) / 360 * (CHART_RIGHT - CHART_LEFT);
}

/* Returns the count at the top of the chart. */
static double draw_axes(canvas_t *canvas, const aoresp_votes *votes)
{
    char text[32];
    double highest = 4;
    for (size_t i = 0; i < votes->histograms * votes->bins; i++)
        highest = fmax(highest, votes->angles[i]);
    double decade = pow(10, floor(log10(highest / 4))), step = decade * ceil(highest / 4 / decade);
    for (int i = 0; i <= 4; i++) {
        double y = CHART_BOTTOM - i * (CHART_BOTTOM - CHART_TOP) / 4.0 + 0.5,
               x = chart_x(90 * i - 180);
        draw_line(canvas, (spot_t){CHART_LEFT, y}, (spot_t){CHART_RIGHT, y}, 1, i ? RULE : INK);
        draw_line(canvas, (spot_t){x, CHART_BOTTOM}, (spot_t){x, CHART_BOTTOM + 5}, 1, INK);
        snprintf(text, sizeof text, "%.0f", i * step);
        draw_text(canvas, (spot_t){CHART_LEFT - 10, y + TEXT / 2.0}, ALIGN_RIGHT, TEXT, INK, text);
        snprintf(text, sizeof text, "%d", 90 * i - 180);
        draw_text(canvas, (spot_t){x, CHART_BOTTOM + 24}, ALIGN_CENTRE, TEXT, INK, text);
    }
    draw_text(canvas, (spot_t){chart_x(0), CHART_BOTTOM + 48}, ALIGN_CENTRE, TEXT, INK, "DEGREES");
    return 4 * step;
}

static void draw_histogram(canvas_t *canvas, const aoresp_votes *votes, size_t k, double top)
{
    spot_t pen = {0};
    for (size_t bin = 0; bin < votes->bins; bin++) {
        spot_t next = {chart_x(((double)bin + 0.5) * 360 / (double)votes->bins - 180),
                       CHART_BOTTOM -
                           votes->angles[k * votes->bins + bin] / top * (CHART_BOTTOM - CHART_TOP)};
        draw_line(canvas, bin ? pen : next, next, 1.8, model_colour(k));
        pen = next;
    }
}

static void draw_legend(canvas_t *canvas, const answer_t *answer, size_t k, size_t count)
{
    char text[96];
    const aoresp_model *model = shown_model(answer, k);
    double y = LEGEND_TOP + 21 * (double)k;
    if (k + 1 == LEGEND_ROWS && count > LEGEND_ROWS)
        snprintf(text, sizeof text, "AND %zu MORE", count - k);
    else if (answer->status == AORESP_OK)
        snprintf(text, sizeof text, "MODEL %zu: %.1f DEG, %" PRIu64 " INLIERS", k,
                 model->angle * 180 / PI, model->inliers);
    else
        snprintf(text, sizeof text, "BEST GUESS: %.1f DEG, %" PRIu64 " INLIERS",
                 model->angle * 180 / PI, model->inliers);
    draw_line(canvas, (spot_t){CHART_LEFT, y - 5}, (spot_t){CHART_LEFT + 22, y - 5}, 3,
              model_colour(k));
    draw_text(canvas, (spot_t){CHART_LEFT + 34, y}, ALIGN_LEFT, TEXT, INK, text);
}

static void draw(canvas_t *canvas, const answer_t *answer)
{
    const aoresp_votes *votes = aoresp_get_votes(answer->context);
    char text[96];
    size_t count = votes->histograms;
    if (answer->status == AORESP_OK)
        snprintf(text, sizeof text, "%zu MODEL%s IN %zu MATCHES", count, count == 1 ? "" : "S",
                 answer->matches);
    else
        snprintf(text, sizeof text, "%s: NO MODEL IN %zu MATCHES",
                 count ? "NO CONSENSUS" : "DEGENERATE", answer->matches);
    draw_text(canvas, (spot_t){WIDTH / 2.0, 36}, ALIGN_CENTRE, 18, INK, text);
    draw_text(canvas, (spot_t){DISC_X, 70}, ALIGN_CENTRE, 13, INK, "AXIS VOTES");
    draw_text(canvas, (spot_t){chart_x(0), 70}, ALIGN_CENTRE, 13, INK,
              "ANGLE VOTES ABOUT EACH AXIS");
    draw_disc(canvas, votes);
    double top = draw_axes(canvas, votes);
    for (size_t k = count; k-- > 0;) { /* the strongest on top */
        snprintf(text, sizeof text, "%zu", k);
        mark_axis(canvas, shown_model(answer, k), k, answer->status == AORESP_OK ? text : "");
        draw_histogram(canvas, votes, k, top);
        if (k < LEGEND_ROWS)
            draw_legend(canvas, answer, k, count);
    }
}

bool put_plot(FILE *stream, const void *answer)
{
    canvas_t canvas = new_canvas(WIDTH, HEIGHT);
    if (canvas.pixels)
        draw(&canvas, answer);
    return finish_canvas(&canvas, stream);
}
