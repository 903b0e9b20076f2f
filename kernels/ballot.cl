/* Integer accumulators. Integers add up alike in any order, so no vote depends on scheduling. */

/* Adds to cells that other members or teams add to as well. On a CPU they must be the team's own.
 */
INLINE void add_votes(global uint *cells, uintv cell, uintv votes)
{
#if SHAPE_CPU
    uint at[LANES], amounts[LANES];
    storev(cell, at);
    storev(votes, amounts);
    for (uint lane = 0; lane < LANES; lane++)
        cells[at[lane]] += amounts[lane];
#else
    atomic_add(cells + cell, votes);
#endif
}

#if SHAPE_CPU
/* Each lane adds its `votes` to `count` cells, which is a multiple of VOTE_GROUP. */
INLINE void add_runs(global uint *grid, const uintv *cells, uint count, uintv votes)
{
    /* Volatile, since lanes are read faster from memory than extracted from a register. */
    const volatile uint *where_to = (const volatile uint *)cells;
    uint amounts[LANES];
    storev(votes, amounts);
    for (uint lane = 0; lane < LANES; lane++) {
        for (uint k = 0; k < count; k += VOTE_GROUP) {
            /* A group is read before its first store, which would hold up the loads behind it. */
            uint group[VOTE_GROUP];
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++)
                group[i] = where_to[(k + i) * LANES + lane];
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++)
                grid[group[i]] += amounts[lane];
        }
    }
}
#endif

INLINE void clear_cells(global uint *cells, uint count)
{
    uint i = member_row();
    for (; i + LANES <= count; i += STEP)
        storev((uintv)0, cells + i);
    for (; i < count; i += TEAM)
        cells[i] = 0;
}

TEAM_KERNEL void clear(global uint *cells, uint count)
{
    uint2 part = part_of(count, team_number(), team_count());
    clear_cells(cells + part.x, part.y - part.x);
}
