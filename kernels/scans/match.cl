/* Gives each point the nearest feature of the other scan. That is the least entry in each row and
 * each column of a product of two matrices, which is never stored. */

/* A distance, without its sign and the exponent's constant bits, above an index. */
INLINE uintv match_key(floatv distance, uintv index, uint index_mask)
{
    return (as_uintv(distance) << DISTANCE_SHIFT & ~index_mask) | index;
}

#if SHAPE_CPU
enum {
    TILE_ROWS = LANES / 2
}; /* with two vectors of columns, their sums fill half the registers */

/* TILE_ROWS rows against every column. `least` has the columns' keys so far. */
INLINE void match_tile(global const float *rows, uint row, global const float *columns, uint count,
                       uint mask, global uint *least, global uint *row_keys)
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
        for (uint k = 0; k < FEATURE_SIZE * FEATURE_TILE; k += FEATURE_TILE) {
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
                keys = min(keys, match_key(sums[side * TILE_ROWS + i], row + i, mask));
                best[i] = min(best[i], match_key(sums[side * TILE_ROWS + i],
                                                 at + as_uintv(LANE_NUMBERS), mask));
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
                       uint count, uint mask, global uint *row_keys, global uint *column_keys,
                       global uint *scratch)
{
#if SHAPE_CPU
    global uint *least = scratch + team_number() * count;
    uint2 part = part_of(end - begin, team_number(), team_count()) + begin;
    for (uint column = 0; column < count; column += LANES)
        storev((uintv)UINT_MAX, least + column);
    for (uint row = part.x; row < part.y; row += TILE_ROWS)
        match_tile(rows, row, columns, count, mask, least, row_keys);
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
        best = min(
            min(best, min(match_key(sums.x, column, mask), match_key(sums.y, column + 1, mask))),
            min(match_key(sums.z, column + 2, mask), match_key(sums.w, column + 3, mask)));
    }
    atomic_max(row_keys + row, ~best);
#endif
}

/* Lists the matches: each of the first `from_moving` rows with its nearest feature, and then the
 * first fixed rows likewise, unless a pair is there already. The weight is the geometric mean of
 * both rarities. */
TEAM_KERNEL void list_matches(global float *moving_rows, extents_t moving_size,
                              global const float *moving_features, global const uint *moving_keys,
                              uint from_moving, global float *fixed_rows, extents_t fixed_size,
                              global const float *fixed_features, global const uint *fixed_keys,
                              uint count, uint mask, global float *matches, uint stride)
{
    uint2 part = part_of(count, team_number(), team_count());
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        uintv number = min(row + as_uintv(LANE_NUMBERS), (uintv)(count - 1));
        intv is_moving = number < from_moving;
        uintv own = is_moving ? number : number - from_moving,
              key = is_moving ? gather_words(moving_keys, is_moving ? own : 0)
                              : gather_words(fixed_keys, is_moving ? 0 : own);
        intv is_match = lanes_below(row, count) & (key >= LEAST_KEY);
        uintv other = is_match ? ~key & mask : 0, from = is_moving ? own : other,
              to = is_moving ? other : own;
        is_match &= is_moving | ((~gather_words(moving_keys, from) & mask) != to);
        surfelv a, b;
        gather_surfels((level_t){0, moving_rows, moving_size}, from, &a);
        gather_surfels((level_t){0, fixed_rows, fixed_size}, to, &b);
        store_rows(matches + MATCH_MOVING * stride, stride, row, a.point);
        store_rows(matches + MATCH_FIXED * stride, stride, row, b.point);
        store_rows(matches + MATCH_MOVING_NORMAL * stride, stride, row, a.normal);
        store_rows(matches + MATCH_FIXED_NORMAL * stride, stride, row, b.normal);
        floatv rarity =
            gatherv(moving_features + (moving_size.stride - MAX_LANES) * FEATURE_SIZE, from) *
            gatherv(fixed_features + (fixed_size.stride - MAX_LANES) * FEATURE_SIZE, to);
        storev(where(is_match, sqrt(rarity)), matches + MATCH_WEIGHT * stride + row);
    }
}

/* Each team takes a pose, and writes FIT_SUMS. Chance needs `pairings`. */
TEAM_KERNEL void fit_matches(global const float *matches, uint stride, uint count, uint pairings,
                             global const candidate_t *poses, global float *sums)
{
    local team_t team;
    const float bound2 = MATCH_BOUND * MATCH_BOUND;
    candidate_t pose = poses[team_number()];
    motion_t motion = motion_of(&pose);
    floatv parts[FIT_SUMS] = {0};
    for (uint row = member_row(); row < count; row += STEP) {
        pointv moving = column_rows(matches + MATCH_MOVING * stride, stride, row);
        floatv weight =
                   where(lanes_below(row, count), loadv(matches + MATCH_WEIGHT * stride + row)),
               miss2 = squared_residual(&motion, moving,
                                        column_rows(matches + MATCH_FIXED * stride, stride, row));
        intv fits = (weight > 0) & (miss2 <= bound2);
        parts[FIT_WEIGHT] += where(fits, weight);
        parts[FIT_COUNT] += where(fits, 1);
        parts[FIT_SQUARES] += where(fits, miss2);
        for (uint k = 1; k <= pairings; k++) {
            uintv other = (row + as_uintv(LANE_NUMBERS) + k * count / (pairings + 1)) % count;
            pointv fixed = column_rows_at(matches + MATCH_FIXED * stride, stride, other);
            parts[FIT_CHANCE] +=
                where((weight > 0) & (squared_residual(&motion, moving, fixed) <= bound2),
                      1.0f / pairings);
        }
    }
    float totals[FIT_SUMS];
    team_sums(&team, parts, totals, FIT_SUMS);
    for (uint k = 0; k < FIT_SUMS && member() == 0; k++)
        sums[team_number() * FIT_SUMS + k] = totals[k];
}
