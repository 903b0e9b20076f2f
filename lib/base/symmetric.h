/* Symmetric matrices of up to 6 x 6. */
#ifndef AORESP_SYMMETRIC_H
#define AORESP_SYMMETRIC_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    double at[6][6];
} symmetric_t;

/* Replaces x with the solution of m y = x. False unless m is positive definite. */
bool aoresp__solve_symmetric(const symmetric_t *m, double *x);

/* 0 unless m is positive definite. */
double aoresp__least_eigenvalue(const symmetric_t *m);

#endif
