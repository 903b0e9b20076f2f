/* Turns a rough pose into the nearest optimum on the pool, by reweighted Gauss-Newton steps. A
 * match counts out to the radius hypot(POLISH_RADIUS, spread |p|), and the spread shrinks step by
 * step from a cell's size to nothing. */

#define POLISH_RADIUS 1.5f
#define SHRINK 0.6f      /* faster, and a faint peak is lost in its background */
#define SPREAD_GONE 0.7f /* a spread that moves the points less than this is dropped */
#define SETTLED 0.02f    /* so is a step */
#define DAMPING 2e-6f    /* just above float rounding, for points on one line */

/* Enough to shrink from a radian to the finest bound, and then to settle. */
enum { MAX_SHRINKING = 32, POLISH_SETTLING = 8 };

INLINE floatv squared_radius(pointv p, float spread)
{
    return POLISH_RADIUS * POLISH_RADIUS + spread * spread * squared(p);
}

/* Solves (trace(m) I - m) turn = torque, the normal equations of a small rotation. */
INLINE float3 solve_turn(symmetric_t m, float3 torque)
{
    float scale = 1 / (trace(m) + 1e-20f);
    float3 d = 1 + DAMPING - m.diagonal * scale, o = -m.off * scale;
    symmetric_t cofactors = {d.yxx * d.zzy - o.zyx * o.zyx, o.yxx * o.zzy - o.xyz * d.zyx};
    float determinant = d.x * cofactors.diagonal.x + o.x * cofactors.off.x + o.y * cofactors.off.y;
    return symmetric_times(cofactors, torque * scale) / fmax(determinant, DAMPING / 2);
}

/* Takes one step, and returns how far it moved the points. */
INLINE float polish_step(local team_t *team, pool_t rows, candidate_t *c, bool rigid)
{
    motion_t motion = motion_of(c);
    floatv parts[FIT_SUMS] = {0};
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        pointv p = lever(&motion, m.source), r = residual(&motion, p, m.target);
        floatv sharpness = 1 / squared_radius(p, c->spread);
        floatv fit = positive(1 - squared(r) * sharpness);
        floatv w = influence(&m) * fit * fit * sharpness; /* Tukey's biweight */
        add_point(parts + SUM_TORQUE, outer(p, r), w);
        add_point(parts + SUM_GAP, r, rigid ? w : (floatv)0);
        add_to_moments(parts, p, w, rigid);
    }
    float sums[FIT_SUMS];
    team_sums(team, parts, sums, FIT_SUMS);

    float share = 1 / (sums[SUM_WEIGHT] + 1e-30f);
    float3 mean, gap = to_float3(sums + SUM_GAP) * share;
    symmetric_t moment = central_moment(sums, &mean);
    float3 turn = solve_turn(moment, to_float3(sums + SUM_TORQUE) * share - cross(mean, gap));
    float4 q = quaternion_of(c);
    /* The pivot follows the inliers' centre, where rotation and translation are independent. */
    set_pose(c, quaternion_product((float4)(turn / 2, 1), q),
             to_float3(c->pivot) + quaternion_rotate(quaternion_inverse(q), mean),
             to_float3(c->image) + mean + gap);
    from_float3(moment.diagonal, c->moment);
    from_float3(moment.off, c->moment + 3);
    return sqrt(dot(turn, turn) * fmax(trace(moment), 0.0f) + dot(gap, gap));
}

INLINE void polish_on(local team_t *team, pool_t rows, candidate_t *c, bool rigid, uint settling)
{
    for (uint step = 0; step < MAX_SHRINKING + POLISH_SETTLING && settling > 0; step++) {
        float moved = polish_step(team, rows, c, rigid);
        if (c->spread == 0)
            settling = moved < SETTLED ? 0 : settling - 1;
        c->spread *= SHRINK;
        if (!(c->spread * sqrt(trace(to_symmetric(c->moment))) > SPREAD_GONE))
            c->spread = 0;
    }
}

/* On real scans the near misses out to here tell the true pose from its rivals. */
#define SCORE_RADIUS 2.0f

/* The score of a match is Tukey's weight. With a `shift`, each source is paired with the
 * target that many rows on. */
INLINE floatv score_rows(pool_t rows, uint end, uint shift, const motion_t *motion)
{
    floatv score = 0;
    for (uint row = member_row(); row < end; row += STEP) {
        matchv m = pool_rows(rows, row), other = pool_rows(rows, row + shift);
        floatv fit = positive(1 - squared_residual(motion, m.source, other.target) /
                                      (SCORE_RADIUS * SCORE_RADIUS));
        score += where(lanes_below(row, end) & (other.weight > 0), influence(&m) * fit * fit);
    }
    return score;
}

/* Re-paired rows that show whether a candidate sits where chance alone gives much support. */
enum { CHANCE_PROBES = 2048 };

INLINE float score_above_chance(local team_t *team, pool_t pool, const gather_t *near,
                                const candidate_t *c)
{
    motion_t motion = motion_of(c);
    uint probes = min(pool.count, (uint)CHANCE_PROBES);
    floatv parts[2] = {score_rows(near->rows, near->rows.count, 0, &motion),
                       score_rows(pool, probes, 1, &motion)};
    float totals[2];
    team_sums(team, parts, totals, 2);
    /* Only as much chance as is certain, so that its noise does not reorder the candidates. */
    float chance = fmax(totals[1] - 2 * sqrt(totals[1]), 0.0f);
    return fmax(totals[0] / max(near->scanned, 1u) - chance / max(probes, 1u), 0.0f) * pool.count;
}

/* Matches are gathered out to this many radii, so that the pose can move without a new gather. */
#define GATHER_RADII 1.7f

enum { MAX_GATHERS = 3 };

/* One team for each seed, which it replaces with the polished candidate. */
TEAM_KERNEL void polish(global float *columns, uint stride, global const report_t *report,
                        uint rigid, global candidate_t *candidates, global float *scratch)
{
    local team_t team;
    candidate_t c = candidates[team_number()];
    bool empty = c.score < 0;
    pool_t pool = {columns, stride, empty ? 0 : report->count};
    gather_t near;
    bool strayed = true;
    for (uint pass = 0; pass < MAX_GATHERS && strayed; pass++) {
        candidate_t start = c;
        motion_t motion = motion_of(&c);
        near = gather_begin(scratch, team_number(), pool);
        while (gather_goes_on(&near, pool)) {
            matchv m = gather_next(&near, pool);
            pointv p = lever(&motion, m.source);
            floatv limit = GATHER_RADII * GATHER_RADII * squared_radius(p, c.spread);
            gather_keep(&team, &near, &m, squared(residual(&motion, p, m.target)) <= limit);
        }
        gather_end(&near, pool);
        polish_on(&team, near.rows, &c, rigid, POLISH_SETTLING);
        float size = sqrt(fmax(trace(to_symmetric(c.moment)), 0.0f));
        /* A full scratch holds only part of the pool, which a narrower gather improves on. */
        strayed =
            displacement(&start, &c) >
                (GATHER_RADII - 1) * length((float3)(POLISH_RADIUS, start.spread * size, 0)) ||
            (near.scanned < pool.count && start.spread > 0);
    }
    float score = score_above_chance(&team, pool, &near, &c);
    c.score = empty ? -1 : score;
    if (member() == 0)
        candidates[team_number()] = c;
}
