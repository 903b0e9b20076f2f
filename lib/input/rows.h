/* Single rows of the caller's arrays, for the host. */
#ifndef AORESP_INPUT_ROWS_H
#define AORESP_INPUT_ROWS_H

#include <string.h>

#include "base/algebra.h"

static inline double number_at(const char *at, aoresp_type type)
{
    float narrow = 0;
    double wide = 0;
    if (type == AORESP_DOUBLE)
        memcpy(&wide, at, sizeof wide);
    else
        memcpy(&narrow, at, sizeof narrow);
    return type == AORESP_DOUBLE ? wide : narrow;
}

static inline vec3 point_at(const aoresp_points *points, size_t row)
{
    const char *at = (const char *)points->data + (ptrdiff_t)row * points->row_stride;
    return (vec3){number_at(at, points->type), number_at(at + points->axis_stride, points->type),
                  number_at(at + 2 * points->axis_stride, points->type)};
}

static inline size_t number_bytes(const aoresp_points *points)
{
    return points->type == AORESP_DOUBLE ? sizeof(double) : sizeof(float);
}

#endif
