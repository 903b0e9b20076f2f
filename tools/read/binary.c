/* Numbers stored as bytes. */
#include "reader.h"

bool scalar_is_known(scalar_t scalar)
{
    bool wide = scalar.size == 4 || scalar.size == 8;
    return scalar.kind == 'f' ? wide
                              : (scalar.kind == 'i' || scalar.kind == 'u') &&
                                    (wide || scalar.size == 1 || scalar.size == 2);
}

double scalar_at(const char *bytes, scalar_t scalar)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < scalar.size; i++)
        bits = bits << 8 | (unsigned char)bytes[scalar.big_endian ? i : scalar.size - 1 - i];
    if (scalar.kind == 'u')
        return (double)bits;
    if (scalar.kind == 'i') {
        uint64_t sign = (uint64_t)1 << (8 * scalar.size - 1) % 64;
        return bits & sign ? -(double)(2 * sign - bits) : (double)bits;
    }
    uint32_t low = (uint32_t)bits;
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &low, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return scalar.size == sizeof narrow ? narrow : wide;
}

bool table_from_columns(reader_t *reader, const column_t *columns, size_t rows)
{
    table_t *table = reader->table;
    table->is_double = false;
    for (size_t k = 0; k < table->wanted; k++)
        table->is_double |=
            columns[k].scalar.kind != 'f' || columns[k].scalar.size != sizeof(float);
    if (!table_reserve(reader, rows))
        return false;
    for (size_t row = 0; row < rows; row++)
        for (size_t k = 0; k < table->wanted; k++)
            table_set(table, row, k,
                      scalar_at(columns[k].first + row * columns[k].stride, columns[k].scalar));
    table->rows = rows;
    return true;
}
