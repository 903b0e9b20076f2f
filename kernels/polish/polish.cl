/* Turns a rough pose into the nearest optimum on the pool, by reweighted Gauss-Newton steps. The
 * spread of gather.cl's radius shrinks step by step, from a cell's size to nothing. */

#define SHRINK 0.6f      /* faster, and a faint peak is lost in its background */
#define SPREAD_GONE 0.7f /* a spread that moves the points less than this is dropped */
#define SETTLED 0.04f    /* so is a step */
#define DAMPING 2e-6f    /* just above float rounding, for points on one line */

/* Of the mean weight. A lighter match may be all that fixes a turn, and the damping would drown it.
 */
#define LEAST_WEIGHT 0.01f

#define NOISE_MISFIT 0.3f /* the mean square that noise within the bound leaves */
#define MISFIT_RADII 4.0f

/* On real scans the near misses out to here tell the true pose from its rivals. */
#define SCORE_RADIUS 2.0f

/* Enough to shrink from a radian to the finest bound, and then to settle. */
enum { MAX_SHRINKING = 32, POLISH_SETTLING = 8 };

/* Solves (trace(m) I - m) turn = torque, the normal equations of a small rotation. */
INLINE float3 solve_turn(symmetric_t m, float3 torque)
{
    float scale = 1 / (trace(m) + 1e-20f);
    float3 d = 1 + DAMPING - m.diagonal * scale, o = -m.off * scale;
    symmetric_t cofactors = {d.yxx * d.zzy - o.zyx * o.zyx, o.yxx * o.zzy - o.xyz * d.zyx};
    float determinant = d.x * cofactors.diagonal.x + o.x * cofactors.off.x + o.y * cofactors.off.y;
    return symmetric_times(cofactors, torque * scale) / fmax(determinant, DAMPING / 2);
}

/* The turn, held to the kind's axis if it has one. */
INLINE float3 turn_for(kind_t kind, symmetric_t m, float3 torque)
{
    if (!kind.has_axis)
        return solve_turn(m, torque);
    float3 axis = to_float3(kind.axis);
    float inertia = (1 + DAMPING) * trace(m) - dot(axis, symmetric_times(m, axis));
    return axis * (dot(axis, torque) / (fabs(inertia) + 1e-20f));
}

/* The polish needs three sums beyond the moments: w p.r, w r.r and w (p.p)^2. */
enum { STRETCH = SUM_SLOPE, MISFIT, LEVERS, POLISH_SUMS };

/* The weights are Tukey's biweight, or `flat` out to SCORE_RADIUS for plain least squares. */
INLINE void polish_sums(local team_t *team, pool_t rows, const candidate_t *c, bool rigid,
                        bool flat, float *sums)
{
    motion_t motion = motion_of(c);
    floatv parts[POLISH_SUMS] = {0};
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        pointv p = lever(&motion, m.source), r = residual(&motion, p, m.target);
        floatv sharpness = c->spread > 0 ? 1 / squared_radius(squared(p), c->spread, 1)
                                         : 1 / squared_radius(0, 0, 1);
        floatv r2 = squared(r), fit = positive(1 - r2 * sharpness);
        floatv weight =
            ((m.weight > 0) & (m.weight < LEAST_WEIGHT)) ? (floatv)LEAST_WEIGHT : m.weight;
        floatv w = flat ? where(r2 <= SCORE_RADIUS * SCORE_RADIUS, weight)
                        : weight * m.clump * fit * fit * sharpness;
        add_point(parts + SUM_TORQUE, outer(p, r), w);
        add_to_moments(parts, p, w, rigid);
        parts[MISFIT] += w * r2;
        if (rigid) {
            add_point(parts + SUM_GAP, r, w);
            parts[STRETCH] += w * inner(p, r);
            parts[LEVERS] += w * squared(p) * squared(p);
        }
    }
    team_sums(team, parts, sums, POLISH_SUMS);
}

typedef struct {
    float moved, misfit; /* mean squares: of how far the points moved, and of what is left */
    /* Half the far matches' distance from the pivot. A match on the pivot outweighs them all while
     * the spread is wide, and makes the extent look small. */
    float lever;
} progress_t;

INLINE progress_t polish_step(local team_t *team, pool_t rows, candidate_t *c, kind_t kind,
                              bool flat)
{
    float sums[POLISH_SUMS];
    if (SHAPE_CPU && !kind.rigid)
        polish_sums(team, rows, c, false, flat, sums);
    else
        polish_sums(team, rows, c, SHAPE_CPU || kind.rigid, flat, sums);

    float share = 1 / (sums[SUM_WEIGHT] + 1e-30f);
    float3 mean, gap = to_float3(sums + SUM_GAP) * share;
    symmetric_t moment = central_moment(sums, &mean);
    float3 torque = to_float3(sums + SUM_TORQUE) * share - cross(mean, gap),
           turn = turn_for(kind, moment, torque);
    float4 q = quaternion_of(c);
    /* The pivot follows the inliers' centre, where turn, scale and shift are independent. */
    set_pose(c, quaternion_product((float4)(turn / 2, 1), q),
             to_float3(c->pivot) + quaternion_rotate(quaternion_inverse(q), mean) * (1 / c->scale),
             to_float3(c->image) + mean + gap);
    from_float3(moment.diagonal, c->moment);
    from_float3(moment.off, c->moment + 3);
    float moved = fabs(dot(turn, torque)) + dot(gap, gap);
    if (kind.most_scale > 0) {
        float pull = sums[STRETCH] * share - dot(mean, gap),
              growth = pull / (fabs(trace(moment)) + 1e-20f);
        c->scale *= fmin(fmax(1 + growth, 0.5f), 2.0f);
        moved += growth * pull;
    }
    float squares = sums[SUM_MOMENT] + sums[SUM_MOMENT + 1] + sums[SUM_MOMENT + 2];
    progress_t progress = {moved, sums[MISFIT] * share - moved,
                           sqrt(sums[LEVERS] / (4 * squares + 1e-20f))};
    return progress;
}

INLINE void polish_on(local team_t *team, pool_t rows, candidate_t *c, kind_t kind, uint settling)
{
    uint step = 0;
    do {
        progress_t progress = polish_step(team, rows, c, kind, false);
        if (c->spread == 0)
            settling = progress.moved < SETTLED * SETTLED ? 0 : settling - 1;
        /* Where the matches already fit, the radius need not come down step by step. */
        float extent = extent_of(c),
              slack = MISFIT_RADII * sqrt(fmax(progress.misfit - NOISE_MISFIT, 0.0f));
        float reach = fmin(c->spread * SHRINK * extent, slack + c->spread * c->spread * extent);
        c->spread =
            reach * fmax(extent, progress.lever) > SPREAD_GONE * extent ? reach / extent : 0;
    } while (++step < MAX_SHRINKING + POLISH_SETTLING && settling > 0);
}

/* The score of a match is Tukey's weight. */
INLINE floatv score_fit(const motion_t *motion, pointv source, pointv target)
{
    floatv fit = positive(1 - squared_residual(motion, source, target) *
                                  (1 / (SCORE_RADIUS * SCORE_RADIUS)));
    return fit * fit;
}

/* With a `shift`, each source is paired with the target
 * that many rows on. */
INLINE floatv score_rows(pool_t rows, uint shift, const motion_t *motion)
{
    floatv score = 0;
    for (uint row = member_row(); row + shift < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row), other = pool_rows(rows, row + shift);
        score += where(other.weight > 0, influence(&m) * score_fit(motion, m.source, other.target));
    }
    return score;
}

/* A scale that draws the inliers together within this has fitted a spot, and no motion. */
#define COLLAPSED 1.5f

INLINE bool has_collapsed(const candidate_t *c, kind_t kind)
{
    return kind.most_scale > 0 && !(extent_of(c) > COLLAPSED);
}

/* Re-paired rows that show whether a candidate sits where chance alone gives much support. */
enum { CHANCE_PROBES = 2048 };

INLINE float score_above_chance(local team_t *team, pool_t pool, pool_t near, const candidate_t *c)
{
    motion_t motion = motion_of(c);
    pool_t probes = pool_prefix(pool, CHANCE_PROBES);
    float score = team_sum(team, score_rows(near, 0, &motion)),
          hits = team_sum(team, score_rows(probes, 1, &motion));
    /* Only as much chance as is certain, so that its noise does not reorder the candidates. */
    float chance = fmax(hits - 2 * sqrt(hits), 0.0f);
    return fmax(score / max(c->scanned, 1u) - chance / max(probes.count, 1u), 0.0f) * pool.count;
}

/* A rotation has no overlap to settle its close calls. Of two with one score, that with more
 * matches behind it is the likelier, so a quarter of the discount for clumps is given back. */
INLINE float credit_for_clumps(local team_t *team, pool_t rows, const candidate_t *c)
{
    motion_t motion = motion_of(c);
    floatv parts[2] = {0};
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        floatv fit = score_fit(&motion, m.source, m.target);
        parts[0] += where(m.weight > 0, influence(&m) * fit);
        parts[1] += where(m.weight > 0, m.weight * fit);
    }
    float sums[2];
    team_sums(team, parts, sums, 2);
    return sums[0] > 0 ? sqrt(sqrt(sums[1] / sums[0])) : 1;
}

INLINE float count_near_misses(local team_t *team, pool_t rows, const candidate_t *c)
{
    motion_t motion = motion_of(c);
    floatv count = 0;
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        floatv r2 = squared_residual(&motion, m.source, m.target);
        count += where((m.weight > 0) & (r2 > 1) & (r2 <= SCORE_RADIUS * SCORE_RADIUS), 1);
    }
    return team_sum(team, count);
}

/* Among a few matches, Tukey's weights can push a good one out. If plain least squares brings all
 * near misses within the bound, that is the fit. */
INLINE void take_in_near_misses(local team_t *team, pool_t near, candidate_t *c, kind_t kind)
{
    near = pool_if(near.count <= TINY_POOL, near);
    bool has_misses = count_near_misses(team, near, c) > 0;
    if (skips(has_misses))
        return;
    candidate_t plain = *c;
    for (uint step = 0; step < 2; step++)
        polish_step(team, near, &plain, kind, true);
    if (count_near_misses(team, near, &plain) == 0 && has_misses)
        *c = plain;
}

/* How far a polish has moved points that lie in any direction. Inliers along a line would hide a
 * turn about it, and with that the matches that it has brought near. */
INLINE float drift(const candidate_t *start, const candidate_t *end)
{
    candidate_t ball = *end;
    from_float3((float3)(trace(to_symmetric(end->moment)) / 3), ball.moment);
    from_float3((float3)0, ball.moment + 3);
    return displacement(start, &ball);
}

enum { MAX_GATHERS = 3 };

/* One team for each proposal, which it replaces with the polished candidate. `parts` is 0 unless
 * the gather kernel has run. If it is to run `again`, no team scans the pool by itself. */
TEAM_KERNEL void polish(global float *columns, uint stride, global const report_t *report,
                        kind_t kind, global candidate_t *candidates, uint parts, uint again,
                        global const float *counts, global float *scratch)
{
    local team_t team;
    bool empty = candidates[team_number()].score < 0;
    if (skips(!empty))
        return;
    candidate_t c = candidates[team_number()];
    pool_t pool = {columns, stride, empty ? 0 : report->count},
           near = scratch_pool(scratch, team_number(), pool, NEAR_STRIDE);
    uint gathered = 0;
    for (uint part = 0; part < parts && near.count < GATHER_ROWS; part++, gathered += PART_ROWS)
        near.count += counts[team_number() * parts + part];
    bool strayed = true;
    uint pass = 0;
    do {
        candidate_t start = c;
        near.count = pass == 0 ? near.count : 0;
        c.scanned = gather_near(&team, pool, pass == 0 ? gathered : 0, GATHER_ROWS, &c, &near);
        polish_on(&team, near, &c, kind, POLISH_SETTLING);
        /* A full scratch holds only part of the pool, which a narrower gather improves on. */
        strayed = drift(&start, &c) >
                      (GATHER_RADII - 1) *
                          length((float3)(POLISH_RADIUS, start.spread * extent_of(&c), 0)) ||
                  (c.scanned < pool.count && start.spread > 0);
    } while (++pass < MAX_GATHERS && strayed && !again);
    take_in_near_misses(&team, near, &c, kind);
    float score = score_above_chance(&team, pool, near, &c);
    score *= credit_for_clumps(&team, pool_if(!kind.rigid, near), &c);
    c.score = empty || has_collapsed(&c, kind) ? -1 : score;
    c.overlap = 1, c.home = team_number(), c.near = near.count;
    if (member() == 0)
        candidates[team_number()] = c;
}
