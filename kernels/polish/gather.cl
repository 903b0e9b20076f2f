/* Collects the rows of the pool that are near a pose, for its polish. There a match counts out to
 * the radius hypot(POLISH_RADIUS, spread |p|). */

#define POLISH_RADIUS 1.5f

/* The square of so many `radii`, for a lever with this squared length. */
INLINE floatv squared_radius(floatv lever2, float spread, float radii)
{
    return radii * radii * spread * spread * lever2 + radii * radii * POLISH_RADIUS * POLISH_RADIUS;
}

/* Matches are gathered out to this many radii, so that the pose can move without a new gather. */
#define GATHER_RADII 1.7f

/* The rows near a pose. */
typedef struct {
    motion_t motion;
    float spread; /* in the source's units */
} tube_t;

INLINE tube_t tube_of(const candidate_t *c)
{
    tube_t tube = {motion_of(c), c->spread * c->scale};
    return tube;
}

/* A pose that is not `offset` turns about the origin, and its zeros need no subtracting. */
INLINE intv is_near(const matchv *m, const tube_t *tube, bool offset)
{
    const float *r = tube->motion.rotation;
    pointv x = offset ? minus(m->source, every_lane(to_float3(tube->motion.pivot))) : m->source,
           y = offset ? minus(m->target, every_lane(to_float3(tube->motion.image))) : m->target;
    pointv miss = point(y.x - r[0] * x.x - r[1] * x.y - r[2] * x.z,
                        y.y - r[3] * x.x - r[4] * x.y - r[5] * x.z,
                        y.z - r[6] * x.x - r[7] * x.y - r[8] * x.z);
    return squared(miss) <= squared_radius(squared(x), tube->spread, GATHER_RADII);
}

#if SHAPE_CPU
/* Few vectors of a large pool hold a row that is near, and a branch on each would often guess
 * wrong. So a CPU first lists those of this many that do. */
enum { LISTED = 32 };

typedef struct {
    uint rows[LISTED], lanes[LISTED], count;
} list_t;

INLINE void list_near(pool_t pool, uint begin, const tube_t *tube, bool offset, list_t *list)
{
    uint count = 0;
    for (uint row = begin; row < min(begin + LISTED * LANES, pool.count); row += LANES) {
        matchv m = rough_rows(pool, row);
        list->rows[count] = row;
        list->lanes[count] = lane_bits(is_near(&m, tube, offset));
        count += list->lanes[count] != 0;
    }
    list->count = count;
}
#endif

/* Appends the rows near c from `begin` on, and returns where it stopped: at the end, or when full.
 */
INLINE uint gather_near(local team_t *team, pool_t pool, uint begin, uint full,
                        const candidate_t *c, pool_t *near)
{
    tube_t tube = tube_of(c);
    pool = pool_prefix(pool, near->count < full ? UINT_MAX : begin);
    begin = min(begin, pool.count);
    do {
#if SHAPE_CPU
        list_t list;
        if (any(to_float3(c->pivot) != 0) || any(to_float3(c->image) != 0))
            list_near(pool, begin, &tube, true, &list);
        else
            list_near(pool, begin, &tube, false, &list);
        for (uint k = 0; k < list.count; k++) {
            matchv m = rough_rows(pool, list.rows[k]);
            keep_lanes(near, &m, list.lanes[k] & lane_bits(lanes_below(list.rows[k], pool.count)));
            if (near->count >= full)
                return min(list.rows[k] + LANES, pool.count);
        }
        begin += LISTED * LANES;
#else
        matchv m = rough_rows(pool, begin + member_row());
        team_keep(team, near, &m, (m.weight > 0) & is_near(&m, &tube, true));
        begin += STEP;
#endif
    } while (begin < pool.count && near->count < full);
    team_sync();
    return min(begin, pool.count);
}

/* A GPU's first gather from a large pool, with a team for each proposal and each PART_ROWS. It
 * takes a launch that only counts, and one that fills the scratch. */
TEAM_KERNEL void gather(global float *columns, uint stride, global const report_t *report,
                        global const candidate_t *proposals, uint parts, uint only_count,
                        global float *counts, global float *scratch)
{
    local team_t team;
    uint number = team_number() / parts, part = team_number() % parts, begin = part * PART_ROWS;
    candidate_t c = proposals[number];
    tube_t tube = tube_of(&c);
    pool_t pool = {columns, stride, c.score < 0 ? 0 : min(report->count, begin + PART_ROWS)};
    floatv count = 0;
    for (uint row = begin + member_row(); only_count && row < pool.count; row += STEP) {
        matchv m = pool_rows(pool, row);
        count += where((m.weight > 0) & is_near(&m, &tube, true), 1);
    }
    float total = team_sum(&team, count);
    if (member() == 0 && only_count)
        counts[team_number()] = total;
    pool = pool_if(!only_count, pool);
    pool_t near = scratch_pool(scratch, number, pool, NEAR_STRIDE);
    near.count = sum_of_parts(&team, counts + number * parts, 1, begin < pool.count ? part : 0);
    gather_near(&team, pool_if(near.count < GATHER_ROWS, pool), begin, UINT_MAX, &c, &near);
}
