/* The geometry of a solved problem, shrunk while each row keeps its residual, both in double. A
 * small turn of the shrunk points is the same residuals' worth of a far smaller turn of the real
 * ones. */
#ifndef AORESP_SHRINK_H
#define AORESP_SHRINK_H

#include "solve.h"

typedef struct {
    const problem_t *problem;
    const arrays_t *arrays;
    vec3 centre; /* of the sources */
    double shrink;
    size_t count;
    aoresp_model models[AORESP_MAX_MODELS];
} stage_t;

/* Writes six numbers for each row: its source and its target. */
void aoresp__shrink_rows(const stage_t *s, double *pairs);

/* Turns a model of the shrunk rows into one of the real ones. */
void aoresp__grow_model(const stage_t *s, aoresp_model *model);

#endif
