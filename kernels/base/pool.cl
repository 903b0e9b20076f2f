/* A pool: matches in POOL_COLUMNS columns, with room for one vector past the last. Its rows are in
 * scattered order, so any prefix is a fair sample. */

typedef struct {
    global float *columns;
    uint stride, count;
} pool_t;

enum { COLUMN_SOURCE = 0, COLUMN_TARGET = 3, COLUMN_WEIGHT = 6, COLUMN_CLUMP = 7 };

INLINE float3 pool_point(pool_t pool, uint column, uint row)
{
    global const float *p = pool.columns + column * pool.stride + row;
    return (float3)(p[0], p[pool.stride], p[2 * pool.stride]);
}

INLINE matchv match_of(const floatv *v)
{
    matchv m = {{v[0], v[1], v[2]}, {v[3], v[4], v[5]}, v[COLUMN_WEIGHT], v[COLUMN_CLUMP]};
    return m;
}

INLINE void columns_of(const matchv *m, floatv *v)
{
    v[0] = m->source.x, v[1] = m->source.y, v[2] = m->source.z;
    v[3] = m->target.x, v[4] = m->target.y, v[5] = m->target.z;
    v[COLUMN_WEIGHT] = m->weight, v[COLUMN_CLUMP] = m->clump;
}

/* Lanes past the end are zero, and so have no weight. */
INLINE matchv pool_rows(pool_t pool, uint row)
{
    intv real = lanes_below(row, pool.count);
    global const float *p = pool.columns + (SHAPE_CPU ? row : min(row, pool.count));
    floatv v[POOL_COLUMNS];
#pragma unroll
    for (uint column = 0; column < POOL_COLUMNS; column++)
        v[column] = where(real, loadv(p + (size_t)column * pool.stride));
    return match_of(v);
}

/* The same for a loop that only compares, and so can bear anything beside a weight of 0. */
INLINE matchv rough_rows(pool_t pool, uint row)
{
    if (!SHAPE_CPU)
        return pool_rows(pool, row);
    floatv v[POOL_COLUMNS];
#pragma unroll
    for (uint column = 0; column < POOL_COLUMNS; column++)
        v[column] = loadv(pool.columns + row + (size_t)column * pool.stride);
    v[COLUMN_WEIGHT] = where(lanes_below(row, pool.count), v[COLUMN_WEIGHT]);
    return match_of(v);
}

INLINE floatv gatherv(global const float *column, uintv rows)
{
#if LANES == 16 && defined(__AVX512DQ__)
    return __builtin_ia32_gathersiv16sf((floatv)0, (const void *)(ulong)column, as_intv(rows),
                                        0xffff, 4);
#else
    uint at[LANES];
    float values[LANES];
    storev(rows, at);
#pragma unroll
    for (uint lane = 0; lane < LANES; lane++)
        values[lane] = column[at[lane]];
    return loadv(values);
#endif
}

INLINE matchv pool_rows_at(pool_t pool, uintv rows)
{
    floatv v[POOL_COLUMNS];
#pragma unroll
    for (uint column = 0; column < POOL_COLUMNS; column++)
        v[column] = gatherv(pool.columns + (size_t)column * pool.stride, rows);
    return match_of(v);
}

INLINE pool_t pool_prefix(pool_t pool, uint rows)
{
    pool.count = min(pool.count, rows);
    return pool;
}

INLINE pool_t pool_if(bool wanted, pool_t pool)
{
    return pool_prefix(pool, wanted ? UINT_MAX : 0);
}

/* What a match counts for in votes and fits. */
INLINE floatv influence(const matchv *m)
{
    return m->weight * m->clump;
}

#if SHAPE_CPU
/* Appends the lanes that `bits` names to a pool, and spoils the vector after them. */
INLINE void keep_lanes(pool_t *to, const matchv *m, uint bits)
{
    floatv v[POOL_COLUMNS];
    columns_of(m, v);
#pragma unroll
    for (uint column = 0; column < POOL_COLUMNS; column++)
        storev(squeeze(v[column], bits), to->columns + (size_t)column * to->stride + to->count);
    to->count += popcount(bits);
}
#endif

/* Appends the rows that are kept to a pool, in order. */
INLINE void team_keep(local team_t *team, pool_t *to, const matchv *m, intv keep)
{
#if SHAPE_CPU
    if (any_lane(keep))
        keep_lanes(to, m, lane_bits(keep));
#else
    floatv v[POOL_COLUMNS];
    columns_of(m, v);
    uint all, place = to->count + team_place(team, keep, &all);
#pragma unroll
    for (uint column = 0; column < POOL_COLUMNS; column++)
        if (keep)
            to->columns[column * to->stride + place] = v[column];
    to->count += all;
#endif
}

/* An empty pool in the scratch, for rows of `pool`. */
INLINE pool_t scratch_pool(global float *scratch, uint number, pool_t pool, uint most_stride)
{
    uint stride = min(pool.stride, most_stride);
    pool_t mine = {scratch + number * POOL_COLUMNS * stride, stride, 0};
    return mine;
}

/* Where a pass is shared out, a first launch counts what each part keeps, and a second puts it
 * after what the parts before it kept. This adds up the first `count` of those counts. */
INLINE float sum_of_parts(local team_t *team, global const float *counts, uint stride, uint count)
{
    float own = 0;
    for (uint part = member(); part < count; part += TEAM)
        own += counts[part * stride];
    return team_sum(team, where(lanes_below(0, 1), own));
}

/* A model takes the matches this near out of the search for others. It is past the bound so that
 * the tail of its noise does not pass for a second model. */
#define CLAIM_RADIUS 1.5f

INLINE intv claimed(const matchv *m, global const candidate_t *owners, uint count)
{
    intv taken = 0;
    for (uint k = 0; k < count; k++) {
        candidate_t owner = owners[k];
        motion_t motion = motion_of(&owner);
        taken |= squared_residual(&motion, m->source, m->target) <= CLAIM_RADIUS * CLAIM_RADIUS;
    }
    return taken;
}
