/* What a candidate would get by chance: its sources are paired with the targets of other rows. */

/* The share of a sphere of radius `to` that is within 1 of a point at radius `from`. */
INLINE floatv cap_share(floatv from, floatv to)
{
    floatv share = positive(1 - (from - to) * (from - to)) / (4 * from * to);
    return share < 1 ? share : (floatv)1;
}

/* Pairs the sources from `row` on with the targets of the sampled rows that follow `row`, but not
 * with their own. The sample has far more of them than a pool that the length screen has thinned.
 */
INLINE void pair_with_strangers(pool_t pool, uint row, const matchv *m, uint pairings,
                                const motion_t *motion, pointv p, floatv length, bool rigid,
                                floatv *counts)
{
    /* The pool has passed the length screen, so its re-pairings must too. */
    floatv shortest = rigid ? (floatv)0 : positive(length - 1),
           longest = rigid ? (floatv)INFINITY : length + 1;
    uint other = row;
    for (uint k = 0; k < pairings; k++) {
        other = other + 1 < pool.count ? other + 1 : 0;
        matchv stranger = pool_rows(pool, other);
        floatv r2 = squared(residual(motion, p, stranger.target)), size = squared(stranger.target);
        intv is_other = squared(minus(stranger.source, m->source)) > 0;
        floatv pair = where(is_other & (stranger.weight > 0) & (size >= shortest * shortest) &
                                (size <= longest * longest),
                            1);
        floatv far = where(r2 > SHELL_OUTSIDE * SHELL_OUTSIDE, pair);
        counts[CHANCE_PAIRS] += pair;
        counts[CHANCE_HITS] += where(r2 <= 1, pair);
        counts[CHANCE_SHELL] += where(r2 > SHELL_INSIDE * SHELL_INSIDE, pair - far);
        counts[CHANCE_NEARNESS] += far * rough_rsqrt(r2);
    }
}

enum {
    MIN_PAIRINGS = 2, /* keeps the error of the count below its own scatter */
    FEW_INLIERS = 12, /* with these, the verdict on the best candidate hangs on the count */
    CAREFUL_PAIRS = 2048
};

/* `parts` teams for each candidate share out the rows that it was judged on, and make about
 * `budget` pairs between them. Teams that follow each other find the same rows in the cache. */
TEAM_KERNEL void chance(global float *columns, uint stride, global const report_t *report,
                        global float *sample_columns, uint sample_count, uint rigid,
                        global const candidate_t *found, uint found_count, uint parts, uint budget,
                        global chance_t *chances)
{
    local team_t team;
    uint judged = team_count() / parts, number = team_number() % judged;
    global const evidence_t *evidence = report->evidence + number;
    bool empty = evidence->candidate.score < 0;
    if (skips(!empty))
        return;
    candidate_t c = evidence->candidate;
    motion_t motion = motion_of(&c);
    line_t line = {(float3)(evidence->line[0], evidence->line[1], evidence->line[2]),
                   (float3)(evidence->line[3], evidence->line[4], evidence->line[5])};
    pool_t pool = {columns, stride, empty ? 0 : c.scanned};
    pool_t sampled = {sample_columns, stride, sample_count};
    if (number == 0 && evidence->all.inliers < FEW_INLIERS)
        budget = max(budget, (uint)CAREFUL_PAIRS);
    uint pairings = min(max((uint)MIN_PAIRINGS, budget / max(pool.count, 1u)), sample_count);
    /* Beside an earlier model, a rigid candidate is held against other shifts from it of that size.
     */
    candidate_t first = found_count > 0 ? *found : c;
    motion_t earlier = motion_of(&first);
    floatv sums[2 * CHANCE_SUMS] = {0};
    uint2 part = part_of(pool.count, team_number() / judged, parts);
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        matchv m = pool_rows(pool, row);
        pointv p = lever(&motion, m.source);
        floatv counts[CHANCE_SUMS] = {1}, length = 0;
        if (!rigid) {
            length = norm(p);
            counts[CHANCE_ISOTROPIC] = cap_share(length, norm(m.target));
        } else if (found_count > 0) {
            pointv offset = residual(&earlier, lever(&earlier, m.source), m.target);
            counts[CHANCE_ISOTROPIC] =
                cap_share(norm(minus(offset, residual(&motion, p, m.target))), norm(offset));
        }
        pair_with_strangers(sampled, row, &m, pairings, &motion, p, length, rigid, counts);
#pragma unroll
        for (uint k = 0; k < CHANCE_SUMS; k++) {
            floatv term = where(m.weight > 0, counts[k]);
            sums[k] += term;
            sums[CHANCE_SUMS + k] += where(off_line(line, p), term);
        }
    }
    float totals[2 * CHANCE_SUMS];
    team_sums(&team, sums, totals, 2 * CHANCE_SUMS);
    if (member() == 0) {
#pragma unroll
        for (uint k = 0; k < CHANCE_SUMS; k++) {
            chances[team_number()].all[k] = totals[k];
            chances[team_number()].off_line[k] = totals[CHANCE_SUMS + k];
        }
    }
}
