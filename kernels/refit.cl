/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. A team does one block of rows for one model. Blocks depend on
 * the size of the input alone, and the host adds them in order. */

typedef struct {
    global const refit_model_t *models;
    refit_model_t own;
    uint model, model_count;
    bool writes;       /* the first model's team labels the rows for all */
    float label_limit; /* the largest squared residual that gets a label */
    global int *labels;
    global uchar *deferred; /* one mark for each LANES rows */
} pass_t;

/* What a loop knows for certain, so that the compiler can leave out the rest. */
typedef struct {
    bool rigid, alone;
    uint gathers;
    uint skips; /* vectors that are left out of the moments after each that is in them */
} variant_t;

/* The nearest of all models to each match; the first on a tie. */
INLINE intv nearest_model(const pass_t *pass, const matchv *m, bool rigid, floatv *least)
{
    intv nearest = 0;
    *least = INFINITY;
    for (uint k = 0; k < pass->model_count; k++) {
        motion_t motion = pass->models[k].motion;
        floatv r2 = rigid ? squared_residual(&motion, m->source, m->target)
                          : squared(minus(m->target, rotated(motion.rotation, m->source)));
        nearest = r2 < *least ? (intv)k : nearest;
        *least = r2 < *least ? r2 : *least;
    }
    return nearest;
}

/* Could a step within the model's margins carry one of the matches across the bound? One that is
 * not finite says yes too. */
INLINE bool on_the_edge(const refit_model_t *model, pointv p, floatv r2)
{
    /* |r - 1| = |r2 - 1| / (r + 1), and (r + 1)^2 <= 2 (r2 + 1): no square root to wait for. */
    floatv move2 = model->turn_margin * squared(p) + model->shift_margin;
    return any_lane(!((r2 - 1) * (r2 - 1) > 2 * move2 * (r2 + 1)));
}

/* Adds the matches in the `real` lanes from `row` on to the sums, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, uint row, matchv m, intv real, floatv *sums,
                          variant_t variant)
{
    const motion_t *motion = &pass->own.motion;
    pointv p = variant.rigid ? lever(motion, m.source) : rotated(motion->rotation, m.source);
    pointv r = variant.rigid ? residual(motion, p, m.target) : minus(m.target, p);
    floatv r2 = squared(r), least = r2;
    float limit = pass->own.radius * pass->own.radius;
    bool counts = variant.gathers & PASS_COUNTS;
    if (variant.gathers & PASS_DEFER) {
        counts = !on_the_edge(&pass->own, p, r2);
        pass->deferred[row / LANES] = !counts;
    }
    if (counts)
        sums[SUM_FINITE] += where(variant.gathers & PASS_DEFER ? real : real & is_finite(&m), 1);
    real &= m.weight > 0;

    intv mine = real & (r2 < limit), nearest = 0;
    if (!variant.alone) {
        if (!any_lane(mine) && !pass->writes)
            return -1;
        nearest = nearest_model(pass, &m, variant.rigid, &least);
        mine &= nearest == (int)pass->model;
    }
    intv label = (real & (least <= pass->label_limit)) ? nearest : (intv)-1;
    /* A lone model does not skip, so that its time does not depend on how many inliers it has. */
    if (!variant.alone && !any_lane(mine))
        return label;
    if (counts) {
        intv inlier = mine & (least <= 1);
        sums[SUM_INLIERS] += where(inlier, 1);
        sums[SUM_INLIER_WEIGHT] += where(inlier, m.weight);
        sums[SUM_SQUARES] += where(inlier, r2);
    }
    pointv g = point_where(mine, outer(p, r));
    floatv fit = where(mine, 1 - r2 * (1 / limit)), slope = m.weight * fit;
    floatv w = slope * fit; /* Tukey's biweight */
    add_point(sums + SUM_TORQUE, g, w);
    if (variant.rigid)
        add_point(sums + SUM_GAP, point_where(mine, r), w);
    sums[SUM_WEIGHT] += w;
    if (variant.gathers & PASS_MOMENTS) {
        p = point_where(mine, p);
        add_moment(sums + SUM_MOMENT, p, w);
        if (variant.rigid)
            add_point(sums + SUM_POINT, p, w);
        sums[SUM_BASE] += w;
        sums[SUM_SLOPE] += slope * squared(g) * (2 / limit);
        sums[SUM_NOISE] += w * w * squared(g);
    }
    return label;
}

INLINE void refit_vector(const pass_t *pass, const input_t *in, uint row, floatv *sums,
                         variant_t variant)
{
    intv label = refit_matches(pass, row, read_run(in, row), lanes_below(0, LANES), sums, variant);
    if (variant.gathers & PASS_COUNTS && pass->writes)
        storev(label, pass->labels + row);
}

/* Goes on while whole vectors are left, and returns the row at which it stopped. */
INLINE uint refit_vectors(const pass_t *pass, const input_t *in, uint row, uint end, floatv *sums,
                          variant_t variant)
{
    variant_t lean = variant;
    lean.gathers &= ~PASS_MOMENTS;
    while (row + LANES <= end) {
        refit_vector(pass, in, row, sums, variant);
        row += STEP;
        for (uint k = 0; k < variant.skips && row + LANES <= end; k++, row += STEP)
            refit_vector(pass, in, row, sums, lean);
    }
    return row;
}

/* A pass that defers has thousands of inliers, and a seventh of them give the moments to 4 %. The
 * period is odd so as not to fall in with the beams of a scanner. */
enum { MOMENT_SKIPS = 6 };

/* The commonest calls get loops whose sums nearly fit in a CPU's registers. */
INLINE uint refit_plain(const pass_t *pass, const input_t *in, uint row, uint end, floatv *sums,
                        uint gathers)
{
    const uint all = PASS_MOMENTS | PASS_COUNTS;
    input_t bare = {in->source, in->target, 0, in->span, {in->frame.source, in->frame.target}};
    if (pass->model_count > 1)
        return refit_vectors(pass, &bare, row, end, sums, (variant_t){false, false, all});
    if (gathers & PASS_DEFER)
        return refit_vectors(pass, &bare, row, end, sums,
                             (variant_t){false, true, all | PASS_DEFER, MOMENT_SKIPS});
    if (gathers & PASS_COUNTS)
        return refit_vectors(pass, &bare, row, end, sums, (variant_t){false, true, all});
    return refit_vectors(pass, &bare, row, end, sums, (variant_t){false, true, PASS_MOMENTS});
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
                   model == 0 && labels && gathers & PASS_COUNTS,
                   gathers & PASS_NO_MODEL ? -1 : 1,
                   labels + span.label_offset,
                   deferred + span.first / LANES};
    uint row = block * block_rows + member_row();
    uint end =
        min(block * block_rows + block_rows / (gathers & PASS_THIN ? THINNING : 1), span.count);

    floatv parts[REFIT_SUMS] = {0};
    variant_t general = {rigid, model_count == 1,
                         PASS_MOMENTS | PASS_COUNTS | (gathers & PASS_DEFER)};

    if (SHAPE_CPU && !rigid && frame.weight_scale == 0 && frame.direction_length == 0 &&
        !(gathers & PASS_DEFERRED))
        row = refit_plain(&pass, &in, row, end, parts, gathers);
    for (; row < end; row += STEP) {
        while (gathers & PASS_DEFERRED && row < end && !pass.deferred[row / LANES])
            row += STEP;
        if (row >= end)
            break;
        if (row + LANES <= end) {
            refit_vector(&pass, &in, row, parts, general);
            continue;
        }
        int label[LANES];
        storev(refit_matches(&pass, row, read_run(&in, row), lanes_below(row, end), parts, general),
               label);
        for (uint lane = 0; pass.writes && lane < LANES && row + lane < end; lane++)
            pass.labels[row + lane] = label[lane];
    }

    float totals[REFIT_SUMS];
    team_sums(&team, parts, totals, REFIT_SUMS);
    if (member() == 0) {
#pragma unroll
        for (uint k = 0; k < REFIT_SUMS; k++)
            sums[(first_block * model_count + team_number()) * REFIT_SUMS + k] = totals[k];
    }
}
