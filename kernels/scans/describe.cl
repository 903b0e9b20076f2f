/* Describes each point of a thinned cloud by a fast point feature histogram (Rusu, Blodow and
 * Beetz, 2009) that is blind to the signs of the normals, since a scan does not say which side is
 * out. */

enum { FEWEST_FOR_A_NORMAL = 4 };

/* The eigenvector of the least eigenvalue, which is the adjugate's largest. `m` is xx yy zz xy xz
 * yz.
 */
INLINE pointv least_axis(const floatv *m)
{
    pointv d = point(m[1] * m[2] - m[5] * m[5], m[0] * m[2] - m[4] * m[4],
                     m[0] * m[1] - m[3] * m[3]),
           o = point(m[4] * m[5] - m[3] * m[2], m[3] * m[5] - m[4] * m[1],
                     m[3] * m[4] - m[0] * m[5]);
#pragma unroll
    for (uint i = 0; i < 3; i++) {
        floatv scale = 1 / (fabs(d.x + d.y + d.z) + 1e-12f);
        pointv x = times(point(d.x, o.x, o.y), scale), y = times(point(o.x, d.y, o.z), scale),
               z = times(point(o.y, o.z, d.z), scale);
        d = point(squared(x), squared(y), squared(z)),
        o = point(inner(x, y), inner(x, z), inner(y, z));
    }
    return direction(either((d.x >= d.y) & (d.x >= d.z), point(d.x, o.x, o.y),
                            either(d.y >= d.z, point(o.x, d.y, o.z), point(o.y, o.z, d.z))));
}

TEAM_KERNEL void find_normals(global float *columns, uint stride, uint count)
{
    cloud_t cloud = {columns, stride, count};
    uint2 rows = part_of(count, team_number(), team_count());
    for (uint row = rows.x + member_row(), other; row < rows.y; row += STEP) {
        pointv p = whole_rows(cloud, CLOUD_POINT, row);
        floatv near = 0, mean[3] = {0}, moment[6] = {0};
        walk_t walk;
        for (begin_walk(p, NORMAL_RADIUS, &walk); walk_on(&walk, cloud, &other);) {
            pointv gap = minus(every_lane(cloud_point(cloud, CLOUD_POINT, other)), p);
            floatv w = where(squared(gap) <= NORMAL_RADIUS * NORMAL_RADIUS, 1);
            near += w;
            add_point(mean, gap, w);
            add_moment(moment, gap, w);
        }
        add_moment(moment, point(mean[0], mean[1], mean[2]), -1 / near);
        store_rows(cloud, CLOUD_NORMAL, row,
                   point_where(near >= FEWEST_FOR_A_NORMAL, least_axis(moment)));
    }
}

/* Within 0.2 %, and never too large. A vector's root and quotient take ten times as long. */
INLINE floatv quick_rsqrt(floatv x)
{
    floatv y = rough_rsqrt(x);
    return y * (1.5f - 0.5f * x * y * y);
}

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
TEAM_KERNEL void count_angles(global float *columns, uint stride, uint count,
                              global float *histograms)
{
    cloud_t cloud = {columns, stride, count};
    uint2 rows = part_of(count, team_number(), team_count());
    for (uint row = rows.x + member_row(), other; row < rows.y; row += STEP) {
        pointv p = whole_rows(cloud, CLOUD_POINT, row), u = whole_rows(cloud, CLOUD_NORMAL, row);
        uintv bins[FEATURE_SIZE] = {0}, digits[FEATURE_ANGLES] = {0}, pair[FEATURE_ANGLES];
        floatv near = 0;
        uint held = 0;
        walk_t walk;
        for (begin_walk(p, FEATURE_RADIUS, &walk); walk_on(&walk, cloud, &other);) {
            float3 n = cloud_point(cloud, CLOUD_NORMAL, other);
            pointv gap = minus(every_lane(cloud_point(cloud, CLOUD_POINT, other)), p);
            floatv gap2 = squared(gap);
            intv counts = (gap2 <= FEATURE_RADIUS * FEATURE_RADIUS) & (gap2 > 0);
            if (!any_lane(counts) || dot(n, n) == 0)
                continue;
            pair_digits(u, times(gap, quick_rsqrt(gap2)), every_lane(n), pair);
            near += where(counts, 1);
#pragma unroll
            for (uint k = 0; k < FEATURE_ANGLES; k++)
                digits[k] += counts ? pair[k] : (uintv)0;
            if (++held % 15 == 0) /* before a digit overflows */
                empty_digits(digits, bins);
        }
        empty_digits(digits, bins);
        floatv share = where((squared(u) > 0) & (near > 0), 1 / (near + 1e-9f));
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            storev(to_floatv(as_intv(bins[k])) * share, histograms + FEATURE_AT(row, k));
    }
}

/* A point's own histogram and the mean of its neighbours', with the near ones counting more. Its
 * square root has the length 1, or is zero for a point without a normal and past the end. */
TEAM_KERNEL void describe(global float *columns, uint stride, uint count,
                          global const float *histograms, global float *features)
{
    cloud_t cloud = {columns, stride, count};
    uint2 rows =
        part_of((count + MATCH_ROWS - 1) / MATCH_ROWS * MATCH_ROWS, team_number(), team_count());
    for (uint row = rows.x + member_row(), other; row < rows.y; row += STEP) {
        uint first = row < count ? row : 0;
        pointv p = whole_rows(cloud, CLOUD_POINT, first);
        floatv bins[FEATURE_SIZE] = {0}, theirs = 0, own = 0;
        walk_t walk;
        for (begin_walk(p, FEATURE_RADIUS, &walk); walk_on(&walk, cloud, &other);) {
            floatv gap2 = squared(minus(every_lane(cloud_point(cloud, CLOUD_POINT, other)), p));
            intv counts = (gap2 <= FEATURE_RADIUS * FEATURE_RADIUS) & (gap2 > 0);
            if (!any_lane(counts))
                continue;
            floatv w = where(counts, quick_rsqrt(gap2 + 0.25f));
            global const float *histogram = histograms + FEATURE_AT(other, 0);
#pragma unroll
            for (uint k = 0; k < FEATURE_SIZE; k++)
                bins[k] += w * histogram[k * BOX_POINTS];
        }
#pragma unroll
        for (uint k = 0; k < FEATURE_BINS; k++)
            theirs += bins[k], own += loadv(histograms + FEATURE_AT(first, k));
        intv is_described = lanes_below(row, count) & (own > 0) & (theirs > 0);
        floatv share = 1 / (theirs + 1e-9f);
#pragma unroll
        for (uint k = 0; k < FEATURE_SIZE; k++)
            storev(sqrt(where(is_described,
                              (bins[k] * share + loadv(histograms + FEATURE_AT(first, k))) *
                                  (0.5f / FEATURE_ANGLES))),
                   features + FEATURE_AT(row, k));
    }
}
