/* Where the points lie, from a glance at a few of them. */
#ifndef AORESP_INPUT_EXTENT_H
#define AORESP_INPUT_EXTENT_H

#include "problem.h"

enum { GLANCE_ROWS = 63 };

typedef struct {
    vec3 points[2][GLANCE_ROWS];
    size_t count;
} glance_t;

static inline bool is_bound_given(const problem_t *problem)
{
    return !finds_bound(problem) && !has_flag(problem, AORESP_SIGMAS);
}

static inline bool needs_glance(const problem_t *problem)
{
    return !problem->is_shrunk && (problem->kind.rigid || !is_bound_given(problem));
}

bool aoresp__wants_more(const problem_t *problem, const glance_t *glance);

/* Leaves out a row that is not finite. */
void aoresp__add_to_glance(const problem_t *problem, glance_t *glance, vec3 source, vec3 target);

/* Counting from 0. It reorders the values. */
double aoresp__nth_least(double *values, size_t count, size_t n);

/* Of up to GLANCE_ROWS points: the median in each coordinate, which outliers cannot drag. */
vec3 aoresp__median_point(const vec3 *points, size_t count);

/* Sets the problem's centres, and the sizes that a scale or a bound is found from. */
void aoresp__place_problem(problem_t *problem, const glance_t *glance);

#endif
