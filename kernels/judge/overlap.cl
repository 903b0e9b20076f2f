/* Wrong matches still lie on the two surfaces. The true pose lays those on each other, and a wrong
 * one only makes them cross. With c(d) the share of distinct targets within d bounds of some moved
 * source, a candidate's score is scaled by
 *
 *     (c(0.5) / c(3))^(5/4)
 *
 * Its own inliers are left out, so where the points are no surface every candidate gets the floor.
 * The sources are marked in a hash table of bits, in a fine grid and in a coarse one. */

/* Surfaces that cross give about 1/6, and a volume far less. */
#define OVERLAP_FLOOR 0.1f

/* Targets that are taken to be near the surface but not on it, so that a handful say nothing. */
#define DOUBTED_TARGETS 8.0f
#define DOUBTED_SHARE 0.01f

/* The cell about the corner `shift` cells from p, as in clump.cl. */
INLINE uintv surface_bit(pointv p, float cell, float3 shift, uint bits)
{
    p = plus(plus(times(p, 1 / cell), every_lane(shift)), every_lane(12582912.0f));
    return hash_bits(mix_point(as_uint(cell), p), bits);
}

/* The teams share out the sources, and each marks the eight cells nearest to it. Without a report
 * they are the first `rows`. */
TEAM_KERNEL void mark_surface(global float *columns, uint stride, global const report_t *report,
                              uint rows, float cell, uint bits, global uint *marks)
{
    pool_t pool = {columns, stride, report ? min(report->count, rows) : rows};
    for (uint row = team_number() * STEP + member_row(); row < pool.count;
         row += team_count() * STEP) {
        matchv m = pool_rows(pool, row);
        for (uint k = 0; k < 8; k++) {
            uint bit[LANES];
            storev(surface_bit(m.source, cell, (float3)(k & 1, k >> 1 & 1, k >> 2) - 0.5f, bits),
                   bit);
            for (uint lane = 0; lane < min((uint)LANES, pool.count - row); lane++) {
#if SHAPE_CPU
                marks[bit[lane] / 32] |= 1u << bit[lane] % 32;
#else
                atomic_or(marks + bit[lane] / 32, 1u << bit[lane] % 32);
#endif
            }
        }
    }
}

INLINE floatv is_marked(global const uint *marks, uintv bit)
{
    return where((as_uintv(gatherv((global const float *)marks, bit / 32)) >> bit % 32 & 1) != 0,
                 1);
}

INLINE motion_t inverse_motion(const candidate_t *c)
{
    candidate_t inverse = {.scale = 1 / c->scale};
    set_pose(&inverse, quaternion_inverse(quaternion_of(c)), to_float3(c->image),
             to_float3(c->pivot));
    return motion_of(&inverse);
}

INLINE pointv moved(const motion_t *motion, pointv p)
{
    return plus(lever(motion, p), every_lane(to_float3(motion->image)));
}

/* Wrong matches slide along a wall, and would pass for shifted copies of it. This takes the weight
 * off the sampled rows whose target a model has already put a source on. */
TEAM_KERNEL void cover(global float *columns, uint stride, uint rows,
                       global const candidate_t *model, uint bits, global const uint *marks)
{
    candidate_t c = *model;
    motion_t back = inverse_motion(&c);
    pool_t sampled = {columns, stride, rows};
    for (uint row = team_number() * STEP + member_row(); row < rows; row += team_count() * STEP) {
        matchv m = pool_rows(sampled, row);
        storev(m.weight *
                   (1 - is_marked(marks, surface_bit(moved(&back, m.target), COVER_CELL, 0, bits))),
               columns + COLUMN_WEIGHT * stride + row);
    }
}

/* One team for each candidate moves the targets back. The clump tables say how many rows share
 * each. */
TEAM_KERNEL void overlap(global float *columns, uint stride, global const report_t *report,
                         uint most_bits, global const slot_t *tables, global const uint *marks,
                         global candidate_t *candidates)
{
    enum { TARGETS, FINE, COARSE, SUMS };
    local team_t team;
    candidate_t c = candidates[team_number()];
    motion_t motion = motion_of(&c), back = inverse_motion(&c);
    pool_t pool = {columns, stride, c.score < 0 ? 0 : min(report->count, (uint)OVERLAP_ROWS)};
    uint bits = table_bits(report->count, most_bits);
    floatv parts[SUMS] = {0};
    for (uint row = member_row(); row < pool.count; row += STEP) {
        matchv m = pool_rows(pool, row);
        pointv p = moved(&back, m.target);
        floatv share =
            where(m.weight > 0, 1 / count_at(tables, clump_slot(&m, CLUMP_TABLES - 1, bits)));
        parts[TARGETS] += share;
        share = where(squared_residual(&motion, m.source, m.target) > 1, share);
        /* A stranger seldom sets both bits. */
        share *= is_marked(marks, surface_bit(p, COARSE_CELL, 0, most_bits + SURFACE_BITS));
        parts[COARSE] += share;
        parts[FINE] +=
            share * is_marked(marks, surface_bit(p, FINE_CELL, 0, most_bits + SURFACE_BITS));
    }
    float sums[SUMS];
    team_sums(&team, parts, sums, SUMS);
    if (member() == 0 && pool.count > 0) {
        float near = sums[COARSE] + DOUBTED_TARGETS + DOUBTED_SHARE * sums[TARGETS];
        float factor = fmax(sums[FINE] / near / OVERLAP_FLOOR, 1.0f);
        factor *= sqrt(sqrt(factor));
        candidates[team_number()].overlap = factor;
        candidates[team_number()].score = c.score * factor;
    }
}
