/* Real matches come in clumps, and a clump of wrong ones can outnumber the truth. A matcher also
 * sends many points to one, and at most one of those matches is right. So a match that has `near`
 * others about it in (source, target) space, and `twins` that share one of its points, counts for
 *
 *     1 / (sqrt(1 + twins) (1 + near / 2)^(3/4))
 *
 * The form is the one that ranked true poses best on real scans. Both counts come from hash tables:
 * CLUMP_GRIDS grids, shifted against each other so that it matters little where their walls fall,
 * then one table of exact sources and one of exact targets. */

#define CLUMP_CELL 4.0f /* in bounds */

/* Neighbours are counted as if the pool had at most this many rows. In a larger one they are mere
 * density, and evening that out would flatten the peaks too. */
#define CLUMP_POOL 8192.0f

INLINE uintv mix_word(uintv hash, floatv word)
{
    hash = (hash ^ as_uintv(word)) * 0x9e3779b1u;
    return hash ^ hash >> 15;
}

INLINE uintv mix_point(uintv hash, pointv p)
{
    return mix_word(mix_word(mix_word(hash, p.x), p.y), p.z);
}

/* Adding 1.5 * 2^23 rounds to a whole number, which is then the low bits of the float. */
INLINE pointv grid_cell(pointv p, float shift)
{
    p = plus(times(p, 1 / CLUMP_CELL), point(shift, -shift, shift));
    return plus(p, every_lane(12582912.0f));
}

/* Each table has 2^bits slots. */
INLINE uintv clump_slot(const matchv *m, uint table, uint bits)
{
    float shift = (table + 0.5f) / CLUMP_GRIDS;
    uintv hash = table < CLUMP_GRIDS ? mix_point(mix_point(0, grid_cell(m->source, shift)),
                                                 grid_cell(m->target, -shift))
                                     : mix_point(0, table == CLUMP_GRIDS ? m->source : m->target);
    return (table << bits) + (hash >> (32 - bits));
}

/* One team fills each table. */
TEAM_KERNEL void count_clumps(global float *columns, uint stride, global const report_t *report,
                              uint bits, global uint *tables)
{
    pool_t pool = {columns, stride, report->count};
    ballot_t ballot = {tables, 0, false};
    clear_cells(tables + (team_number() << bits), 1u << bits);
    team_sync();
    for (uint row = member_row(); row < pool.count; row += STEP) {
        matchv m = pool_rows(pool, row);
        add_vote(ballot, clump_slot(&m, team_number(), bits),
                 as_uintv(to_intv(where(m.weight > 0, 1))));
    }
}

TEAM_KERNEL void weigh_clumps(global float *columns, uint stride, global const report_t *report,
                              uint bits, global const uint *tables)
{
    pool_t pool = {columns, stride, report->count};
    uint begin = team_number() * CLUMP_BLOCK, end = min(begin + CLUMP_BLOCK, pool.count);
    /* A slot also holds the match itself, and strangers with the same hash. */
    float others = 1 + (float)pool.count / (1u << bits), gain = fmin(1.0f, CLUMP_POOL / pool.count);
    for (uint row = begin + member_row(); row < end; row += STEP) {
        matchv m = pool_rows(pool, row);
        floatv near = 0, twins = 0;
#pragma unroll
        for (uint table = 0; table < CLUMP_TABLES; table++) {
            uint slots[LANES];
            float counts[LANES];
            storev(clump_slot(&m, table, bits), slots);
            for (uint lane = 0; lane < LANES; lane++)
                counts[lane] = (int)tables[slots[lane]];
            if (table < CLUMP_GRIDS)
                near += (loadv(counts) - others) / CLUMP_GRIDS;
            else
                twins += loadv(counts) - others;
        }
        floatv crowd = 1 + gain / 2 * positive(near), hub = 1 + gain * positive(twins);
        storev(where(m.weight > 0, 1 / sqrt(hub * crowd * sqrt(crowd))),
               columns + COLUMN_CLUMP * stride + row);
    }
}
