/* Arithmetic on counts. */
#ifndef AORESP_BASE_COUNTS_H
#define AORESP_BASE_COUNTS_H

#include <stddef.h>

static inline size_t blocks_of(size_t count, size_t block)
{
    return (count + block - 1) / block;
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

#endif
