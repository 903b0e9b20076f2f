/* Gathers the evidence from which lib/verdict.c decides whether a candidate is more than chance,
 * and whether its inliers fix the rotation or lie along one line. */

/* A match nearer than this to a line fits whatever the turn about it is, give or take the noise. */
#define LINE_RADIUS 1.0f

enum {
    LINE_FITS = 4,          /* reweightings, so that stray inliers do not tilt the line */
    MIN_PAIRINGS = 2,       /* keeps the error of the chance count below its own scatter */
    PAIRING_BUDGET = 16384, /* re-paired rows that a small pool gets at least, if it has them */
};

/* What a match counts for as evidence. Its clump weight is meant to rank rivals, and would leave
 * the dense inliers of a real scan too little. */
INLINE floatv mass_of(const matchv *m)
{
    return sqrt(m->clump);
}

typedef struct {
    float3 through, along;
} line_t;

INLINE floatv squared_distance(line_t line, pointv p)
{
    return squared(outer(minus(p, every_lane(line.through)), every_lane(line.along)));
}

/* The eigenvector of the largest eigenvalue, by power iteration from the largest column. */
INLINE float3 main_axis(symmetric_t m)
{
    float3 d = m.diagonal;
    float3 v = d.x >= d.y && d.x >= d.z ? (float3)(1, 0, 0)
               : d.y >= d.z             ? (float3)(0, 1, 0)
                                        : (float3)(0, 0, 1);
    for (uint i = 0; i < 6; i++) {
        v = symmetric_times(m, v) / (fabs(trace(m)) + 1e-20f) + 1e-6f * v;
        v /= sqrt(dot(v, v));
    }
    return v;
}

/* The line that most inliers are near. For a pure rotation it passes through the origin. */
INLINE line_t fit_line(local team_t *team, pool_t inliers, const motion_t *motion, bool rigid)
{
    line_t line = {0, 0}; /* everything is at distance 0 from this, so the first fit is plain */
    for (uint fit = 0; fit < LINE_FITS; fit++) {
        floatv parts[FIT_SUMS] = {0};
        for (uint row = member_row(); row < inliers.count; row += STEP) {
            matchv m = pool_rows(inliers, row);
            pointv p = lever(motion, m.source);
            floatv w = where(m.weight > 0, 1 / (1 + squared_distance(line, p)));
            add_to_moments(parts, p, w, rigid);
        }
        float sums[FIT_SUMS];
        team_sums(team, parts, sums, FIT_SUMS);
        line.along = main_axis(central_moment(sums, &line.through));
    }
    return line;
}

INLINE intv off_line(line_t line, pointv p)
{
    return squared_distance(line, p) > LINE_RADIUS * LINE_RADIUS;
}

INLINE void count_inliers(local team_t *team, pool_t inliers, const motion_t *motion, line_t line,
                          finding_t *finding)
{
    enum { INLIER_MASS, SQUARES, OFF_LINE, OFF_LINE_MASS, SUMS };
    floatv parts[SUMS] = {0};
    for (uint row = member_row(); row < inliers.count; row += STEP) {
        matchv m = pool_rows(inliers, row);
        pointv p = lever(motion, m.source);
        intv real = m.weight > 0, off = real & off_line(line, p);
        parts[INLIER_MASS] += mass_of(&m);
        parts[SQUARES] += where(real, squared(residual(motion, p, m.target)));
        parts[OFF_LINE] += where(off, 1);
        parts[OFF_LINE_MASS] += where(off, mass_of(&m));
    }
    float totals[SUMS];
    team_sums(team, parts, totals, SUMS);
    finding->squared_residuals = totals[SQUARES];
    finding->all.inliers = inliers.count;
    finding->all.inlier_mass = totals[INLIER_MASS];
    finding->off_line.inliers = totals[OFF_LINE];
    finding->off_line.inlier_mass = totals[OFF_LINE_MASS];
}

/* The share of a sphere of radius `to` that is within 1 of a point at radius `from`. */
INLINE floatv cap_share(floatv from, floatv to)
{
    floatv share = positive(1 - (from - to) * (from - to)) / (4 * from * to);
    return share < 1 ? share : (floatv)1;
}

/* The sample that the pool was screened from, and the sample's row for each row of the pool. */
typedef struct {
    pool_t rows;
    global const uint *list;
} strangers_t;

enum { MASS, ISOTROPIC, PAIRS, HITS, WIDE_HITS, CHANCE_SUMS };

/* Pairs the sources from `row` on with the targets of the sampled rows that follow their own. */
INLINE void pair_with_strangers(strangers_t strangers, uint row, uint pairings,
                                const motion_t *motion, pointv p, bool rigid, floatv *counts)
{
    uint sampled = strangers.rows.count, other = strangers.list[row];
    uintv own = loadv(strangers.list + row);
    /* The pool has passed the length screen, so its re-pairings must too. */
    floatv shortest = rigid ? (floatv)0 : positive(norm(p) - 1),
           longest = rigid ? (floatv)INFINITY : norm(p) + 1;
    for (uint k = 0; k < pairings; k++) {
        other = other + 1 < sampled ? other + 1 : 0;
        matchv stranger = pool_rows(strangers.rows, other);
        floatv r2 = squared(residual(motion, p, stranger.target)), size = squared(stranger.target);
        intv is_other = lanes_below(other, sampled) & (as_uintv((int)other + LANE_NUMBERS) != own);
        floatv pair = where(is_other & (stranger.weight > 0) & (size >= shortest * shortest) &
                                (size <= longest * longest),
                            1);
        counts[PAIRS] += pair;
        counts[HITS] += where(r2 <= 1, pair);
        counts[WIDE_HITS] += where(r2 <= WIDE_RADIUS * WIDE_RADIUS, pair);
    }
}

INLINE void set_chance(evidence_t *evidence, const float *totals, bool rigid)
{
    evidence->mass = totals[MASS];
    evidence->pairs = totals[PAIRS];
    evidence->pair_hits = totals[HITS];
    evidence->wide_pair_hits = totals[WIDE_HITS];
    /* A body has no centre: it is taken as a sphere of the harmonic mean radius. */
    float nearness = totals[ISOTROPIC];
    evidence->isotropic_hits = rigid ? nearness * nearness / (4 * totals[MASS] + 1e-30f) : nearness;
}

INLINE void count_chance(local team_t *team, pool_t pool, strangers_t strangers,
                         const motion_t *motion, line_t line, bool rigid, finding_t *finding)
{
    uint pairings =
        min(max((uint)MIN_PAIRINGS, PAIRING_BUDGET / max(pool.count, 1u)), strangers.rows.count);
    enum { NEAR_MISSES = 2 * CHANCE_SUMS, SUMS };
    floatv parts[SUMS] = {0};
    for (uint row = member_row(); row < pool.count; row += STEP) {
        matchv m = pool_rows(pool, row);
        pointv p = lever(motion, m.source);
        floatv counts[CHANCE_SUMS] = {1, rigid ? 1 / (norm(p) + 1)
                                               : cap_share(norm(p), norm(m.target))};
        pair_with_strangers(strangers, row, pairings, motion, p, rigid, counts);
        floatv mass = where(lanes_below(row, pool.count), mass_of(&m)),
               r2 = squared(residual(motion, p, m.target));
        parts[NEAR_MISSES] += where((mass > 0) & (r2 > 1) & (r2 <= 4), 1);
#pragma unroll
        for (uint k = 0; k < CHANCE_SUMS; k++) {
            parts[k] += mass * counts[k];
            parts[CHANCE_SUMS + k] += where(off_line(line, p), mass * counts[k]);
        }
    }
    float totals[SUMS];
    team_sums(team, parts, totals, SUMS);
    finding->near_misses = totals[NEAR_MISSES];
    finding->rows = pool.count;
    set_chance(&finding->all, totals, rigid);
    set_chance(&finding->off_line, totals + CHANCE_SUMS, rigid);
}

/* Team k judges ranked[k], on the matches that the candidates above it have not claimed. */
TEAM_KERNEL void judge(global float *columns, uint stride, global report_t *report, uint rigid,
                       global float *sample_columns, uint sample_count, global const uint *list,
                       global const candidate_t *ranked, global float *scratch)
{
    local team_t team;
    finding_t finding = {.candidate = ranked[team_number()]};
    motion_t motion = motion_of(&finding.candidate);
    pool_t pool = {columns, stride, finding.candidate.score < 0 ? 0 : report->count};

    gather_t inliers = gather_begin(scratch, team_number(), pool);
    while (gather_goes_on(&inliers, pool)) {
        matchv m = gather_next(&inliers, pool);
        intv fits = squared_residual(&motion, m.source, m.target) <= 1;
        if (any_lane(fits))
            fits &= !claimed(&m, ranked, team_number());
        gather_keep(&team, &inliers, &m, fits);
    }
    gather_end(&inliers, pool);
    pool.count = inliers.scanned;

    line_t line = fit_line(&team, inliers.rows, &motion, rigid);
    count_inliers(&team, inliers.rows, &motion, line, &finding);
    strangers_t strangers = {{sample_columns, stride, sample_count}, list};
    count_chance(&team, pool, strangers, &motion, line, rigid, &finding);
    if (member() == 0)
        report->findings[team_number()] = finding;
}
