/* A CPU core's own copy of a fine ball. Voting is as fast as the core's cache holds that, so cells
 * have 16 bits, and a cache line is a brick of 4 x 4 x 2 of them, in which a circle takes several
 * steps. A second such array takes the carries. Few votes have any, so the first carry clears it.
 */

typedef struct {
    global uint *has_carries;
    global ushort *low, *high;
} copy_t;

/* The copies follow the grid itself in the buffer. */
INLINE copy_t copy_of(global uint *cells, grid_t grid, uint number)
{
    global uint *head = cells + grid.copies_at + (size_t)number * (COPY_HEAD + grid.brick_cells);
    global ushort *low = (global ushort *)(head + COPY_HEAD);
    copy_t copy = {head, low, low + grid.brick_cells};
    return copy;
}

#if SHAPE_CPU
INLINE uintv brick_cell(grid_t grid, intv x, intv y, intv z)
{
    int across = grid.bricks;
    return as_uintv(((x << 3 & ~31) | (x & 3)) + 4 * y + (y & ~3) * (8 * across - 4) + 16 * z +
                    (z & ~1) * (16 * across * across - 16));
}

INLINE void clear_copy(copy_t copy, grid_t grid)
{
    *copy.has_carries = false;
    clear_cells((global uint *)copy.low, grid.brick_cells / 2);
}

static __attribute__((noinline, cold)) void carry(global uint *has_carries, global ushort *high,
                                                  uint cells, uint cell, uint amount)
{
    clear_cells((global uint *)high, *has_carries ? 0 : cells / 2);
    *has_carries = true;
    high[cell] += amount;
}

/* As add_votes(). Only `heavy` votes have more than 16 bits. */
INLINE void add_to_copy(copy_t copy, grid_t grid, const uintv *cells, const uintv *votes,
                        bool heavy)
{
#pragma unroll
    for (uint lane = 0; lane < LANES; lane += VOTE_GROUP) {
        group_t group = group_at(cells, votes, lane);
#pragma unroll
        for (uint i = 0; i < VOTE_GROUP; i++) {
            global ushort *low = copy.low + group.cells[i];
            if (__builtin_add_overflow(*low, (ushort)group.votes[i], low))
                carry(copy.has_carries, copy.high, grid.brick_cells, group.cells[i], 1);
        }
    }
    for (uint lane = 0; heavy && lane < LANES; lane++)
        carry(copy.has_carries, copy.high, grid.brick_cells, ((const uint *)cells)[lane],
              ((const uint *)votes)[lane] >> 16);
}
#endif

/* The 4 x 4 cells from `first` on, over all copies. */
INLINE uint16 half_brick(global uint *cells, grid_t grid, uint copies, uint first)
{
    uint16 sum = 0;
    for (uint number = 0; number < copies; number++) {
        copy_t copy = copy_of(cells, grid, number);
        sum += convert_uint16(*(global const ushort16 *)(copy.low + first));
        if (*copy.has_carries)
            sum += convert_uint16(*(global const ushort16 *)(copy.high + first)) << 16;
    }
    return sum;
}

/* Sets four rows of the grid, from y on, to the sum of the copies. The side is one more than a
 * multiple of 4, so the last brick of a row, and the last row of bricks, hold one cell across. */
INLINE void merge_rows(global uint *cells, grid_t grid, uint copies, uint y, uint z)
{
    uint first = ((z / 2 * grid.bricks + y / 4) * grid.bricks * 2 + z % 2) * 16, side = grid.side;
    global uint *row = cells + (size_t)(z * side + y) * side;
    bool is_last = y + 1 == side;
    for (uint x = 0; x + 1 < side; x += 4, first += 32) {
        uint16 sum = half_brick(cells, grid, copies, first);
        store_4_cells(sum.s0123, row + x);
        if (is_last)
            continue;
        store_4_cells(sum.s4567, row + side + x);
        store_4_cells(sum.s89ab, row + 2 * (size_t)side + x);
        store_4_cells(sum.scdef, row + 3 * (size_t)side + x);
    }
    uint16 sum = half_brick(cells, grid, copies, first);
    row[side - 1] = sum.s0;
    if (!is_last)
        row[2 * side - 1] = sum.s4, row[3 * side - 1] = sum.s8, row[4 * side - 1] = sum.sc;
}

/* The layers from `first` up to `end`. */
INLINE void merge_layers(global uint *cells, grid_t grid, uint copies, uint first, uint end)
{
    for (uint z = first; z < min(end, grid.side); z++)
        for (uint y = 4 * member(); y < grid.side; y += 4 * TEAM)
            merge_rows(cells, grid, copies, y, z);
}
