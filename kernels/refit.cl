/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. Blocks of rows depend on the size of the input alone, and the
 * host adds them in order. */

typedef struct {
    models_t models;
    uint gathers;
    bool writes;       /* the first model's team labels the rows for all */
    float label_limit; /* the largest squared residual that gets a label */
    global int *labels;
    global uchar *marks; /* one for each LANES rows */
} pass_t;

/* A motion that is not `offset` turns about the origin, and its zeros need no subtracting. */
INLINE void fit_to(const motion_t *motion, const matchv *m, bool offset, fitv *f)
{
    f->p = offset ? lever(motion, m->source) : rotated(motion->rotation, m->source);
    f->r = offset ? residual(motion, f->p, m->target) : minus(m->target, f->p);
    f->r2 = squared(f->r);
}

/* The first model wins a tie. */
INLINE void fit_to_nearest(const models_t *models, uint count, const matchv *m, bool offset,
                           fitv *f)
{
    fit_to(&models->first.motion, m, offset, f);
    f->model = 0;
    for (uint k = 1; k < count; k++) {
        motion_t motion = models->all[k].motion;
        fitv other;
        fit_to(&motion, m, offset, &other);
        intv nearer = other.r2 < f->r2;
        f->p = either(nearer, other.p, f->p), f->r = either(nearer, other.r, f->r);
        f->r2 = nearer ? other.r2 : f->r2;
        f->model = nearer ? (intv)k : f->model;
    }
}

INLINE bool is_marking(const pass_t *pass)
{
    return pass->gathers & (PASS_DEFER | PASS_MARK_NEAR);
}

/* Could a step within the first model's margins carry one of the matches across the bound, or, if
 * the pass asks that, leave one within two bounds? */
INLINE bool needs_mark(const pass_t *pass, const fitv *f)
{
    /* |r - 1| = |r2 - 1| / (r + 1), and (a + b)^2 <= 2 (a^2 + b^2): no square root to wait for. */
    const refit_model_t *model = &pass->models.first;
    floatv move2 = 2 * model->turn_margin * squared(f->p) + 2 * model->shift_margin;
    if (pass->gathers & PASS_MARK_NEAR)
        return any_lane(f->r2 <= 8 + move2);
    return any_lane((f->r2 - 1) * (f->r2 - 1) <= move2 * f->r2 + move2);
}

/* Takes the matches in the `real` lanes from `row` on, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, uint row, const matchv *m, intv real,
                          account_t *account)
{
    const models_t *models = &pass->models;
    real &= is_finite(m);
    if (!SHAPE_CPU && models->own > 0) { /* most rows need not be held against the other models */
        motion_t motion = models->all[models->own].motion;
        if (!any_lane(squared_residual(&motion, m->source, m->target) <= 4)) {
            account->finite += where(real, 1);
            return -1;
        }
    }
    fitv f;
    fit_to_nearest(models, models->count, m, true, &f);
    bool marks = is_marking(pass) && needs_mark(pass, &f),
         waits = marks && pass->gathers & PASS_DEFER;
    if (is_marking(pass))
        pass->marks[row / LANES] = marks;
    if (!waits)
        account->finite += where(real, 1);
    real &= m->weight > 0;
    if (any_lane(real & (f.r2 <= 4)))
        take_close(models, &f, waits ? -m->weight : m->weight, real & (f.r2 <= 4), account);
    return (real & (f.r2 <= pass->label_limit)) ? f.model : (intv)-1;
}

#if SHAPE_CPU
/* Asks for rows that are to come. The first cache can wait for only a few lines at a time, so those
 * that may have to come from memory are asked into the second, which can wait for many. */
INLINE void read_ahead(global const void *at, uint row_bytes)
{
    enum { NEAR_ROWS = 48, FAR_ROWS = 320 };
#pragma unroll
    for (uint line = 0; line < LANES * row_bytes; line += 64) {
        fetch_near((global const char *)at + NEAR_ROWS * row_bytes + line);
        fetch_far((global const char *)at + FAR_ROWS * row_bytes + line);
    }
}

INLINE pointv plain_points(global const char *data, layout_t layout, const origin_t *origin,
                           uint row, bool wide, bool offset)
{
    const origin_t zero = {{0}};
    global const char *at = data + layout.offset + (ulong)row * (wide ? 24 : 12);
    read_ahead(at, wide ? 24 : 12);
    layout.wide = wide;
    pointv p = triples_at(at, 0, layout, offset ? origin : &zero);
    if (!offset)
        return times(p, origin->scale);
    return scaled_and_shifted(wide ? p : minus(p, every_lane(to_float3(origin->centre))), origin);
}

/* The commonest call: no weights, and N x 3 numbers of one type. It gives the bits that the general
 * way would, and returns the row at which that is needed: for a vector that is not whole, not
 * finite or deferred, or when the account is full. */
INLINE uint refit_plain(const pass_t *pass, const input_t *in, uint row, uint end, uint model_count,
                        bool wide, bool offset, account_t *account)
{
    uint begin = row;
    for (; row + LANES <= end && !is_full(account); row += LANES) {
        matchv m = {
            plain_points(in->source, in->span.source, &in->frame.source, row, wide, offset),
            plain_points(in->target, in->span.target, &in->frame.target, row, wide, offset)};
        fitv f;
        fit_to_nearest(&pass->models, model_count, &m, offset, &f);
        bool marking = model_count == 1 && is_marking(pass),
             marks = marking && needs_mark(pass, &f);
        if (any_lane(as_uintv(f.r2) > as_uint(FLT_MAX)) || (marks && pass->gathers & PASS_DEFER))
            break;
        if (marking)
            pass->marks[row / LANES] = marks;
        if (marks || !(marking && pass->gathers & PASS_MARK_NEAR))
            take_plain(model_count, &f, f.r2 <= 4, account);
        if (pass->writes) {
            read_ahead(pass->labels + row, sizeof(int));
            storev(f.r2 <= pass->label_limit ? f.model : (intv)-1, pass->labels + row);
        }
    }
    account->finite += (float)(row - begin) / LANES;
    return row;
}

/* Each case gets a loop of its own, without the others' branches. */
INLINE uint refit_either_plain(const pass_t *pass, const input_t *in, uint row, uint end, bool wide,
                               bool offset, account_t *account)
{
    if (pass->models.count > 1)
        return refit_plain(pass, in, row, end, pass->models.count, wide, true, account);
    return offset ? refit_plain(pass, in, row, end, 1, wide, true, account)
                  : refit_plain(pass, in, row, end, 1, wide, false, account);
}

INLINE bool is_plain(const pass_t *pass, const input_t *in)
{
    return in->frame.weight_scale == 0 && in->frame.direction_length == 0 &&
           !(pass->gathers & (PASS_MARKED | PASS_RESIDUALS)) && has_rows_of(in->span.source, 3) &&
           has_rows_of(in->span.target, 3) && in->span.source.wide == in->span.target.wide;
}

INLINE bool moves_the_origin(const origin_t *origin)
{
    bool moves = false;
#pragma unroll
    for (uint k = 0; k < 3; k++)
        moves |= (origin->wide_centre[k] != 0) | (origin->centre[k] != 0) | (origin->shift[k] != 0);
    return moves;
}
#endif

/* A match's distance from its model, or else from the first. For directions it is an angle. */
INLINE floatv distance_of(const models_t *models, const matchv *m, bool directions)
{
    fitv f;
    fit_to_nearest(models, models->count, m, true, &f);
    floatv chord =
        models->first.unit *
        sqrt(f.r2 <= 1 ? f.r2 : squared_residual(&models->first.motion, m->source, m->target));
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

/* One vector of rows, in any layout. */
INLINE void refit_run(const pass_t *pass, const input_t *in, uint row, uint end, account_t *account)
{
    matchv m = read_run(in, row);
    intv label = pass->gathers & PASS_RESIDUALS
                     ? as_intv(distance_of(&pass->models, &m, in->frame.direction_length > 0))
                     : refit_matches(pass, row, &m, lanes_below(row, end), account);
    if (pass->writes)
        write_labels(pass, label, row, end);
}

INLINE bool any_of_8(global const uchar *marks)
{
    ulong all = 0;
#pragma unroll
    for (uint k = 0; k < 8; k++)
        all |= (ulong)marks[k] << 8 * k;
    return all != 0;
}

/* The first row from `row` on that the pass reads. */
INLINE uint next_to_read(const pass_t *pass, uint row, uint end)
{
    while (pass->gathers & PASS_MARKED && row < end && !pass->marks[row / LANES])
        row += SHAPE_CPU && row % (8 * LANES) == 0 && row + 8 * LANES <= end &&
                       !any_of_8(pass->marks + row / LANES)
                   ? 8 * LANES
                   : STEP;
    return row;
}

#if SHAPE_CPU
INLINE void refit_block(local team_t *team, const pass_t *pass, const input_t *in, uint row,
                        uint end)
{
    float columns[WAITING_COLUMNS][WAITING_ROWS + 2 * LANES] __attribute__((aligned(64)));
    account_t account = {columns};
    bool plain = is_plain(pass, in), wide = is_wide(in->span.source),
         offset = pass->models.rigid || moves_the_origin(&in->frame.source) ||
                  moves_the_origin(&in->frame.target);
    open_account(&pass->models, end - row, &account);
    while (row < end) {
        if (plain)
            row = wide ? refit_either_plain(pass, in, row, end, true, offset, &account)
                       : refit_either_plain(pass, in, row, end, false, offset, &account);
        row = next_to_read(pass, row, end);
        if (row < end && !is_full(&account)) {
            refit_run(pass, in, row, end, &account);
            row += LANES;
        }
        if (row >= end || is_full(&account))
            settle(team, &pass->models, &account);
    }
}
#else
INLINE void refit_block(local team_t *team, const pass_t *pass, const input_t *in, uint row,
                        uint end)
{
    account_t account = {{0}};
    for (; (row = next_to_read(pass, row, end)) < end; row += STEP)
        refit_run(pass, in, row, end, &account);
    settle(team, &pass->models, &account);
}
#endif

/* `models` is read only from the second on. */
TEAM_KERNEL void refit(global const char *source, global const char *target,
                       global const float *weights, span_t span, frame_t frame, uint rigid,
                       refit_model_t first, global const refit_model_t *models, uint model_count,
                       uint block_rows, uint gathers, global int *labels, global uchar *marks,
                       global float *sums, uint first_block, global uint *counter)
{
    local team_t team;
    input_t in = {source, target, weights, span, frame};
    uint teams_per_block = SHAPE_CPU ? 1 : model_count, own = team_number() % teams_per_block,
         blocks = (span.count + block_rows - 1) / block_rows;
    pass_t pass = {{first, models, model_count, own, rigid},
                   gathers,
                   own == 0 && labels && gathers & PASS_LABELS,
                   gathers & PASS_NO_MODEL ? -1 : 1,
                   labels + span.label_offset,
                   marks + span.first / LANES};
    do {
        uint block =
            SHAPE_CPU ? take_job(counter, blocks, team_count()) : team_number() / teams_per_block;
        if (skips(block < blocks))
            return;
        uint begin = block * block_rows,
             end = min(begin + block_rows / (gathers & PASS_THIN ? THINNING : 1), span.count);
        pass.models.sums = sums + (size_t)(first_block + block) * model_count * REFIT_SUMS;
        refit_block(&team, &pass, &in, begin + member_row(), end);
    } while (SHAPE_CPU);
}
