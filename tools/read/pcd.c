/* The Point Cloud Library's PCD: ascii, binary and binary_compressed. */
#include <ctype.h>
#include <lzf.h>
#include <stdlib.h>

#include "reader.h"

enum {
    MAX_FIELD_COUNT = 1 << 20, /* numbers in one field of one point */
    MAX_EXPANSION = 88,        /* LZF's longest copy is 264 bytes, and takes 3 to write */
};

typedef struct {
    size_t width;
    text_t names[MAX_COLUMNS];
    scalar_t scalars[MAX_COLUMNS];
    size_t counts[MAX_COLUMNS];
    size_t points;
    text_t encoding;
    size_t chosen[MAX_WANTED];
} pcd_t;

static bool is_other_key(text_t key)
{
    static const char *const keys[] = {"VERSION", "SIZE",   "TYPE",      "COUNT",
                                       "WIDTH",   "HEIGHT", "VIEWPOINT", "POINTS"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (text_is(key, keys[i]))
            return true;
    return false;
}

static text_t without_comment(text_t line)
{
    const char *mark = memchr(line.at, '#', text_length(line));
    return trimmed((text_t){line.at, mark ? mark : line.end});
}

bool is_pcd(text_t bytes)
{
    enum { HEADER_BYTES = 1 << 16 };
    table_t table = {0};
    request_t request = {.path = ""};
    if (text_length(bytes) > HEADER_BYTES)
        bytes.end = bytes.at + HEADER_BYTES;
    reader_t reader = {.request = &request, .table = &table, .rest = bytes};
    text_t line, key;
    while (next_line(&reader, &line))
        if (next_word(&line, &key) && *key.at != '#' && !is_other_key(key))
            return text_is(key, "FIELDS") || text_is(key, "COLUMNS");
    return text_starts(bytes, "# .PCD");
}

/* SIZE, TYPE and COUNT each have a word for every field. */
static bool parse_field_list(reader_t *reader, pcd_t *pcd, text_t key, text_t line)
{
    text_t word;
    size_t k = 0;
    for (; next_word(&line, &word) && k < pcd->width; k++) {
        size_t *number = text_is(key, "SIZE") ? &pcd->scalars[k].size : &pcd->counts[k];
        if (text_is(key, "TYPE"))
            pcd->scalars[k].kind = (char)tolower((unsigned char)*word.at);
        else if (!parse_count(word, number) || *number > MAX_FIELD_COUNT)
            return refuse(reader, "\"%.*s\" is not a %.*s of up to %d", QUOTED(word), QUOTED(key),
                          MAX_FIELD_COUNT);
    }
    return (k == pcd->width && word.at == word.end) ||
           refuse(reader, "%.*s must have one entry for each of the %zu fields", QUOTED(key),
                  pcd->width);
}

static bool parse_fields(reader_t *reader, pcd_t *pcd, text_t line)
{
    text_t word;
    for (pcd->width = 0; next_word(&line, &word); pcd->width++) {
        if (pcd->width == MAX_COLUMNS)
            return refuse(reader, "there are more fields than the limit of %d", MAX_COLUMNS);
        pcd->names[pcd->width] = word;
        pcd->scalars[pcd->width] = (scalar_t){'f', sizeof(float), false};
        pcd->counts[pcd->width] = 1;
    }
    return true;
}

/* `sizes` holds WIDTH, HEIGHT and POINTS, or SIZE_MAX for those that are missing. */
static bool count_points(reader_t *reader, pcd_t *pcd, const size_t *sizes)
{
    double grid = (double)sizes[0] * (sizes[1] == SIZE_MAX ? 1 : (double)sizes[1]);
    if (sizes[2] == SIZE_MAX && grid > 1e18)
        return refuse(reader, "the header gives no number of POINTS");
    pcd->points = sizes[2] == SIZE_MAX ? (size_t)grid : sizes[2];
    /* Like PCL, this takes POINTS at its word where the grid is incomplete. */
    return sizes[0] == SIZE_MAX || sizes[1] == SIZE_MAX || grid == 0 ||
           grid == (double)pcd->points ||
           refuse(reader, "WIDTH x HEIGHT is %.0f, but POINTS is %zu: correct the header", grid,
                  pcd->points);
}

/* The other lines may come before this one, and depend on it. */
static bool find_fields(reader_t ahead, pcd_t *pcd)
{
    text_t line, key;
    while (next_line(&ahead, &line) && !(next_word(&line, &key) && text_is(key, "DATA")))
        if (text_is(key, "FIELDS") || text_is(key, "COLUMNS"))
            return parse_fields(&ahead, pcd, without_comment(line));
    return true;
}

static bool parse_header(reader_t *reader, pcd_t *pcd)
{
    static const char *const size_keys[] = {"WIDTH", "HEIGHT", "POINTS"};
    size_t sizes[] = {SIZE_MAX, SIZE_MAX, SIZE_MAX};
    text_t line, key;
    if (!find_fields(*reader, pcd))
        return false;
    while (next_line(reader, &line)) {
        next_word(&line, &key);
        line = without_comment(line);
        if (text_is(key, "DATA")) {
            pcd->encoding = line;
            return count_points(reader, pcd, sizes);
        }

        if ((text_is(key, "SIZE") || text_is(key, "TYPE") || text_is(key, "COUNT")) &&
            !parse_field_list(reader, pcd, key, line))
            return false;
        for (size_t i = 0; i < 3; i++)
            if (text_is(key, size_keys[i]) && !parse_count(line, &sizes[i]))
                return refuse(reader, "\"%.*s\" is not a count", QUOTED(line));
    }
    return refuse(reader, "the PCD header has no DATA line: the file is cut short");
}

/* Numbers, or bytes, in the fields before `end`. Padding fields are named "_", and writers differ
 * in whether they store them. */
static size_t extent(const pcd_t *pcd, size_t end, bool in_bytes, bool padded)
{
    size_t total = 0;
    for (size_t k = 0; k < end; k++)
        if (padded || !text_is(pcd->names[k], "_"))
            total += pcd->counts[k] * (in_bytes ? pcd->scalars[k].size : 1);
    return total;
}

static bool cut_short(reader_t *reader, const pcd_t *pcd)
{
    return refuse(reader,
                  "the header promises %zu points, but the file ends sooner: it is cut short",
                  pcd->points);
}

static bool read_ascii_point(reader_t *reader, const pcd_t *pcd, text_t line)
{
    size_t words = 0, wanted = reader->request->wanted;
    text_t word;
    for (text_t rest = line; next_word(&rest, &word);)
        words++;
    bool padded = words == extent(pcd, pcd->width, false, true);
    if (words != extent(pcd, pcd->width, false, padded))
        return refuse(reader, "the line has %zu numbers, where the header says %zu", words,
                      extent(pcd, pcd->width, false, true));
    double values[MAX_WANTED] = {0};
    for (size_t k = 0; k < wanted; k++) {
        text_t rest = line;
        for (size_t skip = extent(pcd, pcd->chosen[k], false, padded) + 1; skip > 0; skip--)
            next_word(&rest, &word);
        if (!parse_number(word, &values[k]))
            return refuse(reader, "\"%.*s\" is not a number", QUOTED(word));
    }
    return table_append(reader, values);
}

static bool read_ascii(reader_t *reader, const pcd_t *pcd)
{
    text_t line;
    if (pcd->points > text_length(reader->rest))
        return cut_short(reader, pcd);
    while (reader->table->rows < pcd->points) {
        if (!next_line(reader, &line))
            return cut_short(reader, pcd);
        line = without_comment(line);
        if (text_length(line) > 0 && !read_ascii_point(reader, pcd, line))
            return false;
    }
    for (reader_t ahead = *reader;
         next_line(&ahead, &line) && text_length(without_comment(line)) == 0;)
        *reader = ahead;
    return only_padding_left(reader);
}

static bool read_binary(reader_t *reader, const pcd_t *pcd)
{
    size_t stride = extent(pcd, pcd->width, true, true);
    column_t columns[MAX_WANTED];
    if ((double)pcd->points * (double)stride > (double)text_length(reader->rest))
        return cut_short(reader, pcd);
    for (size_t k = 0; k < reader->request->wanted; k++)
        columns[k] = (column_t){reader->rest.at + extent(pcd, pcd->chosen[k], true, true), stride,
                                pcd->scalars[pcd->chosen[k]]};
    reader->rest.at += pcd->points * stride;
    return only_padding_left(reader) && table_from_columns(reader, columns, pcd->points);
}

/* Two sizes, then LZF data that holds the fields one after the other. */
static bool read_compressed(reader_t *reader, const pcd_t *pcd)
{
    const scalar_t size_type = {'u', 4, false};
    const char *at = reader->rest.at;
    if (text_length(reader->rest) < 8 ||
        scalar_at(at, size_type) > (double)text_length(reader->rest) - 8)
        return cut_short(reader, pcd);
    double packed = scalar_at(at, size_type), size = scalar_at(at + 4, size_type);
    bool padded = size == (double)pcd->points * (double)extent(pcd, pcd->width, true, true);
    if (size != (double)pcd->points * (double)extent(pcd, pcd->width, true, padded) ||
        size > packed * MAX_EXPANSION)
        return refuse(
            reader,
            "%.0f bytes that unpack to %.0f cannot be the %zu points that the header promises",
            packed, size, pcd->points);
    char *data = malloc((size_t)size);
    if (!data)
        return refuse_memory(reader);
    column_t columns[MAX_WANTED];
    for (size_t k = 0; k < reader->request->wanted; k++) {
        scalar_t scalar = pcd->scalars[pcd->chosen[k]];
        columns[k] = (column_t){data + pcd->points * extent(pcd, pcd->chosen[k], true, padded),
                                scalar.size, scalar};
    }
    bool done = lzf_decompress(at + 8, (unsigned)packed, data, (unsigned)size) == (unsigned)size
                    ? table_from_columns(reader, columns, pcd->points)
                    : refuse(reader, "the compressed data is damaged");
    free(data);
    return done;
}

bool read_pcd(reader_t *reader)
{
    pcd_t pcd = {0};
    if (!parse_header(reader, &pcd) ||
        !choose_named_columns(reader, (heading_t){.width = pcd.width, .names = pcd.names},
                              pcd.chosen))
        return false;
    for (size_t k = 0; k < reader->request->wanted; k++) {
        size_t field = pcd.chosen[k];
        if (pcd.counts[field] != 1 || !scalar_is_known(pcd.scalars[field]) ||
            text_is(pcd.names[field], "_"))
            return refuse(reader, "the field \"%.*s\" is not one number of a known TYPE and SIZE",
                          QUOTED(pcd.names[field]));
    }
    if (pcd.points == 0)
        return refuse(reader, "the cloud is empty");
    if (text_is(pcd.encoding, "ascii"))
        return read_ascii(reader, &pcd);
    reader->line = 0;
    if (text_is(pcd.encoding, "binary"))
        return read_binary(reader, &pcd);
    if (text_is(pcd.encoding, "binary_compressed"))
        return read_compressed(reader, &pcd);
    return refuse(reader, "DATA is \"%.*s\", not ascii, binary or binary_compressed",
                  QUOTED(pcd.encoding));
}
