/* NumPy's .npy: a Python dictionary that gives the type, order and shape, then the array. */
#include <stdio.h>
#include <stdlib.h>

#include "reader.h"

enum { MAGIC_BYTES = 6, MAX_HEADER_BYTES = 10000 /* NumPy's own limit */ };

typedef struct {
    npy_type_t type;
    bool fortran_order;
    size_t shape[2];
    char header[MAX_HEADER_BYTES + 1]; /* the names of the fields lie in it */
} array_t;

/* What follows 'key': in the header, or "". */
static const char *value_of(const char *header, const char *key)
{
    for (const char *at = header; (at = strstr(at, key));) {
        at += strlen(key);
        at += strspn(at, "'\" ");
        if (*at == ':') /* and so it is not the name of a field */
            return at + 1 + strspn(at + 1, " ");
    }
    return "";
}

static bool parse_shape(reader_t *reader, const char *value, size_t *shape)
{
    size_t dimensions = 0;
    const char *at = value + (*value == '(');
    shape[1] = 1;
    for (; dimensions < 2; dimensions++) {
        text_t digits = {at, at + strspn(at, "0123456789")};
        size_t length = 0;
        if (!parse_count(digits, &length))
            break;
        shape[dimensions] = length;
        at = digits.end + strspn(digits.end, "L, ");
    }
    text_t whole = {value, value + strcspn(value, "}")};
    return (*value == '(' && *at == ')' && dimensions > 0) ||
           refuse(reader, "the array's shape is %.*s: save a table of rows and columns",
                  QUOTED(trimmed(whole)));
}

static bool parse_header(reader_t *reader, array_t *array)
{
    text_t *rest = &reader->rest;
    if (text_length(*rest) < MAGIC_BYTES + 2 + 4)
        return refuse(reader, "the .npy header is cut short");
    int version = (unsigned char)rest->at[MAGIC_BYTES];
    if (version < 1 || version > 3)
        return refuse(reader, ".npy version %d is not supported: save it as version 1, 2 or 3",
                      version);
    scalar_t length_type = {'u', version == 1 ? 2 : 4, false};
    size_t length = (size_t)scalar_at(rest->at + MAGIC_BYTES + 2, length_type);
    rest->at += MAGIC_BYTES + 2 + length_type.size;
    if (length > text_length(*rest) || length > MAX_HEADER_BYTES)
        return refuse(reader, "the .npy header claims %zu bytes: the file is cut short or damaged",
                      length);

    char *header = array->header;
    memcpy(header, rest->at, length);
    header[length] = '\0';
    rest->at += length;
    const char *order = value_of(header, "fortran_order");
    array->fortran_order = *order == 'T';
    return parse_npy_type(reader, value_of(header, "descr"), &array->type) &&
           parse_shape(reader, value_of(header, "shape"), array->shape) &&
           (*order == 'T' || *order == 'F' ||
            refuse(reader, "the .npy header has no fortran_order: it is damaged"));
}

static bool read_records(reader_t *reader, const array_t *array)
{
    const npy_type_t *type = &array->type;
    size_t chosen[MAX_WANTED] = {0};
    if (array->fortran_order && array->shape[1] > 1)
        return refuse(reader,
                      "a grid of records in Fortran order has no clear order of rows: flatten it");
    if (!choose_named_columns(reader, (heading_t){.width = type->width, .names = type->names},
                              chosen))
        return false;
    column_t columns[MAX_WANTED];
    for (size_t k = 0; k < reader->request->wanted; k++)
        columns[k] = (column_t){reader->rest.at + type->offsets[chosen[k]], type->bytes,
                                type->scalars[chosen[k]]};
    return table_from_columns(reader, columns, array->shape[0] * array->shape[1]);
}

bool read_npy(reader_t *reader)
{
    array_t array = {0};
    if (!parse_header(reader, &array))
        return false;
    const size_t *shape = array.shape, size = array.type.bytes;
    double promised = (double)shape[0] * (double)shape[1] * (double)size;
    if (promised != (double)text_length(reader->rest))
        return refuse(
            reader,
            "the header promises %zu x %zu numbers in %.0f bytes, but %zu follow: the file %s",
            shape[0], shape[1], promised, text_length(reader->rest),
            promised > (double)text_length(reader->rest)
                ? "is cut short"
                : "holds more than one array, or is damaged");
    if (promised == 0)
        return refuse(reader, "the array is empty");
    if (array.type.is_record)
        return read_records(reader, &array);

    bool transposed = false;
    size_t chosen[MAX_WANTED] = {0};
    if (!choose_orientation(reader, shape[0], shape[1], &transposed))
        return false;
    if (shape[!transposed] > MAX_COLUMNS)
        return refuse(reader, "%zu columns are more than the limit of %d", shape[!transposed],
                      MAX_COLUMNS);
    if (!choose_columns(reader, (heading_t){.width = shape[!transposed]}, chosen))
        return false;
    const size_t strides[2] = {array.fortran_order ? size : size * shape[1],
                               array.fortran_order ? size * shape[0] : size};
    column_t columns[MAX_WANTED];
    for (size_t k = 0; k < reader->request->wanted; k++)
        columns[k] = (column_t){reader->rest.at + chosen[k] * strides[!transposed],
                                strides[transposed], array.type.scalars[0]};
    return table_from_columns(reader, columns, shape[transposed]);
}
