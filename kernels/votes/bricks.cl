/* A CPU core's own copy of a fine ball. Voting is as fast as the core's cache holds that, so a cell
 * is a byte, and a cache line is a brick of 4 x 4 x 4 of them, in which a circle takes several
 * steps. A second array takes the carries. Few bricks have any, so each is cleared at its first. */

typedef struct {
    global uchar *low, *has_carries;
    global uint *rows; /* that have voted since the bytes were last empty */
    global uint *high;
} copy_t;

/* The copies follow the room for a plain grid in the buffer. */
INLINE copy_t copy_of(global uint *cells, grid_t grid, uint number)
{
    global uint *low =
        cells + grid.copies_at + (size_t)number * (grid.carries_at + grid.brick_cells);
    copy_t copy = {(global uchar *)low, (global uchar *)low + grid.brick_cells,
                   low + grid.carries_at - 1, low + grid.carries_at};
    return copy;
}

#if SHAPE_CPU
/* The 4 x 4 cells from `first` on. */
INLINE uint16 brick_layer(copy_t copy, uint first)
{
    uint16 votes = convert_uint16(*(global const uchar16 *)(copy.low + first));
    if (copy.has_carries[first / BRICK_CELLS])
        votes += *(global const uint16 *)(copy.high + first);
    return votes;
}

INLINE uintv brick_cell(grid_t grid, intv x, intv y, intv z)
{
    int across = grid.bricks;
    return as_uintv(((x << 4 & ~63) | (x & 3)) + 4 * y + (y & ~3) * (16 * across - 4) + 16 * z +
                    (z & ~3) * (16 * across * across - 16));
}

INLINE void clear_copy(copy_t copy, grid_t grid)
{
    clear_cells((global uint *)copy.low, grid.carries_at);
}

static __attribute__((noinline, cold)) void carry(global uchar *has_carries, global uint *high,
                                                  uint cell, uint amount)
{
    uint brick = cell / BRICK_CELLS;
    if (!has_carries[brick])
        clear_cells(high + (size_t)brick * BRICK_CELLS, BRICK_CELLS);
    has_carries[brick] = true;
    high[cell] += amount;
}

/* Counts rows that have voted. Once the ball, which is half the cube, is about half full, its bytes
 * are emptied into the carries. That costs far less than letting each overflow. */
INLINE void spill_if_full(copy_t copy, grid_t grid, uint rows)
{
    *copy.rows += rows;
    if (*copy.rows * grid.unit * grid.steps < UCHAR_MAX / 4.0f * grid.cells)
        return;
    *copy.rows = 0;
    for (uint brick = 0; brick < grid.brick_cells / BRICK_CELLS; brick++) {
        for (uint cell = brick * BRICK_CELLS; cell < (brick + 1) * BRICK_CELLS; cell += 16) {
            *(global uint16 *)(copy.high + cell) = brick_layer(copy, cell);
            *(global uchar16 *)(copy.low + cell) = 0;
        }
        copy.has_carries[brick] = true;
    }
}

/* As add_votes(). */
INLINE void add_to_copy(copy_t copy, const uintv *cells, uint steps, const uintv *votes)
{
    for (uint lane = 0; lane < LANES; lane += VOTE_GROUP) {
        uchar own[VOTE_GROUP];
#pragma unroll
        for (uint i = 0; i < VOTE_GROUP; i++)
            own[i] = (uchar)lane_of(votes, lane + i);
        for (uint k = 0; k < steps; k++) {
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++) {
                global uchar *low = copy.low + lane_of(cells + k, lane + i);
                if (__builtin_add_overflow(*low, own[i], low))
                    carry(copy.has_carries, copy.high, lane_of(cells + k, lane + i), UCHAR_MAX + 1);
            }
        }
    }
    for (uint heavy = lane_bits(*votes > UCHAR_MAX); heavy; heavy &= heavy - 1)
        for (uint k = 0; k < steps; k++)
            carry(copy.has_carries, copy.high, lane_of(cells + k, lowest_lane(heavy)),
                  lane_of(votes, lowest_lane(heavy)) & ~UCHAR_MAX);
}

INLINE uint16 merged_layer(global uint *cells, grid_t grid, uint copies, uint first)
{
    uint16 sum = 0;
    for (uint number = 0; number < copies; number++)
        sum += brick_layer(copy_of(cells, grid, number), first);
    return sum;
}

/* Sets four rows of layer z, from y on, to the sum of the copies. The side is one more than a
 * multiple of 4, so the last brick of a row, and the last row of bricks, hold one cell across. */
INLINE void merge_rows(global uint *cells, grid_t grid, uint copies, uint y, uint z,
                       global uint *row)
{
    uint first = (z / 4 * grid.bricks + y / 4) * grid.bricks * BRICK_CELLS + z % 4 * 16,
         side = grid.side;
    bool is_last = y + 1 == side;
    for (uint x = 0; x + 1 < side; x += 4, first += BRICK_CELLS) {
        uint16 sum = merged_layer(cells, grid, copies, first);
        store_4_cells(sum.s0123, row + x);
        if (is_last)
            continue;
        store_4_cells(sum.s4567, row + side + x);
        store_4_cells(sum.s89ab, row + 2 * (size_t)side + x);
        store_4_cells(sum.scdef, row + 3 * (size_t)side + x);
    }
    uint16 sum = merged_layer(cells, grid, copies, first);
    row[side - 1] = sum.s0;
    if (!is_last)
        row[2 * side - 1] = sum.s4, row[3 * side - 1] = sum.s8, row[4 * side - 1] = sum.sc;
}

/* Writes the layers from `first` up to `end` as a plain grid has them. */
INLINE void merge_layers(global uint *cells, grid_t grid, uint copies, uint first, uint end,
                         global uint *to)
{
    for (uint z = first; z < end; z++)
        for (uint y = 0; y < grid.side; y += 4)
            merge_rows(cells, grid, copies, y, z,
                       to + (size_t)((z - first) * grid.side + y) * grid.side);
}
#endif
