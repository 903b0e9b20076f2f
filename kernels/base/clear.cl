/* Zeroes words of global memory. */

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
