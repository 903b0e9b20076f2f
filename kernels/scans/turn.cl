/* The paper's split, on scans. One match with its two normals fixes a point and an axis, up to the
 * normal's sign. Each other match that keeps its distance from that point and its height along that
 * axis then votes for the angle (SCVC, by Xing et al.). So one right match can be enough. */

typedef struct {
    global const float *columns;
    uint stride, count;
} matches_t;

/* An anchor's two points and two axes. The fixed axis may have either sign, unless it is known. */
typedef struct {
    float3 pivot, image, from, to;
    bool has_sign;
} pin_t;

typedef struct {
    pointv from, to; /* about the anchor */
    pointv normals[2];
    floatv weight;
} voterv;

INLINE float3 match_point(matches_t m, uint column, uint row)
{
    global const float *p = m.columns + column * m.stride + row;
    return (float3)(p[0], p[m.stride], p[2 * m.stride]);
}

/* A known axis stands in for the normals, and so does the line to the point that a known
 * translation pins. */
INLINE void pin_anchor(matches_t m, uint row, const known_t *known, pin_t *pin)
{
    pin->pivot = match_point(m, MATCH_MOVING, row), pin->image = match_point(m, MATCH_FIXED, row);
    pin->from = match_point(m, MATCH_MOVING_NORMAL, row);
    pin->to = match_point(m, MATCH_FIXED_NORMAL, row);
    pin->has_sign = known->has_axis || known->is_pinned;
    if (known->is_pinned) {
        pin->from = pin->pivot - to_float3(known->pins[0]) + 1e-6f;
        pin->to = pin->image - to_float3(known->pins[1]) + 1e-6f;
        pin->from *= 1 / length(pin->from), pin->to *= 1 / length(pin->to);
    }
    if (known->has_axis)
        pin->from = pin->to = to_float3(known->axis);
}

/* The tests that hold for either sign. */
INLINE intv may_vote(matches_t m, uint row, const pin_t *pin)
{
    floatv from2 = squared(minus(column_rows(m.columns + MATCH_MOVING * m.stride, m.stride, row),
                                 every_lane(pin->pivot))),
           to2 = squared(minus(column_rows(m.columns + MATCH_FIXED * m.stride, m.stride, row),
                               every_lane(pin->image))),
           lean = fabs(inner(column_rows(m.columns + MATCH_MOVING_NORMAL * m.stride, m.stride, row),
                             every_lane(pin->from))) -
                  fabs(inner(column_rows(m.columns + MATCH_FIXED_NORMAL * m.stride, m.stride, row),
                             every_lane(pin->to)));
    return lengths_agree(from2, to2, VOTER_SLACK * VOTER_SLACK) & (fabs(lean) <= VOTER_LEAN);
}

INLINE void gather_voters(matches_t m, uintv rows, const pin_t *pin, voterv *v)
{
    v->from = minus(column_rows_at(m.columns + MATCH_MOVING * m.stride, m.stride, rows),
                    every_lane(pin->pivot));
    v->to = minus(column_rows_at(m.columns + MATCH_FIXED * m.stride, m.stride, rows),
                  every_lane(pin->image));
    v->normals[0] = column_rows_at(m.columns + MATCH_MOVING_NORMAL * m.stride, m.stride, rows);
    v->normals[1] = column_rows_at(m.columns + MATCH_FIXED_NORMAL * m.stride, m.stride, rows);
    v->weight = gatherv(m.columns + MATCH_WEIGHT * m.stride, rows);
}

/* A voter's normals must agree too, after the turn that it votes for. */
INLINE void cast_turns(local team_t *team, const voterv *v, intv real, const pin_t *pin,
                       const swing_t *swing, uint first_bin)
{
    pointv from_axis = every_lane(pin->from), to_axis = every_lane(swing->axis);
    floatv x, y, normal_x, normal_y;
    turn_of(swing, v->from, v->to, &x, &y);
    turn_of(swing, v->normals[0], v->normals[1], &normal_x, &normal_y);
    floatv size2 = x * x + y * y, reach2 = squared(v->to),
           slack = VOTER_SLACK + VOTER_TILT * reach2 * rough_rsqrt(reach2 + 1),
           agreement = inner(v->normals[0], from_axis) * inner(v->normals[1], to_axis) +
                       (normal_x * x + normal_y * y) * quick_rsqrt(size2 + 1);
    team_vote(team,
              real & (v->weight > 0) & (fabs(agreement) >= AGREEING) &
                  (size2 >= VOTER_LEVER * VOTER_LEVER * VOTER_LEVER * VOTER_LEVER) &
                  (fabs(inner(v->from, from_axis) - inner(v->to, to_axis)) <= slack),
              first_bin + spin_bin(x, y), as_uintv(to_intv(v->weight * (16 * BIN_UNIT) + 1)));
}

/* A CPU screens this many rows and then lists those that are left, since most lanes would idle
 * through the vote. It lists them apart, since a store to a place that is not yet known holds up
 * the loads behind it. */
enum { SCREENED = SHAPE_CPU ? 1024 : 1 };

INLINE uint list_voters(matches_t m, uint first, const pin_t *pin, uint *rows)
{
#if SHAPE_CPU
    uint masks[SCREENED / LANES],
        steps = (min(m.count - first, (uint)SCREENED) + LANES - 1) / LANES, count = 0;
    for (uint i = 0; i < steps; i++)
        masks[i] = lane_bits(may_vote(m, first + i * LANES, pin));
    for (uint i = 0; i < steps; i += 64 / LANES) {
        ulong bits = 0;
#pragma unroll
        for (uint k = 0; k < 64 / LANES; k++)
            bits |= (ulong)(i + k < steps ? masks[i + k] : 0) << k * LANES;
        uint *to = rows + count;
        count += (uint)popcount(bits);
        for (; bits; to += 8) {
#pragma unroll
            for (uint k = 0; k < 8; k++, bits &= bits - 1)
                to[k] = first + i * LANES + (uint)popcount(~bits & (bits - 1));
        }
    }
    return count;
#else
    rows[0] = first;
    return lane_bits(may_vote(m, first, pin));
#endif
}

INLINE void vote_both_ways(local team_t *team, matches_t m, const pin_t *pin, const swing_t *swings)
{
    for (uint first = member(); first < m.count; first += SCREENED * TEAM) {
        uint rows[SCREENED + LANES], count = list_voters(m, first, pin, rows);
        for (uint i = 0; i < count; i += LANES) {
            uintv row = loadv(rows + (SHAPE_CPU ? i : 0));
            intv real = lanes_below(i, count) & (row < m.count);
            voterv v;
            gather_voters(m, real ? row : (uintv)0, pin, &v);
            cast_turns(team, &v, real, pin, swings, 0);
            if (!pin->has_sign)
                cast_turns(team, &v, real, pin, swings + 1, 2 * SPIN_BINS);
        }
    }
}

/* Each team takes an anchor, and writes its best pose with the votes as its score. */
TEAM_KERNEL void vote_turn(global const float *columns, uint stride, uint count,
                           global const uint *anchors, known_t known, global candidate_t *poses)
{
    local team_t team;
    matches_t m = {columns, stride, count};
    pin_t pin;
    pin_anchor(m, anchors[team_number()], &known, &pin);
    swing_t swings[2] = {swing_between(pin.from, pin.to), swing_between(pin.from, -pin.to)};
    clear_bins(&team, 3 * SPIN_BINS);
    vote_both_ways(&team, m, &pin, swings);
    window_t same = fullest_window(&team, 0, SPIN_BINS, false),
             flipped = fullest_window(&team, 2 * SPIN_BINS, SPIN_BINS, false);
    candidate_t pose = {.scale = 1, .score = fmax(same.mass, flipped.mass)};
    set_pose(&pose, flipped.mass > same.mass ? spun(swings + 1, flipped) : spun(swings, same),
             pin.pivot, pin.image);
    if (member() == 0)
        poses[team_number()] = pose;
}
