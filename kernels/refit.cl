/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. A team does one block of rows for one model. Blocks depend on
 * the size of the input alone, and the host adds them in order. */

/* Matches within two bounds of the model. The weight is 0 in a lane that holds none, and negative
 * for a match that is fitted but not counted. */
typedef struct {
    pointv p, r;
    floatv weight;
} closev;

enum { WAITING_ROWS = SHAPE_CPU ? 256 : 0, CLOSE_COLUMNS = 7 };

/* Most rows are far from the model, so a CPU lines up the others and adds them a full vector at a
 * time. */
typedef struct {
    floatv sums[REFIT_SUMS];
    float waiting[CLOSE_COLUMNS][WAITING_ROWS + LANES];
} account_t;

typedef struct {
    global const refit_model_t *models;
    refit_model_t own;
    uint model, model_count, gathers;
    bool rigid;
    bool writes;       /* the first model's team labels the rows for all */
    float label_limit; /* the largest squared residual that gets a label */
    global int *labels;
    global uchar *deferred; /* one mark for each LANES rows */
} pass_t;

INLINE void add_close(const refit_model_t *model, bool rigid, closev c, floatv *sums)
{
    floatv r2 = squared(c.r), weight = fabs(c.weight);
    intv inlier = (c.weight > 0) & (r2 <= 1);
    sums[SUM_INLIERS] += where(inlier, 1);
    sums[SUM_INLIER_WEIGHT] += where(inlier, weight);
    sums[SUM_SQUARES] += where(inlier, r2);
    sums[SUM_NEAR] += where(c.weight > 0, 1);

    pointv g = outer(c.p, c.r);
    floatv fit = where(r2 < model->radius * model->radius, 1 - r2 * model->falloff),
           slope = weight * fit, w = slope * fit;
    add_point(sums + SUM_TORQUE, g, w);
    add_to_moments(sums, c.p, w, rigid);
    sums[SUM_SLOPE] += slope * squared(g) * (2 * model->falloff);
    sums[SUM_NOISE] += w * w * squared(g);
    if (rigid) {
        add_point(sums + SUM_GAP, c.r, w);
        sums[SUM_STRETCH] += w * inner(c.p, c.r);
    }
}

INLINE void add_waiting(const pass_t *pass, account_t *account, uint *waiting)
{
    for (uint row = 0; row < *waiting; row += LANES) {
        floatv v[CLOSE_COLUMNS];
#pragma unroll
        for (uint k = 0; k < CLOSE_COLUMNS; k++)
            v[k] = where(lanes_below(row, *waiting), loadv(account->waiting[k] + row));
        add_close(&pass->own, pass->rigid, (closev){{v[0], v[1], v[2]}, {v[3], v[4], v[5]}, v[6]},
                  account->sums);
    }
    *waiting = 0;
}

/* On a CPU there must be room for one more vector of waiting rows. */
INLINE void take_close(const pass_t *pass, closev c, intv mine, account_t *account, uint *waiting)
{
#if SHAPE_CPU
    floatv v[CLOSE_COLUMNS] = {c.p.x, c.p.y, c.p.z, c.r.x, c.r.y, c.r.z, c.weight};
    uint bits = lane_bits(mine);
#pragma unroll
    for (uint k = 0; k < CLOSE_COLUMNS; k++)
        storev(squeeze(v[k], bits), account->waiting[k] + *waiting);
    *waiting += popcount(bits);
#else
    if (mine)
        add_close(&pass->own, pass->rigid, c, account->sums);
#endif
}

/* The nearest of all models to each match; the first on a tie. */
INLINE intv nearest_model(const pass_t *pass, const matchv *m, floatv *least)
{
    intv nearest = 0;
    *least = INFINITY;
    for (uint k = 0; k < pass->model_count; k++) {
        motion_t motion = pass->models[k].motion;
        floatv r2 = squared_residual(&motion, m->source, m->target);
        nearest = r2 < *least ? (intv)k : nearest;
        *least = r2 < *least ? r2 : *least;
    }
    return nearest;
}

/* Marks the rows for a later pass, if a step within the model's margins could carry one of them
 * across the bound. */
INLINE bool defers(const pass_t *pass, uint row, pointv p, floatv r2)
{
    if (!(pass->gathers & PASS_DEFER))
        return false;
    /* |r - 1| = |r2 - 1| / (r + 1), and (r + 1)^2 <= 2 (r2 + 1): no square root to wait for. */
    floatv move2 = 2 * pass->own.turn_margin * squared(p) + 2 * pass->own.shift_margin;
    bool on_the_edge = any_lane((r2 - 1) * (r2 - 1) <= move2 * r2 + move2);
    pass->deferred[row / LANES] = on_the_edge;
    return on_the_edge;
}

/* Takes the matches in the `real` lanes from `row` on, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, uint row, const matchv *m, intv real,
                          account_t *account, uint *waiting)
{
    pointv p = lever(&pass->own.motion, m->source), r = residual(&pass->own.motion, p, m->target);
    floatv r2 = squared(r), least = r2;
    bool counts = !defers(pass, row, p, r2);
    real &= is_finite(m);
    if (counts)
        account->sums[SUM_FINITE] += where(real, 1);
    real &= m->weight > 0;

    intv mine = real & (r2 <= 4), nearest = 0;
    if (pass->model_count > 1 && (pass->writes || any_lane(mine))) {
        nearest = nearest_model(pass, m, &least);
        mine &= nearest == (int)pass->model;
    }
    if (any_lane(mine))
        take_close(pass, (closev){p, r, counts ? m->weight : -m->weight}, mine, account, waiting);
    return (real & (least <= pass->label_limit)) ? nearest : (intv)-1;
}

#if SHAPE_CPU
/* Bytes ahead of the reading, which is about what memory delivers while one request is under way.
 */
enum { READ_AHEAD = 2048 };

INLINE pointv plain_points(global const char *data, layout_t layout, const origin_t *origin,
                           float3 offset, uint row, bool wide)
{
    global const char *at = data + layout.offset + (ulong)row * (wide ? 24 : 12);
#ifdef __x86_64__
#pragma unroll
    for (uint line = 0; line < LANES * (wide ? 24 : 12); line += 64)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the one way out of an address space */
        __builtin_prefetch((const void *)((ulong)at + READ_AHEAD + line));
#endif
    layout.wide = wide;
    pointv p = triples_at(at, 0, layout, origin);
    return minus(times(wide ? p : minus(p, every_lane(to_float3(origin->centre))), origin->scale),
                 every_lane(offset));
}

/* The commonest call: one model, no weights, and N x 3 numbers of one type. It goes on while whole
 * vectors of finite rows are left and there is room to wait, and returns the row at which it
 * stopped. */
INLINE uint refit_plain(const pass_t *pass, const input_t *in, uint row, uint end, bool wide,
                        account_t *account, uint *waiting)
{
    const motion_t *motion = &pass->own.motion;
    float3 pivot = to_float3(in->frame.source.shift) + to_float3(motion->pivot),
           image = to_float3(in->frame.target.shift) + to_float3(motion->image);
    uint counted = 0;
    for (; row + LANES <= end && *waiting <= WAITING_ROWS; row += LANES) {
        pointv p = rotated(motion->rotation, plain_points(in->source, in->span.source,
                                                          &in->frame.source, pivot, row, wide));
        pointv r = minus(
            plain_points(in->target, in->span.target, &in->frame.target, image, row, wide), p);
        floatv r2 = squared(r);
        if (any_lane(as_uintv(r2) > as_uint(FLT_MAX)))
            break;
        bool counts = !defers(pass, row, p, r2);
        counted += counts;
        take_close(pass, (closev){p, r, counts ? 1.0f : -1.0f}, r2 <= 4, account, waiting);
        if (pass->writes)
            storev(~(r2 <= pass->label_limit), pass->labels + row);
    }
    account->sums[SUM_FINITE] += (float)counted;
    return row;
}

INLINE bool is_plain(const pass_t *pass, const input_t *in)
{
    return pass->model_count == 1 && in->frame.weight_scale == 0 &&
           in->frame.direction_length == 0 && !(pass->gathers & (PASS_DEFERRED | PASS_RESIDUALS)) &&
           has_rows_of(in->span.source, 3) && has_rows_of(in->span.target, 3) &&
           in->span.source.wide == in->span.target.wide;
}
#endif

/* A match's distance from its model, or else from the first. For directions it is an angle. */
INLINE floatv distance_of(const pass_t *pass, const matchv *m, bool directions)
{
    floatv least;
    nearest_model(pass, m, &least);
    floatv chord =
        pass->own.unit *
        sqrt(least <= 1 ? least : squared_residual(&pass->own.motion, m->source, m->target));
    if (directions)
        chord = chord < 0.01f ? chord : 2 * polar_angle(chord, sqrt(positive(4 - chord * chord)));
    return is_finite(m) ? chord : (floatv)NAN;
}

INLINE void write_labels(const pass_t *pass, intv label, uint row, uint end)
{
    if (row + LANES <= end) {
        storev(label, pass->labels + row);
        return;
    }
    int lanes[LANES];
    storev(label, lanes);
    for (uint lane = 0; lane < LANES && row + lane < end; lane++)
        pass->labels[row + lane] = lanes[lane];
}

INLINE void refit_block(const pass_t *pass, const input_t *in, uint row, uint end,
                        account_t *account)
{
#if SHAPE_CPU
    bool plain = is_plain(pass, in);
#endif
    uint waiting = 0;
    for (; row < end; row += STEP) {
        while (pass->gathers & PASS_DEFERRED && row < end && !pass->deferred[row / LANES])
            row += STEP;
#if SHAPE_CPU
        if (plain)
            row = is_wide(in->span.source)
                      ? refit_plain(pass, in, row, end, true, account, &waiting)
                      : refit_plain(pass, in, row, end, false, account, &waiting);
        if (waiting > WAITING_ROWS - LANES)
            add_waiting(pass, account, &waiting);
#endif
        if (row >= end)
            break;
        matchv m = read_run(in, row);
        intv label = pass->gathers & PASS_RESIDUALS
                         ? as_intv(distance_of(pass, &m, in->frame.direction_length > 0))
                         : refit_matches(pass, row, &m, lanes_below(row, end), account, &waiting);
        if (pass->writes)
            write_labels(pass, label, row, end);
    }
    add_waiting(pass, account, &waiting);
}

TEAM_KERNEL void refit(global const char *source, global const char *target,
                       global const float *weights, span_t span, frame_t frame, uint rigid,
                       global const refit_model_t *models, uint model_count, uint block_rows,
                       uint gathers, global int *labels, global uchar *deferred, global float *sums,
                       uint first_block)
{
    local team_t team;
    input_t in = {source, target, weights, span, frame};
    uint model = team_number() % model_count, block = team_number() / model_count;
    pass_t pass = {models,
                   models[model],
                   model,
                   model_count,
                   gathers,
                   rigid,
                   model == 0 && labels && gathers & PASS_LABELS,
                   gathers & PASS_NO_MODEL ? -1 : 1,
                   labels + span.label_offset,
                   deferred + span.first / LANES};
    uint begin = block * block_rows,
         end = min(begin + block_rows / (gathers & PASS_THIN ? THINNING : 1), span.count);
    account_t account;
#pragma unroll
    for (uint k = 0; k < REFIT_SUMS; k++)
        account.sums[k] = 0;
    refit_block(&pass, &in, begin + member_row(), end, &account);

    float totals[REFIT_SUMS];
    team_sums(&team, account.sums, totals, REFIT_SUMS);
    if (member() == 0) {
#pragma unroll
        for (uint k = 0; k < REFIT_SUMS; k++)
            sums[(first_block * model_count + team_number()) * REFIT_SUMS + k] = totals[k];
    }
}
