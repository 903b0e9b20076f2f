/* The sizes of the stages' buffers. */
#ifndef AORESP_WORKSPACE_H
#define AORESP_WORKSPACE_H

#include "context.h"

enum {
    MAX_BALL_TILES = 30, /* 125^3 cells, the finest that noise of 0.01 rad leaves a peak in */
    MAX_DISC_TILES = 64,
    MAX_CLUMP_BITS = 16, /* a table that stays in a core's cache */
    MAX_AXES = AORESP_MAX_MODELS,
    MAX_SEEDS = 128,      /* also the most teams that use scratch at once */
    ANCHOR_BATCH = 16384, /* anchors in one round */
    VOTE_CELLS = 5 << 20  /* 20 MiB: two copies of the finest ball */
};

/* Reserves all that the longest search of this problem could need, so that a later call on no more
 * matches allocates nothing. Pages that a short search leaves untouched cost a CPU nothing. */
bool aoresp__reserve_workspace(aoresp_context *context);

void aoresp__free_workspace(workspace_t *work);

#endif
