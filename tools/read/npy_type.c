/* The type of an .npy array: '<f4', or a record such as [('x', '<f4'), ('rgb', '|u1', (3,))]. */
#include <stdio.h>

#include "reader.h"

enum { MAX_FIELD_BYTES = 1 << 20 };

static bool take_mark(const char **at, char mark)
{
    *at += strspn(*at, " ");
    bool found = **at == mark;
    *at += found;
    return found;
}

static bool take_string(const char **at, text_t *string)
{
    bool quoted = take_mark(at, '\'') || take_mark(at, '"');
    *string = (text_t){*at, quoted ? strchr(*at, (*at)[-1]) : NULL};
    *at = string->end ? string->end + 1 : *at;
    return string->end != NULL;
}

static bool take_count(const char **at, size_t *count)
{
    *at += strspn(*at, " ");
    text_t digits = {*at, *at + strspn(*at, "0123456789")};
    *at = digits.end;
    return parse_count(digits, count) && *count <= MAX_FIELD_BYTES;
}

/* Any kind of a fixed size, since a record may hold text or padding beside its numbers. */
static bool take_scalar(const char **at, scalar_t *scalar)
{
    text_t code;
    if (!take_string(at, &code) || text_length(code) < 3 || !strchr("<>|", *code.at))
        return false;
    const char *digits = code.at + 2;
    *scalar = (scalar_t){(char)(code.at[1] == 'b' ? 'u' : code.at[1]), 0, *code.at == '>'};
    bool sized = take_count(&digits, &scalar->size);
    scalar->size *= scalar->kind == 'U' ? 4 : 1;
    return sized;
}

/* The shape of a field, such as (3, 3). `count` gets the numbers in it. */
static bool take_shape(const char **at, size_t *count)
{
    if (!take_mark(at, '('))
        return false;
    for (size_t length = 0; !take_mark(at, ')'); take_mark(at, ',')) {
        if (!take_count(at, &length) || (length > 0 && *count > MAX_FIELD_BYTES / length))
            return false;
        *count *= length;
    }
    return true;
}

/* A field of three numbers becomes three columns, such as source_x, source_y and source_z. */
static text_t name_of_axis(npy_type_t *type, text_t field, size_t axis)
{
    char *name = type->made_names[type->width];
    bool is_bare = name_is_among(field, " xyz point points position positions pos ");
    snprintf(name, NAME_BYTES, "%s%.*s%s%c", !is_bare && strchr("xyzXYZ", *field.at) ? "of_" : "",
             is_bare ? 0 : (int)(text_length(field) < 40 ? text_length(field) : 40), field.at,
             is_bare ? "" : "_", (int)('x' + axis));
    return (text_t){name, name + strlen(name)};
}

static bool take_field(const char **at, npy_type_t *type)
{
    text_t name;
    scalar_t scalar;
    size_t count = 1;
    if (!take_mark(at, '(') || !take_string(at, &name) || !take_mark(at, ',') ||
        !take_scalar(at, &scalar) || (take_mark(at, ',') && !take_shape(at, &count)))
        return false;
    bool is_point =
        count == 3 && (type->takes_any_triple ||
                       name_is_among(name, " xyz point points position positions pos "));
    for (size_t k = 0; (count == 1 || is_point) && scalar_is_known(scalar) && k < count; k++) {
        if (type->width == MAX_COLUMNS)
            return false;
        type->names[type->width] = is_point ? name_of_axis(type, name, k) : name;
        type->scalars[type->width] = scalar;
        type->offsets[type->width++] = type->bytes + k * scalar.size;
    }
    type->bytes += count * scalar.size;
    return take_mark(at, ')');
}

static bool take_type(const char *at, npy_type_t *type)
{
    type->is_record = take_mark(&at, '[');
    bool parsed =
        type->is_record || (take_scalar(&at, type->scalars) && scalar_is_known(type->scalars[0]));
    type->width = 0, type->bytes = type->is_record ? 0 : type->scalars[0].size;
    while (parsed && type->is_record && !take_mark(&at, ']')) {
        parsed = take_field(&at, type);
        take_mark(&at, ',');
    }
    return parsed;
}

bool parse_npy_type(reader_t *reader, const char *descr, npy_type_t *type)
{
    group_t groups[MAX_GROUPS];
    size_t sides = reader->request->wanted / 3;
    bool parsed = take_type(descr, type);
    /* Other fields of three are colours or normals, unless the points are yet to be found. */
    type->takes_any_triple = parsed && type->is_record &&
                             find_groups(type->names, type->width, sides, groups) < sides &&
                             (!reader->request->columns || type->width < reader->request->wanted);
    parsed = type->takes_any_triple ? take_type(descr, type) : parsed;
    text_t shown = {descr, descr + strcspn(descr, type->is_record ? "]" : ",")};
    return parsed ||
           refuse(reader,
                  "the array's type %.*s is not supported: save it as plain float32 or float64",
                  QUOTED(shown));
}
