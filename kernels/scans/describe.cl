/* Describes each point of a level by a fast point feature histogram (Rusu, Blodow and Beetz, 2009)
 * that is blind to the signs of the normals, since a scan does not say which side is out. */

/* Of a value from 0 to 1: a 1 in the hexadecimal digit of its bin. */
INLINE uintv digit_of(floatv value)
{
    floatv bin = value * FEATURE_BINS;
    return (uintv)1 << 4 * as_uintv(to_intv(bin < FEATURE_BINS - 1 ? positive(bin)
                                                                   : (floatv)(FEATURE_BINS - 1)));
}

/* For a point with the normal u, and another in the direction d with the normal n. That is flipped
 * to agree with u, and then both so that u points along d. With v across u and d, and w = u x v,
 * the angles are those of u to d, of n to v and to w, and of n to d. */
INLINE void pair_digits(pointv u, pointv d, pointv n, uintv *digits)
{
    floatv along = inner(u, d), agree = inner(u, n), far = inner(n, d),
           twist = inner(outer(d, u), n), across = quick_rsqrt(1.01f - along * along);
    floatv lean = (far - along * agree) * across;
    twist = agree < 0 ? -twist : twist;
    lean = ((agree < 0) ^ (along < 0)) ? -lean : lean;
    digits[0] = digit_of(fabs(along));
    digits[1] = digit_of(0.5f + 0.5f * twist * across);
    digits[2] = digit_of(0.5f + 0.5f * lean);
    digits[3] = digit_of(fabs(far));
}

INLINE void empty_digits(uintv *digits, uintv *bins)
{
#pragma unroll
    for (uint k = 0; k < FEATURE_SIZE; k++)
        bins[k] += digits[k / FEATURE_BINS] >> 4 * (k % FEATURE_BINS) & 15;
#pragma unroll
    for (uint k = 0; k < FEATURE_ANGLES; k++)
        digits[k] = 0;
}

/* For each point, the share of its neighbours in each bin of each angle. */
TEAM_KERNEL void count_angles(global const brick_t *bricks, global float *rows, extents_t size,
                              global float *histograms)
{
    level_t level = {bricks, rows, size};
    uint2 part = part_of(size.count, team_number(), team_count());
    bunch_t bunch;
    for (uint row = part.x + member(), other; row < part.y; row += bunch_step(&bunch)) {
        take_bunch(level, row, part.y, &bunch);
        surfelv own;
        gather_surfels(level, bunch.rows, &own);
        uintv bins[FEATURE_SIZE] = {0}, digits[FEATURE_ANGLES] = {0}, pair[FEATURE_ANGLES];
        floatv near = 0;
        uint held = 0;
        walk_t walk;
        for (begin_walk(own.point, FEATURE_RADIUS, &walk); walk_on(&walk, level, &other);) {
            float3 n = level_normal(level, other);
            pointv gap = minus(every_lane(level_point(level, other)), own.point);
            floatv gap2 = squared(gap);
            intv counts = (gap2 <= FEATURE_RADIUS * FEATURE_RADIUS) & (gap2 > 0);
            if (dot(n, n) == 0)
                continue;
            pair_digits(own.normal, times(gap, quick_rsqrt(gap2)), every_lane(n), pair);
            near += where(counts, 1);
#pragma unroll
            for (uint k = 0; k < FEATURE_ANGLES; k++)
                digits[k] += counts ? pair[k] : (uintv)0;
            if (++held == 15) /* before a digit overflows */
                empty_digits(digits, bins), held = 0;
        }
        empty_digits(digits, bins);
        floatv share = where((squared(own.normal) > 0) & (near > 0), 1 / (near + 1e-9f));
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            store_lanes(to_floatv(as_intv(bins[k])) * share, bunch.lanes,
                        histograms + row * FEATURE_SIZE + k, FEATURE_SIZE);
    }
}

/* A CPU has registers for the sums of one angle, so it lists some neighbours and goes through them
 * for each. */
enum { HELD_NEIGHBOURS = SHAPE_CPU ? 64 : 1 };

INLINE void add_histograms(global const float *histograms, const uint *rows, const floatv *weights,
                           uint count, floatv *bins)
{
#pragma unroll
    for (uint first = 0; first < FEATURE_SIZE; first += FEATURE_BINS) {
        for (uint i = 0; i < count; i++) {
#pragma unroll
            for (uint k = first; k < first + FEATURE_BINS; k++)
                bins[k] += weights[i] * (histograms + rows[i] * FEATURE_SIZE)[k];
        }
    }
}

/* A point's own histogram and the mean of its neighbours', with the near ones counting more. Its
 * square root has the length 1, or is zero for a point without a normal. */
TEAM_KERNEL void describe(global const brick_t *bricks, global float *rows, extents_t size,
                          global const float *histograms, global float *features)
{
    level_t level = {bricks, rows, size};
    uint2 part = part_of(size.count, team_number(), team_count());
    bunch_t bunch;
    for (uint row = part.x + member(); row < part.y; row += bunch_step(&bunch)) {
        take_bunch(level, row, part.y, &bunch);
        floatv bins[FEATURE_SIZE] = {0}, weights[HELD_NEIGHBOURS], theirs = 0;
        uint others[HELD_NEIGHBOURS], count = 0;
        walk_t walk;
        for (begin_walk(bunch.points, FEATURE_RADIUS, &walk);
             walk_on(&walk, level, others + count);) {
            floatv gap2 =
                squared(minus(every_lane(level_point(level, others[count])), bunch.points));
            intv counts = (gap2 <= FEATURE_RADIUS * FEATURE_RADIUS) & (gap2 > 0);
            weights[count] = where(counts, quick_rsqrt(gap2 + 0.25f));
            if (++count == HELD_NEIGHBOURS)
                add_histograms(histograms, others, weights, HELD_NEIGHBOURS, bins), count = 0;
        }
        add_histograms(histograms, others, weights, count, bins);
#pragma unroll
        for (uint k = 0; k < FEATURE_BINS; k++)
            theirs += bins[k];
        float lanes[FEATURE_SIZE * LANES], totals[LANES];
        storev(theirs, totals);
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            storev(bins[k] * (1 / (theirs + 1e-9f)), lanes + k * LANES);
        for (uint lane = 0; lane < popcount(bunch.lanes); lane++) {
            global const float *own = histograms + (row + lane) * FEATURE_SIZE;
            float3 n = level_normal(level, row + lane);
            float share = dot(n, n) > 0 && totals[lane] > 0 ? 0.5f / FEATURE_ANGLES : 0;
#pragma unroll
            for (uint k = 0; k < FEATURE_SIZE; k++)
                features[FEATURE_AT(row + lane, k)] = (lanes[k * LANES + lane] + own[k]) * share;
        }
    }
}

/* Takes the roots, for all `padded` rows. */
TEAM_KERNEL void root_features(global float *features, uint count, uint padded)
{
    uint2 part = part_of(padded, team_number(), team_count());
    for (uint row = part.x + member_row(); row < part.y; row += STEP)
        for (uint k = 0; k < FEATURE_SIZE; k++)
            storev(sqrt(where(lanes_below(row, count), loadv(features + FEATURE_AT(row, k)))),
                   features + FEATURE_AT(row, k));
}

/* How rare each feature is in its own scan: 1 over the number in a sample that are like it. The
 * values follow the features. */
TEAM_KERNEL void weigh_features(global float *features, uint count, uint padded)
{
    uint2 part = part_of(padded, team_number(), team_count());
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        floatv own[FEATURE_SIZE], alike = 1;
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            own[k] = loadv(features + FEATURE_AT(row, k));
        for (uint i = 0; i < RARITY_SAMPLE; i++) {
            global const float *other = features + FEATURE_AT(i * count / RARITY_SAMPLE, 0);
            floatv sums[4] = {0};
#pragma unroll
            for (uint k = 0; k < FEATURE_SIZE; k++)
                sums[k % 4] += own[k] * other[k * FEATURE_TILE];
            floatv distance = (1 - (sums[0] + sums[1] + sums[2] + sums[3])) * (1 / ALIKE);
            alike += 1 / (1 + distance * distance);
        }
        storev(1 / alike, features + padded * FEATURE_SIZE + row);
    }
}
