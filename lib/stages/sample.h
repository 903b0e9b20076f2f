/* Makes the pool that a round works on: sample, screen, clump weights. */
#ifndef AORESP_SAMPLE_H
#define AORESP_SAMPLE_H

#include "workspace.h"

/* The most rows that the search samples: enough to show a model of the minimum inlier share. */
size_t aoresp__largest_sample(const problem_t *problem);

/* The most rows that a pool may have to hold. */
size_t aoresp__pool_capacity(const problem_t *problem);

/* Queues the sample kernel alone, for the rows from `first` on. */
void aoresp__sample(input_t *input, workspace_t *work, sampling_t sampling, size_t first);

/* Finds the problem's centres, for input that the host cannot see. */
bool aoresp__place_by_sample(problem_t *problem, input_t *input, workspace_t *work);

/* A table of clumps for this many rows has 2^bits slots. */
uint32_t aoresp__clump_bits(size_t rows);

/* overlap.c. Takes the weight off those of the sample's `rows` whose target the first model that
 * was found already covers. The first COVER_ROWS sources stand for the surface. */
enum { COVER_ROWS = 65536 };
void aoresp__cover(workspace_t *work, size_t rows);

/* Queues whatever is needed for the pool to be as `wanted`. */
void aoresp__draw_pool(const problem_t *problem, input_t *input, workspace_t *work,
                       pool_state_t wanted);

/* A vote goes over the round's own pool, or with vote-all over each slice of the input. */
bool aoresp__is_sliced(const problem_t *problem, pool_state_t pool);
size_t aoresp__slice_rows(const problem_t *problem, const workspace_t *work);
/* False past the last one, or if the time has run out. */
bool aoresp__draw_slice(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                        size_t slice);

/* The first three arguments of every kernel that reads the pool. */
#define ARGS_POOL(work) ARG_BUFFER((work)->pool), ARG((work)->stride), ARG_BUFFER((work)->report)

#endif
