/* Draws a scan's points from wherever they lie, or from the triangles of a mesh. */

INLINE uintv scrambled(uintv v)
{
    v = (v ^ v >> 15) * 0x9e3779b1;
    return (v ^ v >> 13) * 0x85ebca6b;
}

INLINE pointv column_rows(global const float *columns, uint stride, uint row)
{
    global const float *p = columns + row;
    return point(loadv(p), loadv(p + stride), loadv(p + 2 * stride));
}

INLINE pointv column_rows_at(global const float *columns, uint stride, uintv rows)
{
    return point(gatherv(columns, rows), gatherv(columns + stride, rows),
                 gatherv(columns + 2 * stride, rows));
}

INLINE void store_rows(global float *columns, uint stride, uint row, pointv p)
{
    storev(p.x, columns + row);
    storev(p.y, columns + row + stride);
    storev(p.z, columns + row + 2 * stride);
}

/* Lane k goes to `step` floats past lane k - 1. */
INLINE void store_lanes(floatv value, uint bits, global float *to, uint step)
{
    float lanes[LANES];
    storev(value, lanes);
    for (; bits; bits &= bits - 1)
        to[lowest_lane(bits) * step] = lanes[lowest_lane(bits)];
}

/* Takes one row at random of every 2^shift, into three columns, and counts the finite ones of all.
 */
TEAM_KERNEL void draw_points(global const char *points, span_t span, frame_t frame, float reach,
                             uint shift, global float *drawn, uint stride, global uint *finite)
{
    local team_t team;
    uint2 rows = part_of(span.count, team_number(), team_count());
    floatv count = 0;
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP) {
        matchv m = {run_of_points(points, span.source, &frame.source, false, row, span.count)};
        intv real = lanes_below(row, rows.y) & is_finite(&m);
        count += where(real, 1);
        uintv number = span.first + row + as_uintv(LANE_NUMBERS);
        uint bits =
            lane_bits(lanes_below(row, rows.y) &
                      (((number ^ scrambled(number >> shift) >> 8) << (31 - shift) << 1) == 0));
        if (!bits)
            continue;
        pointv p = into_frame(m.source, &frame.source, &frame);
        p = either(real & (squared(p) <= reach * reach), p, point(NOWHERE, 0, 0));
        if (shift == 0) {
            store_rows(drawn, stride, span.first + row, p);
            continue;
        }
        float v[3 * LANES];
        storev(p.x, v), storev(p.y, v + LANES), storev(p.z, v + 2 * LANES);
        for (; bits; bits &= bits - 1)
            for (uint k = 0, lane = lowest_lane(bits); k < 3; k++)
                drawn[k * stride + ((span.first + row + lane) >> shift)] = v[k * LANES + lane];
    }
    uint total = (uint)team_sum(&team, count);
    if (member() == 0)
        atomic_add(finite, total);
}

/* Spreads `count` points evenly over a mesh, as N x 3. Within a triangle they form a lattice: even
 * steps of its area one way, and steps of the golden ratio the other. */
TEAM_KERNEL void draw_mesh(global const facet_t *facets, uint facet_count, uint count,
                           global float *points)
{
    uint2 rows = part_of(count, team_number(), team_count());
    uint at = 0;
    for (uint row = rows.x + member(); row < rows.y; row += TEAM) {
        for (uint last = facets[at].end > row ? at : facet_count - 1; at < last;) {
            uint middle = (at + last) / 2;
            bool is_past = facets[middle].end > row;
            last = is_past ? middle : last, at = is_past ? at : middle + 1;
        }
        facet_t f = facets[at];
        uint first = at > 0 ? facets[at - 1].end : 0;
        float along = sqrt((row - first + 0.5f) / (f.end - first)),
              across = (row * 0x9e3779b9 >> 8) * 0x1p-24f;
        for (uint k = 0; k < 3; k++)
            points[3 * row + k] =
                f.corner[k] + along * (across * f.edges[0][k] + (1 - across) * f.edges[1][k]);
    }
}
