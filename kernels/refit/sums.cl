/* The REFIT_SUMS of one block of rows. In the CPU shape a team keeps them for every model, so that
 * the rows are read once. In the GPU shape each model has a team of its own. */

/* Matches as their nearest model sees them. */
typedef struct {
    pointv p, r;
    floatv r2;
    intv model;
} fitv;

/* The weight is 0 in a lane that holds no match, and negative for one that is fitted but not
 * counted. */
INLINE void add_close(const refit_model_t *model, bool rigid, bool own_bounds, pointv p, pointv r,
                      floatv signed_weight, floatv *sums)
{
    floatv weight = fabs(signed_weight), tightness = own_bounds ? weight : (floatv)1,
           r2 = squared(r) * tightness;
    intv inlier = (signed_weight > 0) & (r2 <= 1);
    sums[SUM_INLIERS] += where(inlier, 1);
    sums[SUM_INLIER_WEIGHT] += where(inlier, weight);
    sums[SUM_SQUARES] += where(inlier, squared(r));
    sums[SUM_NEAR] += where(signed_weight > 0, 1);

    pointv g = outer(p, r);
    floatv fit = where(r2 < model->radius * model->radius, 1 - r2 * model->falloff),
           slope = weight * fit, w = slope * fit;
    add_point(sums + SUM_TORQUE, g, w);
    add_to_moments(sums, p, w, rigid);
    sums[SUM_SLOPE] += slope * tightness * squared(g) * (2 * model->falloff);
    sums[SUM_NOISE] += w * w * squared(g);
    if (rigid) {
        add_point(sums + SUM_GAP, r, w);
        sums[SUM_STRETCH] += w * inner(p, r);
    }
}

/* The first model comes as an argument, which spares most passes a transfer. */
typedef struct {
    refit_model_t first;
    global const refit_model_t *all;
    uint count;
    uint own; /* in the GPU shape */
    bool rigid, own_bounds;
    global float *sums; /* of this block: REFIT_SUMS for each model */
} models_t;

INLINE void get_model(const models_t *models, uint k, refit_model_t *model)
{
    if (k == 0)
        *model = models->first;
    else
        *model = models->all[k];
}

#if SHAPE_CPU
enum { WAITING_ROWS = 384, WAITING_WEIGHT = 6, WAITING_MODEL, WAITING_COLUMNS };

/* Most rows are far from every model, so the others are lined up, and added a full vector at a
 * time. Past the end of the line the weights stand at 1, so that such weights need no storing. */
typedef struct {
    float (*columns)[WAITING_ROWS + 2 * LANES];
    uint count;
    floatv finite;
} block_sums_t;

INLINE void reset_weights(block_sums_t *block, uint end)
{
    for (uint row = 0; row < end; row += LANES)
        storev((floatv)1, block->columns[WAITING_WEIGHT] + row);
}

/* For a block of `rows` rows. */
INLINE void open_block(const models_t *models, uint rows, block_sums_t *block)
{
    reset_weights(block, min(rows, (uint)WAITING_ROWS));
    for (uint k = 0; k < models->count; k++) {
#pragma unroll
        for (uint i = 0; i < REFIT_SUMS; i++)
            models->sums[k * REFIT_SUMS + i] = 0;
    }
}

INLINE bool is_full(const block_sums_t *block)
{
    return block->count > WAITING_ROWS - LANES;
}

INLINE void line_up(block_sums_t *block, uint column, floatv values)
{
    storev(values, block->columns[column] + block->count);
}

/* Takes rows of the weight 1. The line must not be full. */
INLINE void take_plain(uint model_count, const fitv *f, intv close, block_sums_t *block)
{
    floatv v[WAITING_WEIGHT] = {f->p.x, f->p.y, f->p.z, f->r.x, f->r.y, f->r.z};
    uint bits = lane_bits(close);
#pragma unroll
    for (uint k = 0; k < WAITING_WEIGHT; k++)
        line_up(block, k, squeeze(v[k], bits));
    if (model_count > 1)
        line_up(block, WAITING_MODEL, squeeze(as_floatv(f->model), bits));
    block->count += popcount(bits);
}

INLINE void take_close(const models_t *models, const fitv *f, floatv weight, intv close,
                       block_sums_t *block)
{
    line_up(block, WAITING_WEIGHT, squeeze(weight, lane_bits(close)));
    take_plain(models->count, f, close, block);
    line_up(block, WAITING_WEIGHT, 1);
}

INLINE void add_waiting(const models_t *models, const block_sums_t *block, uint k, bool rigid)
{
    refit_model_t model;
    get_model(models, k, &model);
    floatv sums[REFIT_SUMS] = {0};
    for (uint row = 0; row < block->count; row += LANES) {
        floatv v[WAITING_MODEL];
#pragma unroll
        for (uint column = 0; column < WAITING_MODEL; column++)
            v[column] = loadv(block->columns[column] + row);
        if (models->count > 1)
            v[WAITING_WEIGHT] = where(as_intv(loadv(block->columns[WAITING_MODEL] + row)) == (int)k,
                                      v[WAITING_WEIGHT]);
        add_close(&model, rigid, models->own_bounds, point(v[0], v[1], v[2]),
                  point(v[3], v[4], v[5]), v[WAITING_WEIGHT], sums);
    }
    sums[SUM_FINITE] = block->finite;
    float totals[REFIT_SUMS];
    team_sums(0, sums, totals, REFIT_SUMS);
#pragma unroll
    for (uint i = 0; i < REFIT_SUMS; i++)
        models->sums[k * REFIT_SUMS + i] += totals[i];
}

/* Adds what the line holds to the block's sums, and empties it. */
INLINE void settle(local team_t *team, const models_t *models, block_sums_t *block)
{
#pragma unroll
    for (uint column = 0; column < WAITING_COLUMNS; column++)
        line_up(block, column, 0);
    for (uint k = 0; k < models->count; k++) {
        if (models->rigid)
            add_waiting(models, block, k, true);
        else
            add_waiting(models, block, k, false);
    }
    reset_weights(block, block->count + LANES);
    block->count = 0, block->finite = 0;
}

#else
typedef struct {
    floatv sums[REFIT_SUMS], finite;
} block_sums_t;

INLINE void take_close(const models_t *models, const fitv *f, floatv weight, intv close,
                       block_sums_t *block)
{
    if (!close || f->model != (int)models->own)
        return;
    refit_model_t model;
    get_model(models, models->own, &model);
    add_close(&model, models->rigid, models->own_bounds, f->p, f->r, weight, block->sums);
}

INLINE void settle(local team_t *team, const models_t *models, block_sums_t *block)
{
    float totals[REFIT_SUMS];
    block->sums[SUM_FINITE] = block->finite;
    team_sums(team, block->sums, totals, REFIT_SUMS);
    if (member() == 0) {
#pragma unroll
        for (uint i = 0; i < REFIT_SUMS; i++)
            models->sums[models->own * REFIT_SUMS + i] = totals[i];
    }
}
#endif
