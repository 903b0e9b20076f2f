/* Small problems in doubles, which a test fills in row by row. */
#ifndef AORESP_TESTS_DOUBLES_H
#define AORESP_TESTS_DOUBLES_H

#include "support.h"

enum { MOST_ROWS = 1000 };

typedef struct {
    random_t random;
    size_t count;
    mat3 rotation;
    vec3 source[MOST_ROWS], target[MOST_ROWS];
    float sigmas[MOST_ROWS];
    int32_t labels[MOST_ROWS];
} doubles_t;

/* An empty problem with a random rotation. It lasts until the next. */
doubles_t *new_doubles(uint64_t seed);

/* Within +-size in each coordinate. */
vec3 in_box(doubles_t *d, vec3 size);

/* Gaussian, with these standard deviations. */
vec3 noise_of(doubles_t *d, vec3 sigmas);

/* Adds a row whose target is the rotated source plus `offset`. */
void add_row(doubles_t *d, vec3 source, vec3 offset);

/* Without a bound, one is found from the data. */
aoresp_status solve_doubles(int shape, doubles_t *d, aoresp_options options);

/* Solves it, and asserts that the model has no warning and is within `degrees`. */
const aoresp_model *solved(int shape, doubles_t *d, aoresp_options options, double degrees);

static inline vec3 each(double value)
{
    return (vec3){value, value, value};
}

#endif
