/* Thins drawn points to the mean in each voxel, and makes their index as it does:
 *
 *     claim a slot for each brick;  mark its voxels;  count and number them;  sum;  place
 *
 * There is no sort, and yet the rows' order does not depend on that of the points or of the teams.
 */

/* A word that other teams may be writing. A CPU looks before it pays for an atomic operation, and a
 * GPU does not. */
INLINE uint peek(global const uint *word)
{
#if SHAPE_CPU
    return __atomic_load_n(word, __ATOMIC_RELAXED);
#else
    return 0;
#endif
}

/* The greater of two keys keeps a slot and the other moves on, so the table ends the same whatever
 * the order (Amble and Knuth, 1974). */
INLINE void claim_slot(global brick_t *bricks, uint bits, uint key, uint slot, uint *tally)
{
    for (uint probe = 0; probe < MAX_PROBES; probe++, slot = (slot + 1) & ((1u << bits) - 1)) {
        uint held = peek(&bricks[slot].key);
        if (held < key)
            held = atomic_max(&bricks[slot].key, key);
        tally[THIN_BRICKS] += held == 0;
        if (held == 0 || held == key)
            return;
        key = min(held, key);
    }
    tally[THIN_LOST] = 1;
}

/* In voxels. Lanes that hold no point are 0. */
INLINE pointv drawn_rows(global const float *drawn, uint stride, uint row, uint end, float scale,
                         intv *real)
{
    pointv p = times(point_where(lanes_below(row, end), column_rows(drawn, stride, row)), scale);
    *real = lanes_below(row, end) & is_in_range(p);
    return point_where(*real, p);
}

TEAM_KERNEL void claim_bricks(global const float *drawn, uint stride, uint count, float scale,
                              global brick_t *bricks, uint bits, global uint *tally)
{
    uint2 rows = part_of(count, team_number(), team_count());
    uint own[2] = {0, 0};
    for (uint row = rows.x + member_row(); row < rows.y && !own[THIN_LOST]; row += STEP) {
        intv real;
        uintv key =
            key_of(brick_of(voxel_of(drawn_rows(drawn, stride, row, rows.y, scale, &real))));
        uint keys[LANES], homes[LANES];
        storev(key, keys), storev(home_of(key, bits), homes);
        for (uint lanes = lane_bits(real); lanes; lanes &= lanes - 1)
            claim_slot(bricks, bits, keys[lowest_lane(lanes)], homes[lowest_lane(lanes)], own);
    }
    for (uint k = 0; k < 2; k++)
        if (own[k])
            atomic_add(tally + k, own[k]);
}

INLINE uintv offset_of(floatv v)
{
    return as_uintv(floor_lanes(v * OFFSET_STEPS)) % OFFSET_STEPS;
}

/* `spots` gets two columns: each point's slot and bit, and its offsets within that voxel. It does
 * nothing if the table has turned out too small. */
TEAM_KERNEL void mark_voxels(global const float *drawn, uint stride, uint count, float scale,
                             global brick_t *bricks, uint bits, global const uint *tally,
                             global uint *spots)
{
    bool fits = !tally[THIN_LOST] && tally[THIN_BRICKS] <= 1u << (bits - 1);
    uint2 rows = part_of(fits ? count : 0, team_number(), team_count());
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP) {
        intv real;
        pointv p = drawn_rows(drawn, stride, row, rows.y, scale, &real);
        cellv voxel = voxel_of(p), brick = brick_of(voxel);
        uintv slot = find_bricks(bricks, bits, brick, real),
              spot = slot != ABSENT ? slot * BRICK_VOXELS + bit_of(voxel) : slot;
        storev(spot, spots + row);
        storev(offset_of(p.x) | offset_of(p.y) << 10 | offset_of(p.z) << 20, spots + stride + row);
        uint at[LANES], corners[3 * LANES];
        storev(spot, at), storev(brick.x, corners), storev(brick.y, corners + LANES);
        storev(brick.z, corners + 2 * LANES);
        for (uint lanes = lane_bits(slot != ABSENT); lanes; lanes &= lanes - 1) {
            uint lane = lowest_lane(lanes), bit = 1u << at[lane] % 32;
            global brick_t *own = bricks + at[lane] / BRICK_VOXELS;
            global uint *mask = own->mask + at[lane] / 32 % 2;
            if (!(peek(mask) & bit) && atomic_or(mask, bit) == 0)
                for (uint k = 0; k < 3; k++)
                    atomic_max(own->corner + k, corners[k * LANES + lane]);
        }
    }
}

INLINE uint voxels_in(global const brick_t *brick)
{
    return popcount(brick->mask[0]) + popcount(brick->mask[1]);
}

INLINE bool is_stray(global const brick_t *bricks, uint bits, global const brick_t *own)
{
    uint about = 0, slots[LANES];
    for (uint i = 0; i < 27 && about < FEWEST_ABOUT; i += LANES) {
        uintv slot = find_bricks(bricks, bits, brick_about(own->corner, i + as_uintv(LANE_NUMBERS)),
                                 lanes_below(i, 27));
        storev(slot, slots);
        for (uint lanes = lane_bits(slot != ABSENT); lanes; lanes &= lanes - 1)
            about += voxels_in(bricks + slots[lowest_lane(lanes)]);
    }
    return about < FEWEST_ABOUT;
}

/* Each member takes an equal run of slots. `first` then counts from the start of its team's. */
TEAM_KERNEL void count_voxels(global brick_t *bricks, uint bits, global uint *totals,
                              global uint *tally)
{
    local uint counts[TEAM];
    uint run = (1u << bits) / (team_count() * TEAM), total = 0, before = 0;
    global brick_t *own = bricks + (team_number() * TEAM + member()) * run;
    for (uint i = 0; i < run; i++) {
        uint count = voxels_in(own + i);
        own[i].count =
            count > 0 && count < FEWEST_ABOUT && is_stray(bricks, bits, own + i) ? 0 : count;
        total += own[i].count;
    }
    counts[member()] = total;
    team_sync();
    for (uint other = 0; other < member(); other++)
        before += counts[other];
    for (uint i = 0; i < run; before += own[i++].count)
        own[i].first = before;
    if (member() == TEAM - 1) {
        totals[team_number()] = before;
        atomic_add(tally + THIN_VOXELS, before);
    }
}

/* With the same teams. */
TEAM_KERNEL void number_voxels(global brick_t *bricks, uint bits, global const uint *totals)
{
    uint run = (1u << bits) / team_count(), before = 0;
    for (uint other = 0; other < team_number(); other++)
        before += totals[other];
    for (uint i = member(); i < run; i += TEAM)
        bricks[team_number() * run + i].first += before;
}

/* Adds each point's offsets and a 1 to its row's four sums: as integers, so that the order does not
 * matter. A CPU's team reads all points for its part of the slots, and so needs no atomics. */
TEAM_KERNEL void sum_voxels(global const uint *spots, uint stride, uint count,
                            global const brick_t *bricks, uint bits, global uint *sums)
{
    uint2 rows = SHAPE_CPU ? (uint2)(0, count) : part_of(count, team_number(), team_count()),
          slots =
              SHAPE_CPU ? part_of(1u << bits, team_number(), team_count()) : (uint2)(0, 1u << bits);
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP) {
        uintv slot = loadv(spots + row) / BRICK_VOXELS;
        for (uint lanes =
                 lane_bits(lanes_below(row, rows.y) & (slot >= slots.x) & (slot < slots.y));
             lanes; lanes &= lanes - 1) {
            uint spot = spots[row + lowest_lane(lanes)],
                 offsets = spots[stride + row + lowest_lane(lanes)];
            global const brick_t *brick = bricks + spot / BRICK_VOXELS;
            ulong mask = brick->mask[0] | (ulong)brick->mask[1] << 32;
            if (brick->count == 0)
                continue;
            global uint *sum =
                sums + 4 * (brick->first + (uint)popcount(mask & ~(~0ul << spot % BRICK_VOXELS)));
            uint4 own = (uint4)(offsets % OFFSET_STEPS, offsets >> 10 & 1023, offsets >> 20, 1);
#if SHAPE_CPU
            *(global uint4 *)sum += own;
#else
            atomic_add(sum, own.x), atomic_add(sum + 1, own.y), atomic_add(sum + 2, own.z);
            atomic_inc(sum + 3);
#endif
        }
    }
}

/* Writes the means. A sum wraps in a pile of over 2^22 points, whose mean then is still in its
 * voxel. */
TEAM_KERNEL void place_voxels(global const brick_t *bricks, global float *rows, extents_t size,
                              global const uint *sums)
{
    uint2 slots = part_of(1u << size.bits, team_number(), team_count());
    for (uint slot = slots.x + member(); slot < slots.y; slot += TEAM) {
        global const brick_t *brick = bricks + slot;
        ulong mask = brick->mask[0] | (ulong)brick->mask[1] << 32;
        for (uint row = brick->first; row < brick->first + brick->count; row++, mask &= mask - 1) {
            uint bit = (uint)popcount(~mask & (mask - 1));
            float share = 1.0f / sums[4 * row + 3];
#pragma unroll
            for (uint k = 0; k < 3; k++)
                rows[k * size.stride + row] =
                    (float)((int)(brick->corner[k] * BRICK_EDGE + (bit >> 2 * k & 3)) -
                            VOXEL_BIAS) +
                    (sums[4 * row + k] * share + 0.5f) / OFFSET_STEPS;
        }
    }
}
