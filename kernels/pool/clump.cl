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

/* Counts stop at 255, so that a CPU's tables stay in its cache. */
#if SHAPE_CPU
typedef uchar slot_t;
#else
typedef uint slot_t;
#endif

INLINE void count_in(global slot_t *slot)
{
#if SHAPE_CPU
    *slot += *slot < UCHAR_MAX;
#else
    atomic_inc(slot);
#endif
}

/* Odd constants without a pattern. The three products run side by side. */
INLINE uintv mix_point(uintv hash, pointv p)
{
    return hash * 0x2c1b3c6du + as_uintv(p.x) * 0x9e3779b1u + as_uintv(p.y) * 0x85ebca77u +
           as_uintv(p.z) * 0xc2b2ae3du;
}

/* The top `bits` of a hash that is stirred once more. */
INLINE uintv hash_bits(uintv hash, uint bits)
{
    return (hash ^ hash >> 15) * 0x27d4eb2fu >> (32 - bits);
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
    return (table << bits) + hash_bits(hash, bits);
}

/* A table has at least eight slots for each row, so that few meet a stranger, or else `most` bits.
 */
INLINE uint table_bits(uint rows, uint most)
{
    uint bits = most;
    while (bits > FEWEST_CLUMP_BITS && 1u << (bits - 1) >= CLUMP_SLOTS * rows)
        bits--;
    return bits;
}

INLINE floatv count_at(global const slot_t *tables, uintv slot)
{
#if SHAPE_CPU
    uintv count =
        as_uintv(gatherv((global const float *)tables, slot / 4)) >> slot % 4 * 8 & UCHAR_MAX;
#else
    uintv count = min(tables[slot], (uint)UCHAR_MAX);
#endif
    return to_floatv(as_intv(count));
}

/* The teams share out the tables. Several to one table find it cleared. */
TEAM_KERNEL void count_clumps(global float *columns, uint stride, global const report_t *report,
                              uint most_bits, global slot_t *tables)
{
    pool_t pool = {columns, stride, report->count};

    uint bits = table_bits(pool.count, most_bits), table = team_number() % CLUMP_TABLES,
         parts = team_count() / CLUMP_TABLES;
    clear_cells((global uint *)(tables + (table << bits)),
                parts == 1 ? (sizeof(slot_t) << bits) / sizeof(uint) : 0);
    team_sync();
    for (uint row = team_number() / CLUMP_TABLES * STEP + member_row(); row < pool.count;) {
        /* A hash takes long, so a CPU works out several before it needs the first. */
        enum { HASHED = SHAPE_CPU ? 16 * LANES : 1 };
        uint slots[HASHED], count = 0;
        for (; count + LANES <= HASHED && row < pool.count; row += parts * STEP) {
            matchv m = rough_rows(pool, row);
            storev(clump_slot(&m, table, bits), slots + count);
            count += min((uint)LANES, pool.count - row);
        }
        for (uint k = 0; k < count; k++)
            count_in(tables + slots[k]);
    }
}

TEAM_KERNEL void weigh_clumps(global float *columns, uint stride, global const report_t *report,
                              uint most_bits, global const slot_t *tables)
{
    pool_t pool = {columns, stride, report->count};
    uint bits = table_bits(pool.count, most_bits);
    uint2 part = part_of(pool.count, team_number(), team_count());
    /* A slot also holds the match itself, and strangers with the same hash. */
    float others = 1 + (float)pool.count / (1u << bits), gain = fmin(1.0f, CLUMP_POOL / pool.count);
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        matchv m = pool_rows(pool, row);
        floatv near = 0, twins = 0;
#pragma unroll
        for (uint table = 0; table < CLUMP_TABLES; table++) {
            floatv count = count_at(tables, clump_slot(&m, table, bits));
            if (table < CLUMP_GRIDS)
                near += (count - others) / CLUMP_GRIDS;
            else
                twins += count - others;
        }
        floatv crowd = 1 + gain / 2 * positive(near), hub = 1 + gain * positive(twins);
        storev(where(m.weight > 0, 1 / sqrt(hub * crowd * sqrt(crowd))),
               columns + COLUMN_CLUMP * stride + row);
    }
}
