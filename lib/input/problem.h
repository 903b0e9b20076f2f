/* Checks a call's options. */
#ifndef AORESP_PROBLEM_H
#define AORESP_PROBLEM_H

#include "base/algebra.h"
#include "base/counts.h"
#include "base/fault.h"
#include "shared.h"

enum { SOURCE, TARGET };

/* One call's options, checked and with the defaults filled in. */
typedef struct {
    fault_t *fault;
    aoresp_options options;
    size_t count;
    bool rigid;
    vec3 centres[2]; /* the points at the device's origin */
    double units[2]; /* the device's unit of length, which for the target is the noise bound */
    double progress; /* the highest fraction reported */
} problem_t;

static inline bool has_flag(const problem_t *problem, uint32_t flag)
{
    return (problem->options.flags & flag) != 0;
}

/* Is it worth a driver's launches and waits? One core reads 2^17 matches in the time that those
 * take, and several models or a vote of every match need about four times the work. */
static inline bool is_large(const problem_t *problem)
{
    bool heavy = problem->options.max_models > 1 || has_flag(problem, AORESP_VOTE_ALL);
    return problem->count > (size_t)1 << (heavy ? 15 : 17);
}

/* The matches that fix a model. */
static inline size_t minimal_set(const problem_t *problem)
{
    return problem->rigid ? 3 : 2;
}

bool aoresp__pose_problem(problem_t *problem, const aoresp_options *options, size_t source_count,
                          size_t target_count);

/* `count` different rows from all over the input, chosen by the seed. A larger sample starts with
 * the rows of a smaller one. */
sampling_t aoresp__scattered_rows(const problem_t *problem, size_t count);

static inline size_t next_row(sampling_t sampling, size_t row)
{
    row += sampling.step;
    return row < sampling.total ? row : row - sampling.total;
}

/* Calls the progress callback. False if the call has failed or is cancelled. */
bool aoresp__report_progress(problem_t *problem, double fraction);

#endif
