/* The type of an .npy array: '<f4', or a record such as [('x', '<f4'), ('rgb', '|u1', (3,))]. */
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

static bool take_field(const char **at, npy_type_t *type)
{
    static const char axes[] = "xyz";
    text_t name;
    scalar_t scalar;
    size_t count = 1;
    if (!take_mark(at, '(') || !take_string(at, &name) || !take_mark(at, ',') ||
        !take_scalar(at, &scalar))
        return false;
    if (take_mark(at, ',') &&
        !(take_mark(at, '(') && take_count(at, &count) && take_mark(at, ',') && take_mark(at, ')')))
        return false;
    bool is_point = count == 3 && name_is_among(name, " xyz point points position positions pos ");
    for (size_t k = 0; (count == 1 || is_point) && scalar_is_known(scalar) && k < count; k++) {
        if (type->width == MAX_COLUMNS)
            return false;
        type->names[type->width] = is_point ? (text_t){axes + k, axes + k + 1} : name;
        type->scalars[type->width] = scalar;
        type->offsets[type->width++] = type->bytes + k * scalar.size;
    }
    type->bytes += count * scalar.size;
    return take_mark(at, ')');
}

bool parse_npy_type(reader_t *reader, const char *descr, npy_type_t *type)
{
    const char *at = descr;
    type->is_record = take_mark(&at, '[');
    bool parsed =
        type->is_record || (take_scalar(&at, type->scalars) && scalar_is_known(type->scalars[0]));
    type->bytes = type->scalars[0].size;
    while (parsed && type->is_record && !take_mark(&at, ']')) {
        parsed = take_field(&at, type);
        take_mark(&at, ',');
    }
    text_t shown = {descr, descr + strcspn(descr, type->is_record ? "]" : ",")};
    return parsed ||
           refuse(reader,
                  "the array's type %.*s is not supported: save it as plain float32 or float64",
                  QUOTED(shown));
}
