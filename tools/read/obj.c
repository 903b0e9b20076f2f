/* Wavefront's OBJ. Only its points and faces count. */
#include "reader.h"

static bool is_one_of(text_t key, const char *const *words)
{
    while (*words && !text_is(key, *words))
        words++;
    return *words != NULL;
}

/* It starts with OBJ's words. Without the name, it must also have one that a table of points named
 * "v" would not. */
bool is_obj(const reader_t *reader)
{
    static const char *const plain[] = {"v", "o", "g", NULL}, *const telling[] = {
                                                                  "f",      "vn",     "vt", "s",
                                                                  "mtllib", "usemtl", NULL};
    reader_t probe = *reader;
    table_t scratch = {0};
    text_t line, key;
    bool has_point = false;
    probe.table = &scratch;
    while (next_line(&probe, &line)) {
        if (!next_word(&line, &key) || *key.at == '#')
            continue;
        if (!is_one_of(key, plain))
            return is_one_of(key, telling)
                       ? has_point || text_is(key, "mtllib") || is_named(reader, ".obj")
                       : has_point && is_named(reader, ".obj");
        has_point |= text_is(key, "v");
    }
    return has_point && is_named(reader, ".obj");
}

/* A backslash joins the next line, and a comment ends this one. */
static bool next_item(reader_t *reader, text_t *line, text_t *word)
{
    while (next_word(line, word) && text_is(*word, "\\"))
        if (!next_line(reader, line))
            return refuse(reader, "the line goes on past the end: the file is cut short");
    return text_length(*word) > 0 && *word->at != '#';
}

static bool read_point(reader_t *reader, text_t line, const size_t *chosen)
{
    double xyz[3];
    text_t word;
    for (size_t k = 0; k < 3; k++) {
        if (!next_item(reader, &line, &word))
            return refuse(reader, "the point has fewer than three numbers: the file is cut short "
                                  "or damaged");
        if (!parse_number(word, &xyz[k]))
            return refuse(reader, "\"%.*s\" is not a number", QUOTED(word));
    }
    return append_xyz(reader, xyz, chosen);
}

/* A corner is point/texture/normal. Indices count from 1, or back from the last point so far. */
static bool read_face(reader_t *reader, text_t line)
{
    size_t corners = 0;
    if (!begin_face(reader))
        return false;
    for (text_t word; next_item(reader, &line, &word); corners++) {
        const char *slash = memchr(word.at, '/', text_length(word));
        double index = 0;
        if (parse_number((text_t){word.at, slash ? slash : word.end}, &index) != NUMBER_WHOLE)
            return refuse(reader, "\"%.*s\" is not the index of a point", QUOTED(word));
        if (!add_corner(reader, index < 0 ? (double)reader->table->rows + index : index - 1, index))
            return false;
    }
    return corners >= 3 || refuse(reader, "the face has fewer than three corners: the file is cut "
                                          "short or damaged");
}

bool read_obj(reader_t *reader)
{
    size_t chosen[MAX_WANTED];
    text_t line, key;
    bool goes_on = choose_xyz(reader, "an OBJ file", chosen);
    while (goes_on && next_line(reader, &line)) {
        next_word(&line, &key);
        if (text_is(key, "v"))
            goes_on = read_point(reader, line, chosen);
        else if (text_is(key, "f") && reader->request->keep_faces)
            goes_on = read_face(reader, line);
        else if (text_is(key, "surf") && reader->request->keep_faces)
            goes_on = refuse(reader, "free-form surfaces are not read: export them as polygons");
    }
    return goes_on;
}
