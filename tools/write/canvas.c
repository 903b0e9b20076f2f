#include "canvas.h"

#include <string.h>

#include <png.h>
#include <stdlib.h>

#include "base/algebra.h"

const colour_t PAPER = {255, 255, 255}, INK = {40, 40, 48};

canvas_t new_canvas(int width, int height)
{
    size_t count = (size_t)width * (size_t)height;
    canvas_t canvas = {malloc(count * sizeof(colour_t)), width, height};
    for (size_t i = 0; canvas.pixels && i < count; i++)
        canvas.pixels[i] = PAPER;
    return canvas;
}

bool finish_canvas(canvas_t *canvas, FILE *stream)
{
    _Static_assert(sizeof(colour_t) == 3, "libpng takes pixels of three bytes");
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB};
    bool written =
        canvas->pixels && png_image_write_to_stdio(&image, stream, 0, canvas->pixels, 0, NULL);
    png_image_free(&image);
    free(canvas->pixels);
    return written;
}

colour_t mix_colours(colour_t from, colour_t to, double share)
{
    return (colour_t){(unsigned char)lround(from.red + (to.red - from.red) * share),
                      (unsigned char)lround(from.green + (to.green - from.green) * share),
                      (unsigned char)lround(from.blue + (to.blue - from.blue) * share)};
}

void paint(canvas_t *canvas, int x, int y, colour_t colour, double cover)
{
    if (x < 0 || y < 0 || x >= canvas->width || y >= canvas->height)
        return;
    colour_t *pixel = &canvas->pixels[y * canvas->width + x];
    *pixel = mix_colours(*pixel, colour, clamp(cover, 0, 1));
}

/* Paints the pixels that are about `radius` from the segment. */
static void draw_outline(canvas_t *canvas, spot_t a, spot_t b, double radius, double width,
                         colour_t colour)
{
    double margin = radius + width + 1, dx = b.x - a.x, dy = b.y - a.y;
    for (int y = (int)(fmin(a.y, b.y) - margin); y < fmax(a.y, b.y) + margin; y++) {
        for (int x = (int)(fmin(a.x, b.x) - margin); x < fmax(a.x, b.x) + margin; x++) {
            double px = x + 0.5 - a.x, py = y + 0.5 - a.y;
            double along = clamp((px * dx + py * dy) / (dx * dx + dy * dy + 1e-12), 0, 1);
            paint(canvas, x, y, colour,
                  width / 2 + 0.5 - fabs(hypot(px - along * dx, py - along * dy) - radius));
        }
    }
}

void draw_line(canvas_t *canvas, spot_t from, spot_t to, double width, colour_t colour)
{
    draw_outline(canvas, from, to, 0, width, colour);
}

void draw_ring(canvas_t *canvas, spot_t centre, double radius, double width, colour_t colour)
{
    draw_outline(canvas, centre, centre, radius, width, colour);
}

/* Strokes on a grid 4 wide and 6 high, with y up. Two digits are a point, and a space lifts the
 * pen. */
static const char *const GLYPHS[128] = {
    ['0'] = "100105163645413010",
    ['1'] = "152620 1030",
    ['2'] = "05163645440040",
    ['3'] = "05163645443323 334241301001",
    ['4'] = "30360242",
    ['5'] = "460604344341301001",
    ['6'] = "36160501103041423303",
    ['7'] = "064610",
    ['8'] = "13040516364544331302011030414233",
    ['9'] = "10304145361605041343",
    ['A'] = "002640 1232",
    ['B'] = "00063645443303 3342413000",
    ['C'] = "4536160501103041",
    ['D'] = "00062644422000",
    ['E'] = "46060040 0333",
    ['F'] = "460600 0333",
    ['G'] = "45361605011030414323",
    ['H'] = "0006 4046 0343",
    ['I'] = "1636 2620 1030",
    ['L'] = "060040",
    ['M'] = "0006234640",
    ['N'] = "00064046",
    ['O'] = "100105163645413010",
    ['P'] = "00063645443303",
    ['R'] = "00063645443303 2340",
    ['S'] = "453616050413334241301001",
    ['T'] = "0646 2620",
    ['U'] = "060110304146",
    ['V'] = "062046",
    ['W'] = "0610243046",
    ['X'] = "0046 0640",
    ['Y'] = "062346 2320",
    ['-'] = "1333",
    ['+'] = "0343 2125",
    ['.'] = "2020",
    [','] = "2110",
    [':'] = "2121 2424",
};

void draw_text(canvas_t *canvas, spot_t at, align_t align, double height, colour_t colour,
               const char *text)
{
    const double unit = height / 6, narrow = 0.85, advance = 5.2 * unit;
    at.x -= (double)align / 2 * ((double)strlen(text) * advance - 1.8 * unit);
    for (; *text; text++, at.x += advance) {
        spot_t pen = {NAN, NAN};
        for (const char *stroke = GLYPHS[*text & 0x7f]; stroke && *stroke; stroke += 2) {
            if (*stroke == ' ') {
                pen.x = NAN;
                stroke++;
            }
            spot_t next = {at.x + (stroke[0] - '0') * unit * narrow,
                           at.y - (stroke[1] - '0') * unit};
            if (!isnan(pen.x))
                draw_line(canvas, pen, next, height / 9, colour);
            pen = next;
        }
    }
}
