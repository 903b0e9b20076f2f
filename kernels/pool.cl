/* A pool: matches in POOL_COLUMNS columns, followed by LANES rows of zeros so that a vector load
 * needs no mask. Its rows are in scattered order, so any prefix is a fair sample. */

typedef struct {
    global float *columns;
    uint stride, count;
} pool_t;

enum { COLUMN_WEIGHT = 6, COLUMN_CLUMP = 7 };

INLINE pointv pool_points(pool_t pool, uint column, uint row)
{
    global const float *p = pool.columns + column * pool.stride + row;
    return point(loadv(p), loadv(p + pool.stride), loadv(p + 2 * pool.stride));
}

INLINE float3 pool_point(pool_t pool, uint column, uint row)
{
    global const float *p = pool.columns + column * pool.stride + row;
    return (float3)(p[0], p[pool.stride], p[2 * pool.stride]);
}

/* A member that has run past the end gets a row of weight 0. */
INLINE matchv pool_rows(pool_t pool, uint row)
{
    row = min(row, pool.count);
    matchv m = {pool_points(pool, 0, row), pool_points(pool, 3, row),
                loadv(pool.columns + COLUMN_WEIGHT * pool.stride + row),
                loadv(pool.columns + COLUMN_CLUMP * pool.stride + row)};
    return m;
}

/* What a match counts for in votes and fits. */
INLINE floatv influence(const matchv *m)
{
    return m->weight * m->clump;
}

/* Copies the listed rows of `from` into a new pool. */
INLINE pool_t copy_rows(pool_t from, list_t *list, global float *columns, uint stride)
{
    team_flush(list);
    team_sync();
    pool_t to = {columns, stride, list->length};
    for (uint i = member_row(); i < to.count; i += STEP) {
        uint lanes = min(to.count - i, (uint)LANES), row = list->rows[i];
        if (lanes == LANES && list->rows[i + LANES - 1] == row + LANES - 1) {
#pragma unroll
            for (uint column = 0; column < POOL_COLUMNS; column++)
                storev(loadv(from.columns + column * from.stride + row),
                       to.columns + column * to.stride + i);
            continue;
        }
        for (uint j = i; j < i + lanes; j++) {
            row = list->rows[j];
#pragma unroll
            for (uint column = 0; column < POOL_COLUMNS; column++)
                to.columns[column * to.stride + j] = from.columns[column * from.stride + row];
        }
    }
    if (member() == 0)
        for (uint column = 0; column < POOL_COLUMNS; column++)
            storev((floatv)0, to.columns + column * to.stride + to.count);
    team_sync();
    return to;
}

/* Rows being picked out of a pool into a team's scratch, until that is full. */
typedef struct {
    list_t list;
    pool_t rows;
    uint scanned;
} gather_t;

INLINE gather_t gather_begin(global float *scratch, uint number, pool_t pool)
{
    uint stride = min(pool.stride, (uint)MAX_SCRATCH_STRIDE);
    global float *mine = scratch + number * SCRATCH_COLUMNS * stride;
    gather_t g = {{(global uint *)mine}, {mine + stride, stride, 0}, 0};
    return g;
}

INLINE bool gather_goes_on(const gather_t *g, pool_t pool)
{
    return g->scanned < pool.count && g->list.length < GATHER_ROWS;
}

INLINE matchv gather_next(const gather_t *g, pool_t pool)
{
    return pool_rows(pool, g->scanned + member_row());
}

INLINE void gather_keep(local team_t *team, gather_t *g, const matchv *m, intv keep)
{
    team_append(team, &g->list, keep & (m->weight > 0), g->scanned + member_row());
    g->scanned += STEP;
}

INLINE void gather_end(gather_t *g, pool_t pool)
{
    g->scanned = min(g->scanned, pool.count);
    g->rows = copy_rows(pool, &g->list, g->rows.columns, g->rows.stride);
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
