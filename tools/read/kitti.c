/* KITTI's .bin scans: x, y, z and reflectance as little-endian floats, with no header. */
#include "reader.h"

enum { WIDTH = 4, ROW_BYTES = WIDTH * sizeof(float) };

bool is_kitti(const reader_t *reader)
{
    const char *dot = strrchr(reader->request->path, '.');
    text_t bytes = reader->rest;
    if (!dot || strcasecmp(dot, ".bin") != 0 || text_starts(bytes, "\x93NUMPY") ||
        text_starts(bytes, "ply") || is_pcd(bytes))
        return false;
    while (bytes.at < bytes.end && (unsigned char)*bytes.at >= '\t') /* as in all text */
        bytes.at++;
    return bytes.at < bytes.end;
}

bool read_kitti(reader_t *reader)
{
    static const char *const advice =
        "so this is no KITTI scan of four floats for each point: save it as .npy";
    const scalar_t scalar = {'f', sizeof(float), false};
    const char *first = reader->rest.at;
    size_t rows = text_length(reader->rest) / ROW_BYTES, chosen[MAX_WANTED] = {0};
    if (text_length(reader->rest) % ROW_BYTES)
        return refuse(reader, "%zu bytes are no multiple of %d, %s", text_length(reader->rest),
                      ROW_BYTES, advice);
    /* With another number of floats for each point, coordinates would turn up here. */
    for (size_t row = 0; row < rows; row++) {
        double reflectance = scalar_at(first + row * ROW_BYTES + 3 * sizeof(float), scalar);
        if (reflectance < 0 || reflectance > UINT16_MAX)
            return refuse(reader, "point %zu has the reflectance %g, %s", row + 1, reflectance,
                          advice);
    }
    if (!choose_columns(reader, (heading_t){.width = WIDTH, .points_first = true}, chosen))
        return false;
    column_t columns[MAX_WANTED];
    for (size_t k = 0; k < reader->request->wanted; k++)
        columns[k] = (column_t){first + chosen[k] * sizeof(float), ROW_BYTES, scalar};
    return table_from_columns(reader, columns, rows);
}
