/* Smooth lines, rings and capitals on an RGB image. */
#ifndef AORESP_TOOLS_CANVAS_H
#define AORESP_TOOLS_CANVAS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    unsigned char red, green, blue;
} colour_t;

typedef struct {
    colour_t *pixels;
    int width, height;
} canvas_t;

typedef struct {
    double x, y; /* y runs down */
} spot_t;

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } align_t;

extern const colour_t PAPER, INK;

/* Blank. Its pixels are NULL if there is no memory. */
canvas_t new_canvas(int width, int height);

/* Writes it as a PNG, and frees it. False if it has no pixels. */
bool finish_canvas(canvas_t *canvas, FILE *stream);

colour_t mix_colours(colour_t from, colour_t to, double share);

/* Whatever falls outside the canvas is left out. */
void paint(canvas_t *canvas, int x, int y, colour_t colour, double cover);
void draw_line(canvas_t *canvas, spot_t from, spot_t to, double width, colour_t colour);
void draw_ring(canvas_t *canvas, spot_t centre, double radius, double width, colour_t colour);

/* `at` is on the baseline. A character without a glyph is a space. */
void draw_text(canvas_t *canvas, spot_t at, align_t align, double height, colour_t colour,
               const char *text);

#endif
