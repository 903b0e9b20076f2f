/* The angle vote. An axis comes as the half turn about it. Bin b of its histogram holds the signed
 * angles from -pi + b w to -pi + (b + 1) w, with w = BIN_WIDTH, and the histogram wraps. */

#define BIN_WIDTH (2 * M_PI_F / ANGLE_BINS)

/* atan2(y, x) within 2e-5, at a fraction of its cost: Abramowitz and Stegun, formula 4.4.47. */
INLINE floatv polar_angle(floatv y, floatv x)
{
    floatv width = fabs(x), height = fabs(y);
    intv steep = height > width;
    floatv t = (steep ? width : height) / ((steep ? height : width) + FLT_MIN), t2 = t * t;
    floatv tail = 0.1801410f + t2 * (-0.0851330f + t2 * 0.0208351f);
    floatv angle = t * (0.9998660f + t2 * (-0.3302995f + t2 * tail));
    angle = steep ? M_PI_2_F - angle : angle;
    angle = x < 0 ? M_PI_F - angle : angle;
    return y < 0 ? -angle : angle;
}

/* Most rows are far from the axis's circle. A CPU lines the others up, and casts them a full vector
 * at a time. */
enum { ANGLE_LINE = SHAPE_CPU ? 512 : 1, SINES = 0, COSINES, ANGLE_VOTES, ANGLE_COLUMNS };

INLINE void cast_angles(global uint *bins, float (*line)[ANGLE_LINE + LANES], uint count)
{
    for (uint i = 0; i < count; i += LANES) {
        uint at = SHAPE_CPU ? i : 0;
        intv real = lanes_below(i, count);
        floatv angle = polar_angle(where(real, loadv(line[SINES] + at)),
                                   where(real, loadv(line[COSINES] + at)));
        intv bin = to_intv(positive((angle + M_PI_F) / BIN_WIDTH));
        uintv cells = as_uintv(bin < ANGLE_BINS ? bin : (intv)0),
              votes = as_uintv(to_intv(where(real, loadv(line[ANGLE_VOTES] + at))));
        add_votes(bins, &cells, 1, &votes);
    }
}

/* `parts` teams for each axis add the matches near its circle to its histogram. */
TEAM_KERNEL void vote_angle(global float *columns, uint stride, global const report_t *report,
                            global const candidate_t *axes, uint parts, float unit,
                            global uint *histograms)
{
    uint number = team_number() / parts;
    pool_t pool = {columns, stride, report->count};
    candidate_t half_turn = axes[number];
    pointv axis = every_lane(to_float3(half_turn.quaternion));
    global uint *bins = histograms + (size_t)number * ANGLE_BINS;
    uint count = half_turn.score < 0 ? 0 : pool.count;
    float line[ANGLE_COLUMNS][ANGLE_LINE + LANES];
    uint held = 0;
    for (uint row = team_number() % parts * STEP + member_row(); row < count; row += parts * STEP) {
        matchv m = pool_rows(pool, row);
        floatv from = inner(axis, m.source), to = inner(axis, m.target);
        /* A half turn is off by twice the error of its axis. */
        floatv over = positive(fabs(from - to) - 1);
        uint near = lane_bits((4 * over * over <= half_turn.spread * half_turn.spread *
                                                      squared(minus(m.source, m.target))) &
                              (m.weight > 0));
        floatv terms[ANGLE_COLUMNS] = {inner(axis, outer(m.source, m.target)),
                                       inner(m.source, m.target) - from * to,
                                       influence(&m) * unit + 1};
#pragma unroll
        for (uint k = 0; k < ANGLE_COLUMNS; k++) {
#if SHAPE_CPU
            storev(squeeze(terms[k], near), line[k] + held);
#else
            line[k][0] = terms[k];
#endif
        }
        held += popcount(near);
        if (held >= ANGLE_LINE)
            cast_angles(bins, line, held), held = 0;
    }
    cast_angles(bins, line, held);
}

INLINE uint next_bin(uint bin)
{
    return bin + 1 < ANGLE_BINS ? bin + 1 : 0;
}

/* One team for each axis turns its `per_axis` best angles into proposals. A peak is a window of
 * three bins, whose votes are then used up. */
TEAM_KERNEL void pick_angles(global uint *histograms, global const candidate_t *axes,
                             global candidate_t *proposals, uint first, uint per_axis)
{
    if (member() != 0)
        return;
    global uint *bins = histograms + team_number() * ANGLE_BINS;
    candidate_t half_turn = axes[team_number()];
    for (uint k = 0; k < per_axis; k++) {
        uint most = 0, best = 0;
#pragma unroll 1 /* unrolled, it spills */
        for (uint b = 0; b < ANGLE_BINS; b++) {
            uint votes = bins[b] + bins[next_bin(b)] + bins[next_bin(next_bin(b))];
            best = votes > most ? b : best;
            most = max(most, votes);
        }
        bins[best] = bins[next_bin(best)] = bins[next_bin(next_bin(best))] = 0;
        float half_angle = ((best + 1.5f) * BIN_WIDTH - M_PI_F) / 2;
        float4 q = (float4)(to_float3(half_turn.quaternion) * sin(half_angle), cos(half_angle));
        proposals[first + team_number() * per_axis + k] =
            rough_rotation(q, half_turn.spread + BIN_WIDTH, most == 0);
    }
}
