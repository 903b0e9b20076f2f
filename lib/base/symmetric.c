#include "symmetric.h"

#include <math.h>

/* By Cholesky's factors. */
bool aoresp__solve_symmetric(const symmetric_t *m, double *x)
{
    double l[6][6] = {{0}};
    for (size_t i = 0; i < m->size; i++) {
        for (size_t j = 0; j <= i; j++) {
            double rest = m->at[i][j];
            for (size_t k = 0; k < j; k++)
                rest -= l[i][k] * l[j][k];
            if (i == j && !(rest > 0))
                return false;
            l[i][j] = i == j ? sqrt(rest) : rest / l[j][j];
        }
    }
    for (size_t i = 0; i < m->size; i++) {
        for (size_t k = 0; k < i; k++)
            x[i] -= l[i][k] * x[k];
        x[i] /= l[i][i];
    }
    for (size_t i = m->size; i-- > 0;) {
        for (size_t k = i + 1; k < m->size; k++)
            x[i] -= l[k][i] * x[k];
        x[i] /= l[i][i];
    }
    return true;
}

/* By inverse iteration, from a start that is across no eigenvector but by accident. */
double aoresp__least_eigenvalue(const symmetric_t *m)
{
    enum { STEPS = 12 };
    double x[6] = {0.31, 0.53, 0.23, 0.47, 0.41, 0.37}, length = 0;
    for (int step = 0; step < STEPS; step++) {
        if (!aoresp__solve_symmetric(m, x))
            return 0;
        length = 0;
        for (size_t i = 0; i < m->size; i++)
            length = hypot(length, x[i]);
        for (size_t i = 0; i < m->size; i++)
            x[i] /= length;
    }
    return 1 / length;
}
