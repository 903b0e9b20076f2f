/* PLY, in ASCII and both binary forms. Every element is walked, so that a cut file is noticed. */
#include "reader.h"

enum { MAX_ELEMENTS = 64 };

typedef struct {
    scalar_t scalar;
    scalar_t length; /* of size 0 unless this is a list */
} property_t;

typedef struct {
    text_t name;
    size_t count;
    size_t first, width; /* its properties, among those of all elements */
} element_t;

typedef struct {
    bool has_format, ascii, big_endian;
    element_t elements[MAX_ELEMENTS];
    size_t element_count, property_count;
    property_t properties[MAX_COLUMNS];
    text_t names[MAX_COLUMNS];
    const element_t *vertices;
    size_t chosen[MAX_WANTED];
    const property_t *corners; /* of the faces, if those are wanted */
} ply_t;

static bool parse_type(reader_t *reader, const ply_t *ply, text_t word, scalar_t *scalar)
{
    static const struct {
        const char *name, *alias;
        char kind;
        size_t size;
    } types[] = {{"char", "int8", 'i', 1},     {"uchar", "uint8", 'u', 1},
                 {"short", "int16", 'i', 2},   {"ushort", "uint16", 'u', 2},
                 {"int", "int32", 'i', 4},     {"uint", "uint32", 'u', 4},
                 {"long", "int64", 'i', 8},    {"ulong", "uint64", 'u', 8},
                 {"float", "float32", 'f', 4}, {"double", "float64", 'f', 8}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (text_is(word, types[i].name) || text_is(word, types[i].alias)) {
            *scalar = (scalar_t){types[i].kind, types[i].size, ply->big_endian};
            return true;
        }
    }
    return refuse(reader, "\"%.*s\" is not a PLY type", QUOTED(word));
}

static bool parse_property(reader_t *reader, ply_t *ply, const text_t *words)
{
    if (ply->element_count == 0)
        return refuse(reader, "a property comes before any element");
    if (ply->property_count == MAX_COLUMNS)
        return refuse(reader, "there are more properties than the limit of %d", MAX_COLUMNS);
    bool list = text_is(words[0], "list");
    property_t *property = &ply->properties[ply->property_count];
    ply->names[ply->property_count++] = words[list ? 3 : 1];
    ply->elements[ply->element_count - 1].width++;
    return parse_type(reader, ply, words[list ? 2 : 0], &property->scalar) &&
           (!list || parse_type(reader, ply, words[1], &property->length));
}

static bool parse_element(reader_t *reader, ply_t *ply, const text_t *words)
{
    if (!ply->has_format)
        return refuse(reader, "an element comes before the format line");
    if (ply->element_count == MAX_ELEMENTS)
        return refuse(reader, "there are more elements than the limit of %d", MAX_ELEMENTS);
    element_t *element = &ply->elements[ply->element_count++];
    *element = (element_t){.name = words[0], .first = ply->property_count};
    if (text_is(words[0], "vertex")) {
        if (ply->vertices)
            return refuse(reader, "there is a second vertex element");
        ply->vertices = element;
    }
    return parse_count(words[1], &element->count) ||
           refuse(reader, "\"%.*s\" is not a count", QUOTED(words[1]));
}

static bool parse_format(reader_t *reader, ply_t *ply, text_t word)
{
    ply->has_format = true;
    ply->ascii = text_is(word, "ascii");
    ply->big_endian = text_is(word, "binary_big_endian");
    return ply->ascii || ply->big_endian || text_is(word, "binary_little_endian") ||
           refuse(reader, "\"%.*s\" is not a PLY format", QUOTED(word));
}

static bool parse_header(reader_t *reader, ply_t *ply)
{
    text_t line, key, words[4];
    next_line(reader, &line);
    bool bare_cr = reader->rest.at[-1] == '\r';
    while (next_line(reader, &line)) {
        next_word(&line, &key);
        for (size_t i = 0; i < 4; i++)
            next_word(&line, &words[i]);
        if (text_is(key, "end_header")) {
            /* After a header of bare CRs, an LF is the first byte of the data. */
            reader->rest.at -= bare_cr && !ply->ascii && reader->rest.at[-1] == '\n';
            return true;
        }
        if ((text_is(key, "format") && !parse_format(reader, ply, words[0])) ||
            (text_is(key, "element") && !parse_element(reader, ply, words)) ||
            (text_is(key, "property") && !parse_property(reader, ply, words)))
            return false;
    }
    return refuse(reader, "the PLY header has no end_header: the file is cut short");
}

static bool cut_short(reader_t *reader, const element_t *element)
{
    return refuse(reader,
                  "the header promises %zu of \"%.*s\", but the file ends sooner: it is cut short",
                  element->count, QUOTED(element->name));
}

/* Takes one number, from `line` if the file is text. */
static bool take(reader_t *reader, const ply_t *ply, const element_t *element, text_t *line,
                 scalar_t scalar, double *value)
{
    if (ply->ascii) {
        text_t word;
        if (!next_word(line, &word))
            return refuse(reader, "the line has fewer numbers than the header says: the file is "
                                  "cut short or damaged");
        return parse_number(word, value) ||
               refuse(reader, "\"%.*s\" is not a number", QUOTED(word));
    }
    if (text_length(reader->rest) < scalar.size)
        return cut_short(reader, element);
    *value = scalar_at(reader->rest.at, scalar);
    reader->rest.at += scalar.size;
    return true;
}

/* Of a list, values[] gets the last item. */
static bool read_item(reader_t *reader, const ply_t *ply, const element_t *element, double *values)
{
    text_t line = {0}, word;
    while (ply->ascii && line.at == line.end) {
        if (!next_line(reader, &line))
            return cut_short(reader, element);
        line = trimmed(line);
    }
    for (size_t p = 0; p < element->width; p++) {
        const property_t *property = &ply->properties[element->first + p];
        double length = 1;
        if (property->length.size && !take(reader, ply, element, &line, property->length, &length))
            return false;
        if (!(length >= 0 && length <= UINT32_MAX))
            return refuse(reader, "a list has the length %g: the file is damaged", length);
        if (property == ply->corners && !begin_face(reader))
            return false;
        for (size_t i = 0; i < (size_t)length; i++)
            if (!take(reader, ply, element, &line, property->scalar, &values[p]) ||
                (property == ply->corners && !add_corner(reader, values[p], values[p])))
                return false;
    }
    return !ply->ascii || element != ply->vertices || !next_word(&line, &word) ||
           refuse(reader, "the line has more numbers than the header says");
}

static bool read_element(reader_t *reader, const ply_t *ply, const element_t *element)
{
    double all[MAX_COLUMNS] = {0}, values[MAX_WANTED];
    if (element->width == 0)
        return true;
    if (element->count > text_length(reader->rest) / element->width)
        return cut_short(reader, element);
    for (size_t i = 0; i < element->count; i++) {
        if (!read_item(reader, ply, element, all))
            return false;
        if (element != ply->vertices)
            continue;
        for (size_t k = 0; k < reader->request->wanted; k++)
            values[k] = all[ply->chosen[k]];
        if (!table_append(reader, values))
            return false;
    }
    return true;
}

static bool choose_properties(reader_t *reader, ply_t *ply)
{
    const element_t *vertices = ply->vertices;
    if (!vertices)
        return refuse(reader, "the PLY header has no vertex element");
    heading_t heading = {.width = vertices->width, .names = ply->names + vertices->first};
    if (!choose_named_columns(reader, heading, ply->chosen))
        return false;
    reader->table->is_double = ply->ascii;
    for (size_t k = 0; k < reader->request->wanted; k++) {
        const property_t *property = &ply->properties[vertices->first + ply->chosen[k]];
        if (property->length.size)
            return refuse(reader, "the property \"%.*s\" is a list, not a coordinate",
                          QUOTED(heading.names[ply->chosen[k]]));
        reader->table->is_double |=
            property->scalar.kind != 'f' || property->scalar.size != sizeof(float);
    }
    return true;
}

/* The list that is named for the vertices, or else the first. */
static const property_t *find_corners(const ply_t *ply)
{
    const property_t *found = NULL;
    for (const element_t *e = ply->elements; e < ply->elements + ply->element_count; e++)
        for (size_t p = e->first; text_is(e->name, "face") && p < e->first + e->width; p++)
            if (ply->properties[p].length.size &&
                (!found || text_starts(ply->names[p], "vertex_ind")))
                found = &ply->properties[p];
    return found;
}

bool read_ply(reader_t *reader)
{
    ply_t ply = {0};
    if (!parse_header(reader, &ply) || !choose_properties(reader, &ply))
        return false;
    ply.corners = reader->request->keep_faces ? find_corners(&ply) : NULL;
    if (!ply.ascii)
        reader->line = 0;
    for (size_t e = 0; e < ply.element_count; e++)
        if (!read_element(reader, &ply, &ply.elements[e]))
            return false;
    return only_padding_left(reader);
}
