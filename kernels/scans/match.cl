/* Gives each point the nearest feature of the other scan. That is the least entry in each row and
 * each column of a product of two matrices, which is never stored. */

/* A distance, without its sign and the exponent's constant bits, above an index. */
INLINE uintv match_key(floatv distance, uintv index)
{
    return (as_uintv(distance) << DISTANCE_SHIFT & ~(uint)(MAX_VOXELS - 1)) | index;
}

#if SHAPE_CPU
enum {
    TILE_ROWS = LANES / 2
}; /* with two vectors of columns, their sums fill half the registers */

/* TILE_ROWS rows against every column. `least` has the columns' keys so far. */
INLINE void match_tile(global const float *rows, uint row, global const float *columns, uint count,
                       global uint *least, global uint *row_keys)
{
    uintv best[TILE_ROWS];
#pragma unroll
    for (uint i = 0; i < TILE_ROWS; i++)
        best[i] = UINT_MAX;
    global const float *own = rows + FEATURE_AT(row, 0);
    for (uint column = 0; column < count; column += 2 * LANES) {
        floatv sums[2 * TILE_ROWS];
#pragma unroll
        for (uint i = 0; i < 2 * TILE_ROWS; i++)
            sums[i] = FEATURE_OFFSET;
        global const float *left = columns + FEATURE_AT(column, 0),
                           *right = columns + FEATURE_AT(column + LANES, 0);
#pragma unroll 4
        for (uint k = 0; k < FEATURE_SIZE * BOX_POINTS; k += BOX_POINTS) {
            floatv a = loadv(left + k), b = loadv(right + k);
#pragma unroll
            for (uint i = 0; i < TILE_ROWS; i++)
                sums[i] -= a * own[k + i], sums[TILE_ROWS + i] -= b * own[k + i];
        }
#pragma unroll
        for (uint side = 0; side < 2; side++) {
            uint at = column + side * LANES;
            uintv keys = loadv(least + at);
#pragma unroll
            for (uint i = 0; i < TILE_ROWS; i++) {
                keys = min(keys, match_key(sums[side * TILE_ROWS + i], row + i));
                best[i] = min(best[i],
                              match_key(sums[side * TILE_ROWS + i], at + as_uintv(LANE_NUMBERS)));
            }
            storev(keys, least + at);
        }
    }
#pragma unroll
    for (uint i = 0; i < TILE_ROWS; i++)
        row_keys[row + i] = team_max(0, ~best[i]);
}
#endif

/* For the rows from `begin` to `end`, against `count` columns; all are multiples of MATCH_ROWS.
 * Both kinds of key start at 0. A CPU's team finds both for a part of the rows. A GPU's finds only
 * the rows' keys, in one of several parts of the columns, and so it is launched each way round. */
TEAM_KERNEL void match(global const float *rows, uint begin, uint end, global const float *columns,
                       uint count, global uint *row_keys, global uint *column_keys,
                       global uint *scratch)
{
#if SHAPE_CPU
    global uint *least = scratch + team_number() * count;
    uint2 part = part_of(end - begin, team_number(), team_count()) + begin;
    for (uint column = 0; column < count; column += LANES)
        storev((uintv)UINT_MAX, least + column);
    for (uint row = part.x; row < part.y; row += TILE_ROWS)
        match_tile(rows, row, columns, count, least, row_keys);
    for (uint column = 0; column < count; column++)
        atomic_max(column_keys + column, ~least[column]);
#else
    uint blocks = (end - begin + TEAM - 1) / TEAM,
         row = begin + team_number() % blocks * TEAM + member(), best = UINT_MAX;
    uint2 part = part_of(count, team_number() / blocks, team_count() / blocks);
    if (row >= end)
        return;
    float own[FEATURE_SIZE];
#pragma unroll
    for (uint k = 0; k < FEATURE_SIZE; k++)
        own[k] = rows[FEATURE_AT(row, k)];
    for (uint column = part.x; column < part.y; column += 4) {
        float4 sums = FEATURE_OFFSET;
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            sums -= own[k] * *(global const float4 *)(columns + FEATURE_AT(column, k));
        best = min(min(best, min(match_key(sums.x, column), match_key(sums.y, column + 1))),
                   min(match_key(sums.z, column + 2), match_key(sums.w, column + 3)));
    }
    atomic_max(row_keys + row, ~best);
#endif
}
