/* LAS 1.0 to 1.4, by the ASPRS's specification. Every point format begins with three 32-bit
 * integers.
 */
#include "las.h"

#include <math.h>

/* Where the header's fields are. */
enum {
    AT_VERSION = 24,
    AT_HEADER_SIZE = 94,
    AT_FIRST_POINT = 96,
    AT_FORMAT = 104,
    AT_RECORD_SIZE = 105,
    AT_OLD_COUNT = 107,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_WAVEFORMS = 227,  /* from 1.3 */
    AT_EXTENSIONS = 235, /* from 1.4, like the next two */
    AT_EXTENSION_COUNT = 243,
    AT_COUNT = 247
};

enum { COMPRESSED = 0xc0 }; /* LASzip's bits in the point format */

static double field(const reader_t *reader, size_t at, char kind, size_t size)
{
    return scalar_at(reader->rest.at + at, (scalar_t){kind, size, false});
}

/* One that no file could hold comes out as 2^53. */
static size_t whole(const reader_t *reader, size_t at, size_t size)
{
    return (size_t)fmin(field(reader, at, 'u', size), 0x1p53);
}

static bool parse_layout(reader_t *reader, las_t *las, size_t *minor)
{
    static const size_t header_sizes[] = {227, 227, 227, 235, 375},
                        record_sizes[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    size_t size = text_length(reader->rest);
    if (size < header_sizes[0])
        return refuse(reader, "it ends within its LAS header: the file is cut short");
    *minor = whole(reader, AT_VERSION + 1, 1);
    if (whole(reader, AT_VERSION, 1) != 1 || *minor > 4)
        return refuse(reader, "it is LAS %zu.%zu, and only 1.0 to 1.4 are read",
                      whole(reader, AT_VERSION, 1), *minor);
    size_t header = whole(reader, AT_HEADER_SIZE, 2), format = whole(reader, AT_FORMAT, 1);
    las->first = whole(reader, AT_FIRST_POINT, 4),
    las->record_bytes = whole(reader, AT_RECORD_SIZE, 2);
    las->is_compressed = format & COMPRESSED, format &= ~(size_t)COMPRESSED;
    if (*minor == 3 && header < header_sizes[3]) /* some programs leave out its one new field */
        *minor = 2;
    if (header < header_sizes[*minor] || las->first < header || las->first > size)
        return refuse(reader,
                      "the header has %zu bytes and puts the points at byte %zu, of %zu: the file "
                      "is cut short or damaged",
                      header, las->first, size);
    if (format >= sizeof record_sizes / sizeof *record_sizes)
        return refuse(reader, "the point format is %zu, and LAS has only 0 to 10", format);
    return las->record_bytes >= record_sizes[format] ||
           refuse(reader, "the header gives a point %zu bytes, but format %zu needs %zu",
                  las->record_bytes, format, record_sizes[format]);
}

static bool parse_count_and_end(reader_t *reader, las_t *las, size_t minor)
{
    size_t old_count = whole(reader, AT_OLD_COUNT, 4),
           new_count = minor >= 4 ? whole(reader, AT_COUNT, 8) : 0,
           after[] = {minor >= 3 ? whole(reader, AT_WAVEFORMS, 8) : 0,
                      minor >= 4 && whole(reader, AT_EXTENSION_COUNT, 4)
                          ? whole(reader, AT_EXTENSIONS, 8)
                          : 0};
    las->count = new_count ? new_count : old_count, las->end = text_length(reader->rest);
    for (size_t k = 0; k < 2; k++)
        las->end = after[k] >= las->first && after[k] < las->end ? after[k] : las->end;
    size_t held = (las->end - las->first) / las->record_bytes;
    if (old_count && old_count != las->count)
        return refuse(reader, "the header has two counts of points, %zu and %zu: it is damaged",
                      old_count, new_count);
    return las->is_compressed || held == las->count ||
           refuse(reader, "the header promises %zu points, but the file holds %zu: %s", las->count,
                  held, held < las->count ? "it is cut short" : "correct its count");
}

bool append_las_point(reader_t *reader, const las_t *las, const double *stored)
{
    double xyz[3];
    for (size_t k = 0; k < 3; k++)
        xyz[k] = stored[k] * las->scales[k] + las->offsets[k];
    return append_xyz(reader, xyz, las->chosen);
}

bool is_las(const reader_t *reader)
{
    return text_starts(reader->rest, "LASF") &&
           memchr(reader->rest.at, '\0', text_length(reader->rest));
}

bool read_las(reader_t *reader)
{
    las_t las = {.record_bytes = 1};
    size_t minor = 0;
    if (!parse_layout(reader, &las, &minor) || !parse_count_and_end(reader, &las, minor) ||
        !choose_xyz(reader, "a LAS file", las.chosen))
        return false;
    for (size_t k = 0; k < 3; k++) {
        las.scales[k] = field(reader, AT_SCALES + 8 * k, 'f', 8);
        las.offsets[k] = field(reader, AT_OFFSETS + 8 * k, 'f', 8);
        if (las.scales[k] == 0 || !isfinite(las.scales[k] + las.offsets[k]))
            return refuse(reader,
                          "the header gives %c the scale %g and the offset %g: it is damaged",
                          "xyz"[k], las.scales[k], las.offsets[k]);
    }
    if (las.is_compressed)
        return read_laz(reader, &las);
    bool goes_on = table_reserve(reader, las.count);
    for (size_t row = 0, at = las.first; goes_on && row < las.count;
         row++, at += las.record_bytes) {
        const double stored[3] = {field(reader, at, 'i', 4), field(reader, at + 4, 'i', 4),
                                  field(reader, at + 8, 'i', 4)};
        goes_on = append_las_point(reader, &las, stored);
        give_back_pages(reader, row);
    }
    return goes_on;
}
