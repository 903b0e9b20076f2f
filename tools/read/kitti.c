/* KITTI's .bin scans: x, y, z and reflectance as little-endian floats, with no header. */
#include <math.h>

#include "reader.h"

enum { WIDTH = 4, ROW_BYTES = WIDTH * sizeof(float) };

bool is_kitti(const reader_t *reader)
{
    text_t bytes = reader->rest;
    if (!is_named(reader, ".bin") || text_starts(bytes, "\x93NUMPY") || text_starts(bytes, "ply") ||
        is_pcd(bytes))
        return false;
    while (bytes.at < bytes.end && (unsigned char)*bytes.at >= '\t') /* as in all text */
        bytes.at++;
    return bytes.at < bytes.end;
}

static double number_in(text_t bytes, size_t row, size_t column)
{
    return scalar_at(bytes.at + row * ROW_BYTES + column * sizeof(float),
                     (scalar_t){'f', sizeof(float), false});
}

/* Does over a tenth of one column lie outside the range of the other, or is just one of them whole?
 */
static bool differ_in_kind(text_t bytes, size_t column, size_t other)
{
    size_t rows = text_length(bytes) / ROW_BYTES, outside = 0;
    double low = INFINITY, high = -INFINITY;
    bool is_whole[2] = {true, true};
    for (size_t row = 0; row < rows; row++) {
        double value = number_in(bytes, row, other);
        low = fmin(low, value), high = fmax(high, value), is_whole[0] &= value == floor(value);
    }
    for (size_t row = 0; row < rows; row++) {
        double value = number_in(bytes, row, column);
        outside += value < low || value > high, is_whole[1] &= value == floor(value);
    }
    /* Of a few points, some are outside by chance. */
    return is_whole[0] != is_whole[1] || outside == rows || outside > rows / 10 + 10;
}

/* With 3, 5, 6 or 7 floats for each point, the second and the fourth of every four floats would be
 * the same mixture of fields. */
static bool may_have_another_width(text_t bytes)
{
    size_t floats = text_length(bytes) / sizeof(float);
    return (floats % 3 == 0 || floats % 5 == 0 || floats % 7 == 0) &&
           !differ_in_kind(bytes, 1, 3) && !differ_in_kind(bytes, 3, 1);
}

bool read_kitti(reader_t *reader)
{
    static const char *const advice =
        "so this is no KITTI scan of four floats for each point: convert it, as with "
        "numpy.save(\"scan.npy\", numpy.fromfile(FILE, \"f4\").reshape(-1, FLOATS)[:, :3])";
    const scalar_t scalar = {'f', sizeof(float), false};
    const char *first = reader->rest.at;
    size_t rows = text_length(reader->rest) / ROW_BYTES, chosen[MAX_WANTED] = {0};
    if (text_length(reader->rest) % ROW_BYTES)
        return refuse(reader, "%zu bytes are no multiple of %d, %s", text_length(reader->rest),
                      ROW_BYTES, advice);
    /* With another number of floats for each point, coordinates would turn up here. */
    for (size_t row = 0; row < rows; row++) {
        double reflectance = number_in(reader->rest, row, 3);
        if (reflectance < 0 || reflectance > UINT16_MAX)
            return refuse(reader, "point %zu has the reflectance %g, %s", row + 1, reflectance,
                          advice);
    }
    if (may_have_another_width(reader->rest))
        return refuse(reader,
                      "every fourth float looks like a coordinate and not like a reflectance, %s",
                      advice);
    if (!choose_columns(reader, (heading_t){.width = WIDTH, .points_first = true}, chosen))
        return false;
    column_t columns[MAX_WANTED];
    for (size_t k = 0; k < reader->request->wanted; k++)
        columns[k] = (column_t){first + chosen[k] * sizeof(float), ROW_BYTES, scalar};
    return table_from_columns(reader, columns, rows);
}
