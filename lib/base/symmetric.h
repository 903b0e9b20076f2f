/* Symmetric matrices of up to 7 x 7. */
#ifndef AORESP_SYMMETRIC_H
#define AORESP_SYMMETRIC_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    double at[7][7];
} symmetric_t;

/* Replaces x with the solution of m y = x. False unless m is positive definite. */
bool aoresp__solve_symmetric(const symmetric_t *m, double *x);

/* 0 unless m is positive definite. */
double aoresp__least_eigenvalue(const symmetric_t *m);

#endif
