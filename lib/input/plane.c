/* Points in a plane. Kernels read three coordinates, so these are copied with a z of 0. */
#include "input.h"
#include "rows.h"

bool aoresp__lift_points(fault_t *fault, room_t *room, aoresp_points *points)
{
    size_t bytes = number_bytes(points);
    if (!aoresp__make_room(fault, room, 3 * bytes * points->count, false))
        return false;
    char *to = room->block;
    for (size_t row = 0; row < points->count; row++, to += 3 * bytes) {
        const char *from = (const char *)points->data + (ptrdiff_t)row * points->row_stride;
        memcpy(to, from, bytes);
        memcpy(to + bytes, from + points->axis_stride, bytes);
        memset(to + 2 * bytes, 0, bytes);
    }
    points->data = room->block;
    points->row_stride = 3 * (ptrdiff_t)bytes, points->axis_stride = (ptrdiff_t)bytes;
    return true;
}
