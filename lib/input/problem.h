/* Checks a call's options. */
#ifndef AORESP_PROBLEM_H
#define AORESP_PROBLEM_H

#include "base/algebra.h"
#include "base/counts.h"
#include "base/watch.h"
#include "shared.h"

enum { SOURCE, TARGET };

/* As a kind's most_scale: far beyond any scale that floats can carry through a fit. */
#define ANY_SCALE 1e9f

/* One call's options, checked and with the defaults filled in. */
typedef struct {
    fault_t *fault;
    watch_t *watch;
    aoresp_options options;
    size_t count;
    kind_t kind;
    vec3 axis;             /* of length 1, if the kind has one */
    candidate_t half_turn; /* about it, as the angle vote takes it */
    sampling_t order;      /* of all rows, for samples */
    bool has_doubles, has_weights;
    vec3 centres[2]; /* the points at the device's origin */
    double units[2]; /* the device's unit of length, which for the target is the noise bound */
    double scale;    /* a first guess at it; 1 unless it is estimated */
    /* For a bound from the data: how far the targets typically lie from their own centre and from
     * the device's origin, and how far they reach. */
    double radius, distance, span;
    double source_distance;
    uint32_t dimensions; /* of the noise: fewer than 3 for targets on a plane or a sphere */
    bool is_flat;        /* they are on a plane */
    double sigma;        /* with sigmas, that of a row whose bound is the problem's */
    bool only_proposes;  /* for a caller with a verdict of its own, so no cause is sought */
    bool is_shrunk;      /* by fine.c, which has set the centres and sizes */
} problem_t;

static inline bool has_flag(const problem_t *problem, uint32_t flag)
{
    return (problem->options.flags & flag) != 0;
}

/* Is the bound found from the residuals? */
static inline bool finds_bound(const problem_t *problem)
{
    return has_flag(problem, AORESP_AUTO_BOUND | AORESP_KEEP_ALL);
}

/* Is each row labelled by its own sigma? */
static inline bool has_own_bounds(const problem_t *problem)
{
    return has_flag(problem, AORESP_SIGMAS) && !has_flag(problem, AORESP_KEEP_ALL);
}

/* The finest that is then taken: some tens of roundings of a float. Doubles go on in fine.c. */
static inline double finest_bound(const problem_t *problem)
{
    return problem->distance / MAX_EXACT_LENGTH;
}

/* Is it worth a GPU's launches and waits? One core reads 2^17 matches in the time that those
 * take, and a vote of every match is far more work. */
static inline bool is_large(const aoresp_options *options, size_t count)
{
    return count > (size_t)1 << (options->flags & AORESP_VOTE_ALL ? 15 : 17);
}

/* The matches that fix a model. */
static inline size_t minimal_set(const problem_t *problem)
{
    return 2 + problem->kind.rigid - problem->kind.has_axis;
}

/* The numbers that a model has. */
static inline size_t freedoms(const problem_t *problem)
{
    const kind_t *kind = &problem->kind;
    return (kind->has_axis ? 1 : 3) + 3 * kind->rigid + (kind->most_scale > 0);
}

/* Those that residuals show. In a plane, that is the motions within it. */
static inline double seen_freedoms(const problem_t *problem)
{
    const kind_t *kind = &problem->kind;
    return (double)(problem->is_flat ? 1 + 2 * kind->rigid + (kind->most_scale > 0)
                                     : freedoms(problem));
}

/* The numbers in the inliers' residuals that a pose does not use up: their degrees of freedom. */
static inline double spare_numbers(const problem_t *problem, double inliers)
{
    return problem->dimensions * inliers - seen_freedoms(problem);
}

/* Copies the caller's options, and checks all that does not depend on the points. */
bool aoresp__check_options(fault_t *fault, aoresp_options *ours, const aoresp_options *theirs);

bool aoresp__pose_problem(problem_t *problem, const aoresp_options *options, size_t source_count,
                          size_t target_count);

/* All rows, in an order that follows from their count and the seed. */
sampling_t aoresp__scattered_order(const problem_t *problem);

/* Sets the noise bound, and the units that follow from it. */
void aoresp__set_bound(problem_t *problem, double bound);

/* `count` different rows from all over the input, chosen by the seed. A larger sample starts with
 * the rows of a smaller one. */
static inline sampling_t scattered_rows(const problem_t *problem, size_t count)
{
    sampling_t sampling = problem->order;
    sampling.count = (uint32_t)count;
    return sampling;
}

static inline size_t next_row(sampling_t sampling, size_t row)
{
    row += sampling.step;
    return row < sampling.total ? row : row - sampling.total;
}

#endif
