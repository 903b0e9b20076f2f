/* The votes, each of which adds proposals for the polish. All of these only queue work. */
#ifndef AORESP_VOTE_H
#define AORESP_VOTE_H

#include "workspace.h"

/* A run of slots in the buffer of proposals. */
typedef struct {
    size_t first, count;
} slots_t;

/* vote.c. `voters` is the most matches that can vote, which limits the size of one vote. */
grid_t aoresp__grid(size_t tiles, bool ball, size_t voters);
/* Gives a CPU's copies of the ball the form of kernels/votes/bricks.cl, as a fine one has. */
void aoresp__lay_in_bricks(grid_t *ball);
/* Finer cells than this would be empty. */
double aoresp__tiles_for(double voters);
/* The words of the buffer of votes that a grid takes, with a CPU's copies of it. */
static inline size_t grid_words(grid_t grid, size_t copies)
{
    return grid.bricks ? grid.copies_at + copies * (grid.carries_at + grid.brick_cells)
                       : larger(copies, 1) * grid.copies_at;
}
/* The most copies, one for each core, that the votes of so many rows pay for. */
size_t aoresp__useful_copies(grid_t grid, size_t rows);
/* Sets a plain grid to the sum of those copies. */
void aoresp__merge_votes(workspace_t *work, grid_t grid, size_t copies);
/* Leaves the grid at the start of the buffer of votes. A CPU's bricks stay in their copies. */
void aoresp__vote(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                  grid_t grid);

/* peaks.c */
void aoresp__pick_peaks(workspace_t *work, grid_t grid, const buffer_t *proposals, slots_t slots);

/* angle.c. Votes about the first `axes` of the buffer of axes, into that of histograms. */
void aoresp__vote_angles(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                         size_t axes, float unit);
void aoresp__pick_angles(workspace_t *work, size_t axes, slots_t slots);

/* anchor.c. Leaves a candidate for each of the plan's anchors in the buffer `anchored`. They are
 * rows of the pool, or for a probe rows of the sample, which also raises the float in the buffer
 * `gain` to the most by which one outscores the leader. `leader` may be NULL, and else starts with
 * the best candidate so far. Returns how many it tried, which is fewer if a `watch` runs out of
 * time. */
size_t aoresp__try_anchors(workspace_t *work, kind_t kind, anchoring_t plan, const buffer_t *leader,
                           watch_t *watch);
/* Nanoseconds for one anchor on one core. */
double aoresp__anchor_cost(kind_t kind, double rows);
size_t aoresp__most_anchor_teams(const workspace_t *work);

#endif
