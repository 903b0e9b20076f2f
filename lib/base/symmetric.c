#include "symmetric.h"

#include <math.h>

/* Cholesky's lower factor, with the reciprocals on its diagonal. */
static bool factor(const symmetric_t *m, symmetric_t *l)
{
    l->size = m->size;
    for (size_t i = 0; i < m->size; i++) {
        for (size_t j = 0; j <= i; j++) {
            double rest = m->at[i][j];
            for (size_t k = 0; k < j; k++)
                rest -= l->at[i][k] * l->at[j][k];
            if (i == j && !(rest > 0))
                return false;
            l->at[i][j] = i == j ? 1 / sqrt(rest) : rest * l->at[j][j];
        }
    }
    return true;
}

static void substitute(const symmetric_t *l, double *x)
{
    for (size_t i = 0; i < l->size; i++) {
        for (size_t k = 0; k < i; k++)
            x[i] -= l->at[i][k] * x[k];
        x[i] *= l->at[i][i];
    }
    for (size_t i = l->size; i-- > 0;) {
        for (size_t k = i + 1; k < l->size; k++)
            x[i] -= l->at[k][i] * x[k];
        x[i] *= l->at[i][i];
    }
}

bool aoresp__solve_symmetric(const symmetric_t *m, double *x)
{
    symmetric_t l = {0};
    if (!factor(m, &l))
        return false;
    substitute(&l, x);
    return true;
}

/* By inverse iteration, from a start that is across no eigenvector but by accident. */
double aoresp__least_eigenvalue(const symmetric_t *m)
{
    enum { STEPS = 12 };
    double x[7] = {0.31, 0.53, 0.23, 0.47, 0.41, 0.37, 0.29}, value = 0;
    symmetric_t l = {0};
    if (!factor(m, &l))
        return 0;
    for (int step = 0; step < STEPS; step++) {
        double length2 = 0;
        substitute(&l, x);
        for (size_t i = 0; i < m->size; i++)
            length2 += x[i] * x[i];
        value = 1 / sqrt(length2);
        for (size_t i = 0; i < m->size; i++)
            x[i] *= value;
    }
    return value;
}
