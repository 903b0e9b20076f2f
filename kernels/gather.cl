/* Collects the rows of the pool that are near a pose, for its polish. There a match counts out to
 * the radius hypot(POLISH_RADIUS, spread |p|). */

#define POLISH_RADIUS 1.5f

INLINE floatv squared_radius(pointv p, float spread)
{
    return POLISH_RADIUS * POLISH_RADIUS + spread * spread * squared(p);
}

/* Matches are gathered out to this many radii, so that the pose can move without a new gather. */
#define GATHER_RADII 1.7f

INLINE intv is_near(const matchv *m, const motion_t *motion, float spread)
{
    pointv p = lever(motion, m->source);
    return squared(residual(motion, p, m->target)) <=
           GATHER_RADII * GATHER_RADII * squared_radius(p, spread);
}

/* Few vectors of a large pool hold a row that is near, and a branch on each would often guess
 * wrong. So a CPU first lists those of this many that do. */
enum { LISTED = 32 };

/* Appends the rows near c from `begin` on, and returns where it stopped: at the end, or when full.
 */
INLINE uint gather_near(local team_t *team, pool_t pool, uint begin, uint full,
                        const candidate_t *c, pool_t *near)
{
    motion_t motion = motion_of(c);
    pool = pool_prefix(pool, near->count < full ? UINT_MAX : begin);
    begin = min(begin, pool.count);
    do {
#if SHAPE_CPU
        uint rows[LISTED], lanes[LISTED], listed = 0;
        for (uint end = min(begin + LISTED * LANES, pool.count); begin < end; begin += LANES) {
            matchv m = rough_rows(pool, begin);
            rows[listed] = begin;
            lanes[listed] = lane_bits(is_near(&m, &motion, c->spread) & lanes_below(begin, end));
            listed += lanes[listed] != 0;
        }
        for (uint k = 0; k < listed; k++) {
            matchv m = rough_rows(pool, rows[k]);
            keep_lanes(near, &m, lanes[k]);
            if (near->count >= full)
                return min(rows[k] + LANES, pool.count);
        }
#else
        matchv m = rough_rows(pool, begin + member_row());
        team_keep(team, near, &m, (m.weight > 0) & is_near(&m, &motion, c->spread));
        begin += STEP;
#endif
    } while (begin < pool.count && near->count < full);
    team_sync();
    return min(begin, pool.count);
}

/* A GPU's first gather from a large pool, with a team for each seed and each PART_ROWS. It takes a
 * launch that only counts, and one that fills the scratch. */
TEAM_KERNEL void gather(global float *columns, uint stride, global const report_t *report,
                        global const candidate_t *seeds, uint parts, uint only_count,
                        global float *counts, global float *scratch)
{
    local team_t team;
    uint number = team_number() / parts, part = team_number() % parts, begin = part * PART_ROWS;
    candidate_t c = seeds[number];
    motion_t motion = motion_of(&c);
    pool_t pool = {columns, stride, c.score < 0 ? 0 : min(report->count, begin + PART_ROWS)};
    floatv count = 0;
    for (uint row = begin + member_row(); only_count && row < pool.count; row += STEP) {
        matchv m = pool_rows(pool, row);
        count += where((m.weight > 0) & is_near(&m, &motion, c.spread), 1);
    }
    float total = team_sum(&team, count);
    if (member() == 0 && only_count)
        counts[team_number()] = total;
    pool = pool_if(!only_count, pool);
    pool_t near = scratch_pool(scratch, number, pool, NEAR_STRIDE);
    near.count = sum_of_parts(&team, counts + number * parts, 1, begin < pool.count ? part : 0);
    gather_near(&team, pool_if(near.count < GATHER_ROWS, pool), begin, UINT_MAX, &c, &near);
}
