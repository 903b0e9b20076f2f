/* Numbers stored as bytes. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#include <math.h>
#include <sys/mman.h>

#include "reader.h"

enum { ROWS_HELD = 1 << 18 };

bool scalar_is_known(scalar_t scalar)
{
    bool wide = scalar.size == 2 || scalar.size == 4 || scalar.size == 8;
    return scalar.kind == 'f'
               ? wide
               : (scalar.kind == 'i' || scalar.kind == 'u') && (wide || scalar.size == 1);
}

/* IEEE 754's binary16: a sign, five bits of exponent and ten of fraction. */
static double half_of(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31  ? (fraction > 0 ? NAN : INFINITY)
                  : exponent == 0 ? ldexp(fraction, -24)
                                  : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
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
    if (scalar.size == 2)
        return half_of(bits);
    uint32_t low = (uint32_t)bits;
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &low, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return scalar.size == sizeof narrow ? narrow : wide;
}

void give_back_pages(const reader_t *reader, size_t row)
{
    if (reader->mapping.at && row % ROWS_HELD == ROWS_HELD - 1)
        madvise((void *)reader->mapping.at, text_length(reader->mapping), MADV_DONTNEED);
}

bool table_from_columns(reader_t *reader, const column_t *columns, size_t rows)
{
    table_t *table = reader->table;
    table->is_double = false;
    for (size_t k = 0; k < table->wanted; k++)
        table->is_double |= columns[k].scalar.kind != 'f' || columns[k].scalar.size > sizeof(float);
    if (!table_reserve(reader, rows))
        return false;
    for (size_t row = 0; row < rows; row++) {
        for (size_t k = 0; k < table->wanted; k++)
            table_set(table, row, k,
                      scalar_at(columns[k].first + row * columns[k].stride, columns[k].scalar));
        give_back_pages(reader, row);
    }
    table->rows = rows;
    return true;
}
