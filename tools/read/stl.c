/* STL, in text and binary. Each facet has three points of its own. */
#include "reader.h"

enum { COUNT_AT = 80, HEADER_BYTES = 84, FACET_BYTES = 50, NORMAL_BYTES = 12 };

static size_t promised_facets(text_t bytes)
{
    return (size_t)scalar_at(bytes.at + COUNT_AT, (scalar_t){'u', 4, false});
}

/* Many programs begin a binary file with "solid" too, so its size is what tells. */
bool is_binary_stl(const reader_t *reader)
{
    text_t bytes = reader->rest;
    size_t size = text_length(bytes);
    return size >= HEADER_BYTES && memchr(bytes.at, '\0', HEADER_BYTES) &&
           (size == HEADER_BYTES + FACET_BYTES * promised_facets(bytes) ||
            (is_named(reader, ".stl") && !text_starts(bytes, "\xff\xfe")));
}

bool is_text_stl(const reader_t *reader)
{
    reader_t probe = *reader;
    table_t scratch = {0};
    text_t line, words[2] = {{0}};
    probe.table = &scratch;
    for (size_t found = 0; found < 2 && next_line(&probe, &line);) {
        found += next_word(&line, &words[found]);
        if (found == 1 && !text_is_like(words[0], "solid"))
            return false;
    }
    return text_is_like(words[0], "solid") &&
           (text_is_like(words[1], "facet") || is_named(reader, ".stl"));
}

static bool add_vertex(reader_t *reader, const double *xyz, const size_t *chosen)
{
    double row = (double)reader->table->rows;
    return append_xyz(reader, xyz, chosen) &&
           (!reader->request->keep_faces || add_corner(reader, row, row));
}

bool read_binary_stl(reader_t *reader)
{
    const scalar_t number = {'f', sizeof(float), false};
    size_t count = promised_facets(reader->rest), chosen[MAX_WANTED],
           held = (text_length(reader->rest) - HEADER_BYTES) / FACET_BYTES;
    if (count > held)
        return refuse(reader,
                      "the header promises %zu facets, but the file ends within facet %zu: it is "
                      "cut short",
                      count, held + 1);
    reader->table->is_double = false;
    if (!choose_xyz(reader, "an STL file", chosen) || !table_reserve(reader, 3 * count))
        return false;
    reader->rest.at += HEADER_BYTES;
    for (size_t facet = 0; facet < count; facet++, reader->rest.at += FACET_BYTES) {
        double corners[9];
        for (size_t k = 0; k < 9; k++)
            corners[k] = scalar_at(reader->rest.at + NORMAL_BYTES + k * number.size, number);
        if (!begin_face(reader) || !add_vertex(reader, corners, chosen) ||
            !add_vertex(reader, corners + 3, chosen) || !add_vertex(reader, corners + 6, chosen))
            return false;
    }
    return only_padding_left(reader);
}

static bool read_vertex(reader_t *reader, text_t line, const size_t *chosen)
{
    double xyz[3];
    text_t word;
    for (size_t k = 0; k < 3; k++)
        if (!next_word(&line, &word) || !parse_number(word, &xyz[k]))
            return refuse(reader, "a vertex needs three numbers, and has \"%.*s\" as number %zu",
                          QUOTED(word), k + 1);
    return add_vertex(reader, xyz, chosen);
}

bool read_text_stl(reader_t *reader)
{
    size_t chosen[MAX_WANTED], corners = 0;
    bool goes_on = choose_xyz(reader, "an STL file", chosen), in_facet = false, in_solid = false;
    for (text_t line, key; goes_on && next_line(reader, &line);) {
        if (!next_word(&line, &key))
            continue;
        if (text_is_like(key, "vertex") && in_facet) {
            goes_on = read_vertex(reader, line, chosen), corners++;
        } else if (text_is_like(key, "facet") && !in_facet) {
            goes_on = begin_face(reader), in_facet = true, corners = 0;
        } else if (text_is_like(key, "endfacet") && in_facet) {
            goes_on = corners >= 3 || refuse(reader, "the facet has only %zu vertices", corners);
            in_facet = false;
        } else if (!in_facet && (text_is_like(key, "solid") || text_is_like(key, "endsolid"))) {
            in_solid = text_is_like(key, "solid");
        } else if (!in_facet || !(text_is_like(key, "outer") || text_is_like(key, "endloop"))) {
            goes_on = refuse(
                reader, "\"%.*s\" has no place here in an STL file: it is cut short or damaged",
                QUOTED(key));
        }
    }
    return goes_on && (!(in_solid || in_facet) ||
                       refuse(reader, "the file ends without endsolid: it is cut short"));
}
