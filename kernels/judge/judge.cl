/* Gathers the support from which lib/search/verdict.c decides whether a candidate is more than
 * chance, and whether its inliers fix the rotation or lie along one line. */

/* A match nearer than this to a line fits whatever the turn about it is, give or take the noise. */
#define LINE_RADIUS 1.0f

enum { LINE_FITS = 3 }; /* reweightings, so that stray inliers do not tilt the line */

typedef struct {
    float3 through, along;
} line_t;

INLINE floatv squared_distance(line_t line, pointv p)
{
    return squared(outer(minus(p, every_lane(line.through)), every_lane(line.along)));
}

INLINE intv off_line(line_t line, pointv p)
{
    return squared_distance(line, p) > LINE_RADIUS * LINE_RADIUS;
}

/* The eigenvector of the largest eigenvalue: the largest column of the matrix's eighth power. */
INLINE float3 main_axis(symmetric_t m)
{
    float scale = 1 / (fabs(trace(m)) + 1e-20f);
    float3 d = m.diagonal * scale, o = m.off * scale;
    for (uint i = 0; i < 3; i++) {
        float3 squares = d * d + o.xxy * o.xxy + o.yzz * o.yzz;
        o = o * (d.xxy + d.yzz) + o.yxx * o.zzy;
        d = squares;
    }
    float3 v = d.x >= d.y && d.x >= d.z ? (float3)(d.x + 1e-9f, o.x, o.y)
               : d.y >= d.z             ? (float3)(o.x, d.y + 1e-9f, o.z)
                                        : (float3)(o.y, o.z, d.z + 1e-9f);
    return v * (1 / length(v));
}

/* The line that most inliers are near. For a pure rotation it passes through the origin, and about
 * a known axis only one along that leaves the turn free. */
INLINE line_t fit_line(local team_t *team, pool_t inliers, const candidate_t *c,
                       const motion_t *motion, kind_t kind)
{
    line_t line = {0, kind.has_axis ? to_float3(kind.axis) : main_axis(to_symmetric(c->moment))};
    for (uint fit = 0; fit < LINE_FITS; fit++) {
        floatv parts[SUM_SLOPE] = {0};
        for (uint row = member_row(); row < inliers.count; row += STEP) {
            matchv m = pool_rows(inliers, row);
            pointv p = lever(motion, m.source);
            floatv nearness = rough_rsqrt(1 + squared_distance(line, p));
            add_to_moments(parts, p, where(m.weight > 0, nearness * nearness), kind.rigid);
        }
        float sums[SUM_SLOPE];
        team_sums(team, parts, sums, SUM_SLOPE);
        symmetric_t moment = central_moment(sums, &line.through);
        line.along = kind.has_axis ? line.along : main_axis(moment);
    }
    return line;
}

/* An inlier that has n others at its place counts for 1 / (1 + n) of one. They are counted among
 * `some` inliers, which stand for `all`. */
INLINE floatv share_of_place(pool_t some, float all, const matchv *m, intv *crowded, intv *repeated)
{
    floatv others = -1, crowd = -1, twins = -1;
    for (uint row = 0; row < some.count; row++) {
        floatv gap2 = squared(minus(m->target, every_lane(pool_point(some, COLUMN_TARGET, row))));
        others += where(gap2 <= PLACE_RADIUS * PLACE_RADIUS, 1);
        crowd += where(gap2 <= CROWD_RADIUS * CROWD_RADIUS, 1);
        gap2 += squared(minus(m->source, every_lane(pool_point(some, COLUMN_SOURCE, row))));
        twins += where(gap2 <= TWIN_RADIUS * TWIN_RADIUS, 1);
    }
    *crowded = crowd > 0, *repeated = twins * TWIN_SHARE >= (float)some.count;
    return 1 / (1 + positive(others) * (all / some.count));
}

INLINE void count_support(local team_t *team, pool_t inliers, const motion_t *motion, line_t line,
                          uint most, evidence_t *evidence)
{
    enum { INLIERS, COUNTED, PLACES, PART, SQUARES = 2 * PART, CROWDED, REPEATED, SUMS };
    floatv parts[SUMS] = {0};
    pool_t some = pool_prefix(inliers, most);
    for (uint row = member_row(); row < inliers.count; row += STEP) {
        matchv m = pool_rows(inliers, row);
        pointv p = lever(motion, m.source);
        floatv terms[PART] = {where(m.weight > 0, 1), where(lanes_below(row, some.count), 1)};
        if (row < some.count) {
            intv crowded, repeated;
            terms[PLACES] =
                terms[COUNTED] * share_of_place(some, inliers.count, &m, &crowded, &repeated);
            parts[REPEATED] += where(repeated, terms[COUNTED]);
            parts[CROWDED] += where(crowded, terms[COUNTED]);
        }
#pragma unroll
        for (uint k = 0; k < PART; k++) {
            parts[k] += terms[k];
            parts[PART + k] += where(off_line(line, p), terms[k]);
        }
        parts[SQUARES] += terms[INLIERS] * squared(residual(motion, p, m.target));
    }
    float t[SUMS];
    team_sums(team, parts, t, SUMS);
    evidence->all = (support_t){t[INLIERS], t[COUNTED], t[PLACES]};
    evidence->off_line = (support_t){t[PART + INLIERS], t[PART + COUNTED], t[PART + PLACES]};
    evidence->squared_residuals = t[SQUARES];
    evidence->crowded = t[CROWDED], evidence->repeated = t[REPEATED];
}

/* Team k judges ranked[k], on the matches that the polish left near it and that none of the first
 * `claimers` above it has claimed. */
TEAM_KERNEL void judge(global float *columns, uint stride, global report_t *report, kind_t kind,
                       global const candidate_t *ranked, uint claimers, uint most_counted,
                       global float *scratch)
{
    local team_t team;
    bool empty = ranked[team_number()].score < 0;
    if (skips(!empty)) {
        report->evidence[team_number()].candidate.score = -1;
        return;
    }
    evidence_t evidence = {.candidate = ranked[team_number()]};
    const candidate_t *c = &evidence.candidate;
    motion_t motion = motion_of(c);
    pool_t pool = {columns, stride, report->count};
    pool_t inliers = scratch_pool(scratch, empty ? 0 : c->home, pool, NEAR_STRIDE), near = inliers;
    near.count = c->near;
    if (empty) /* the loop reads once, and must keep off the scratch of another team */
        near = pool_if(false, pool);

    floatv misses[4] = {0}; /* their residuals, and their count */
    uint base = 0;
    do {
        matchv m = pool_rows(near, base + member_row());
        pointv r = residual(&motion, lever(&motion, m.source), m.target);
        floatv r2 = squared(r);
        intv mine = (m.weight > 0) & !claimed(&m, ranked, min(team_number(), claimers));
        intv is_miss = mine & (r2 > 1) & (r2 <= 4);
        add_point(misses, point_where(is_miss, r), 1);
        misses[3] += where(is_miss, 1);
        team_keep(&team, &inliers, &m, mine & (r2 <= 1));
        base += STEP;
    } while (base < near.count);
    float totals[4];
    team_sums(&team, misses, totals, 4);
    evidence.pull = length(to_float3(totals)), evidence.near_misses = totals[3];

    line_t line = fit_line(&team, inliers, c, &motion, kind);
    from_float3(line.through, evidence.line);
    from_float3(line.along, evidence.line + 3);
    count_support(&team, inliers, &motion, line, most_counted, &evidence);
    if (member() == 0)
        report->evidence[team_number()] = evidence;
}
