/* Makes each point of a level a surfel, with the normal and the roughness of its neighbours. */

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

/* A spinning lidar's rings move with it and match each other, so neighbours along a line are no
 * surface. The sum of the minors over the squared trace is about the ratio of the two largest
 * variances. */
INLINE intv is_spread_out(const floatv *m)
{
    floatv trace = m[0] + m[1] + m[2];
    return m[0] * m[1] + m[0] * m[2] + m[1] * m[2] - m[3] * m[3] - m[4] * m[4] - m[5] * m[5] >
           LINE_SHARE * trace * trace;
}

INLINE void store_surfels(level_t level, uint row, const bunch_t *bunch, pointv n, floatv roughness)
{
    floatv v[SURFEL_SIZE] = {
        bunch->points.x, bunch->points.y, bunch->points.z, roughness, n.x, n.y, n.z, 0};
    float lanes[SURFEL_SIZE * LANES];
#pragma unroll
    for (uint k = 0; k < SURFEL_SIZE; k++)
        storev(v[k], lanes + k * LANES);
    for (uint lane = 0; lane < popcount(bunch->lanes); lane++) {
#pragma unroll
        for (uint k = 0; k < SURFEL_SIZE; k++)
            surfel_at(level, row + lane)[k] = lanes[k * LANES + lane];
    }
}

TEAM_KERNEL void find_normals(global const brick_t *bricks, global float *rows, extents_t size)
{
    level_t level = {bricks, rows, size};
    uint2 part = part_of(size.count, team_number(), team_count());
    bunch_t bunch;
    for (uint row = part.x + member(), other; row < part.y; row += bunch_step(&bunch)) {
        take_bunch(level, row, part.y, &bunch);
        floatv near = 0, mean[3] = {0}, m[6] = {0};
        walk_t walk;
        for (begin_walk(bunch.points, NORMAL_RADIUS, &walk); walk_on(&walk, level, &other);) {
            pointv gap = minus(every_lane(level_point(level, other)), bunch.points);
            floatv w = where(squared(gap) <= NORMAL_RADIUS * NORMAL_RADIUS, 1);
            near += w;
            add_point(mean, gap, w);
            add_moment(m, gap, w);
        }
        add_moment(m, point(mean[0], mean[1], mean[2]), -1 / near);
        pointv n = point_where((near >= FEWEST_FOR_A_NORMAL) & is_spread_out(m), least_axis(m));
        floatv misfit = m[0] * n.x * n.x + m[1] * n.y * n.y + m[2] * n.z * n.z +
                        2 * (m[3] * n.x * n.y + m[4] * n.x * n.z + m[5] * n.y * n.z);
        store_surfels(level, row, &bunch, n, positive(misfit / (near - 2.99f)));
    }
}
