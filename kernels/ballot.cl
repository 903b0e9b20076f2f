/* Integer accumulators. Integers add up alike in any order, so no vote depends on scheduling. */

/* Where votes go: to `cells`, or on a GPU to the group's own `nearby` if the grid fits there. */
typedef struct {
    global uint *cells;
    local uint *nearby;
    bool is_nearby;
} ballot_t;

/* Each lane adds its `votes` to `count` cells. `count` is 1 or a multiple of VOTE_GROUP. */
INLINE void add_votes(ballot_t ballot, const uintv *cells, uint count, uintv votes)
{
#if SHAPE_CPU
    /* Volatile, since lanes are read faster from memory than extracted from a register. */
    const volatile uint *where_to = (const volatile uint *)cells;
    uint amounts[LANES];
    storev(votes, amounts);
    for (uint lane = 0; lane < LANES; lane++) {
        uint amount = amounts[lane];
        if (count == 1)
            ballot.cells[where_to[lane]] += amount;
        for (uint k = 0; k + VOTE_GROUP <= count; k += VOTE_GROUP) {
            /* A group is read before its first store, which would hold up the loads behind it. */
            uint group[VOTE_GROUP];
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++)
                group[i] = where_to[(k + i) * LANES + lane];
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++)
                ballot.cells[group[i]] += amount;
        }
    }
#else
    for (uint k = 0; k < count; k++) {
        if (ballot.is_nearby)
            atomic_add(ballot.nearby + cells[k], votes);
        else
            atomic_add(ballot.cells + cells[k], votes);
    }
#endif
}

INLINE void add_vote(ballot_t ballot, uintv cell, uintv votes)
{
    add_votes(ballot, &cell, 1, votes);
}

INLINE void clear_cells(global uint *cells, uint count)
{
    for (uint i = member(); i < count; i += TEAM)
        cells[i] = 0;
}

/* Sets each of `count` cells to the sum of its first `copies` copies. No copies clears it. */
TEAM_KERNEL void merge_votes(global uint *cells, uint count, uint copies)
{
    uint begin = team_number() * CELL_BLOCK, end = min(begin + CELL_BLOCK, count);
    for (uint i = begin + member_row(); i < end; i += STEP) {
        if (i + LANES <= end) {
            uintv sum = 0;
            for (uint copy = 0; copy < copies; copy++)
                sum += loadv(cells + copy * count + i);
            storev(sum, cells + i);
            continue;
        }
        for (uint j = i; j < end; j++) {
            uint sum = 0;
            for (uint copy = 0; copy < copies; copy++)
                sum += cells[copy * count + j];
            cells[j] = sum;
        }
    }
}
