/* The expectation step of lib/noise/likelihood.c, on the rows of the sample: how likely each is to
 * be an inlier, and the sums from which the next pose and noise follow. */

/* For a positive normal number, within 1e-4. */
INLINE floatv logarithm(floatv x)
{
    floatv m = as_floatv((as_uintv(x) & 0x007fffff) | 0x3f800000), z = (m - 1) / (m + 1);
    return to_floatv((as_intv(x) >> 23) - 127) * M_LN2_F +
           2 * z * (1 + z * z * (1 / 3.0f + z * z * 0.217f));
}

/* x^(dimensions / 2) */
INLINE floatv root_power(floatv x, uint dimensions)
{
    return dimensions == 2 ? x : dimensions == 3 ? x * sqrt(x) : sqrt(x);
}

/* Student's t, in u = 1 / (1 + x). */
INLINE floatv inlier_density(floatv u, uint dimensions)
{
    return u * u * u * u * root_power(u, dimensions);
}

INLINE void add_to_mixture(const mixture_t *mix, const matchv *m, floatv *sums, uintv *worst)
{
    /* Both keep every product within the range of normal floats. */
    const float far = 1e3f, farthest = 1e16f;
    pointv p = lever(&mix->motion, m->source), r = residual(&mix->motion, p, m->target);
    intv real = m->weight > 0;
    floatv r2 = squared(r), x = r2 * mix->sharpness;
    intv near = real & (x < far);
    x = x < farthest ? x : (floatv)farthest;
    floatv others = mix->stranger;
    if (mix->rival > 0) {
        floatv y =
            squared_residual(&mix->rival_motion, m->source, m->target) * mix->rival_sharpness;
        others += mix->rival * inlier_density(where(y < far, 1 / (1 + y)), mix->dimensions);
    }
    floatv u = where(near, 1 / (1 + x)), inlier = mix->inlier * inlier_density(u, mix->dimensions),
           blunder = mix->blunder * root_power(1 / (1 + x * BLUNDER_SHARPNESS), mix->dimensions),
           density = inlier + blunder + others, share = inlier / density, w = share * u * m->weight;
    p = point_where(near, p), r = point_where(near, r), r2 = where(near, r2);
    sums[MIX_WEIGHT] += w;
    add_point(sums + MIX_POINT, p, w);
    add_point(sums + MIX_GAP, r, w);
    add_moment(sums + MIX_MOMENT, p, w);
    add_point(sums + MIX_CROSS, r, w * p.x);
    add_point(sums + MIX_CROSS + 3, r, w * p.y);
    add_point(sums + MIX_CROSS + 6, r, w * p.z);
    sums[MIX_MISFIT] += w * r2;
    sums[MIX_ROWS] += where(real, 1);
    sums[MIX_INLIERS] += share;
    sums[MIX_SQUARES] += share * r2;
    sums[MIX_CORE] += share * u;
    sums[MIX_CORE_SQUARES] += share * u * r2;
    sums[MIX_BLUNDERS] += where(real, blunder / density);
    sums[MIX_LOG] += where(real, logarithm(density));
    *worst = max(*worst, as_uintv(r2)); /* positive floats are in the order of their bits */
}

/* Each team takes an equal part of the sample's first `rows`, and writes MIX_SUMS. */
TEAM_KERNEL void mixture(global float *columns, uint stride, uint rows, mixture_t mix,
                         global float *sums)
{
    local team_t team;
    uint2 part = part_of(rows, team_number(), team_count());
    pool_t sample = {columns, stride, part.y};
    floatv parts[MIX_WORST] = {0};
    uintv worst = 0;
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        matchv m = pool_rows(sample, row);
        add_to_mixture(&mix, &m, parts, &worst);
    }
    write_team_sums(&team, parts, MIX_WORST, sums + team_number() * MIX_SUMS);
    float largest = as_float(team_max(&team, worst));
    if (member() == 0)
        sums[team_number() * MIX_SUMS + MIX_WORST] = largest;
}
