/* A problem on a device, from its input to its results. */
#ifndef AORESP_SOLVE_H
#define AORESP_SOLVE_H

#include "engine.h"
#include "results.h"

/* The caller's arrays, with the sides checked. */
typedef struct {
    aoresp_points sides[2];
    const float *weights;
    int32_t *labels;
} arrays_t;

/* call.c. Checks a call and poses its problem, which has its fault and its watch. */
bool aoresp__pose_call(problem_t *problem, const aoresp_problem *call,
                       const aoresp_options *options, arrays_t *arrays);

/* Solves a problem that is posed, and leaves its status and message in its fault. It is all that
 * the layers above know of the search. */
void aoresp__solve(problem_t *problem, engine_t *engine, arrays_t *arrays, results_t *results);

/* The end of that, for input that came another way. */
void aoresp__end_solving(problem_t *problem, engine_t *engine, results_t *results, bool too_fine);

/* solve.c. Both take a problem that is posed, and let go of the input. If the bound is too fine for
 * floats, they set `too_fine` and leave no results. The second takes input that the engine already
 * holds.
 */
bool aoresp__solve_arrays(problem_t *problem, engine_t *engine, const arrays_t *arrays,
                          results_t *results, bool *too_fine);
bool aoresp__solve_buffers(problem_t *problem, engine_t *engine, results_t *results,
                           bool *too_fine);

/* fine.c. For doubles, where the bound is too fine for floats. */
bool aoresp__solve_finely(problem_t *problem, engine_t *engine, const arrays_t *arrays,
                          results_t *results);
/* For doubles that have been solved with a bound from the data. If that is the finest that floats
 * allow, it goes on to their real noise. */
bool aoresp__find_finer_bound(const problem_t *problem, engine_t *engine, const arrays_t *arrays,
                              results_t *results);

#endif
