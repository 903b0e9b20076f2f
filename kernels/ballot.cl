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
