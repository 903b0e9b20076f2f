/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. A team does one block of rows for one model. Blocks depend on
 * the size of the input alone, and the host adds them in order. */

typedef struct {
    global const refit_model_t *models;
    refit_model_t own;
    uint model, model_count, labelling;
    bool writes; /* the first model's team labels the rows for all */
    global int *labels;
} pass_t;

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

/* What a loop knows for certain, so that the compiler can leave out the rest. */
typedef struct {
    bool rigid, alone;
    uint gathers;
} variant_t;

/* Adds the matches in the `real` lanes to the sums, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, matchv m, intv real, floatv *sums, variant_t variant)
{
    const motion_t *motion = &pass->own.motion;
    pointv p = variant.rigid ? lever(motion, m.source) : rotated(motion->rotation, m.source);
    pointv r = variant.rigid ? residual(motion, p, m.target) : minus(m.target, p);
    floatv r2 = squared(r), least = r2;
    float limit = pass->own.radius * pass->own.radius;
    if (variant.gathers & PASS_COUNTS)
        sums[SUM_FINITE] += where(real & is_finite(&m), 1);
    real &= m.weight > 0;

    intv mine = real & (r2 < limit), nearest = 0;
    if (!variant.alone) {
        if (!any_lane(mine) && !pass->writes)
            return -1;
        nearest = nearest_model(pass, &m, &least);
        mine &= nearest == (int)pass->model;
    }
    pointv g = point_where(mine, outer(p, r));
    floatv fit = where(mine, 1 - r2 * (1 / limit)), slope = m.weight * fit;
    floatv w = slope * fit; /* Tukey's biweight */
    add_point(sums + SUM_TORQUE, g, w);
    if (variant.rigid)
        add_point(sums + SUM_GAP, point_where(mine, r), w);
    if (variant.gathers & PASS_MOMENTS) {
        add_to_moments(sums, point_where(mine, p), w, variant.rigid);
        sums[SUM_SLOPE] += slope * squared(g) * (2 / limit);
        sums[SUM_NOISE] += w * w * squared(g);
    }
    if (variant.gathers & PASS_COUNTS) {
        intv inlier = mine & (least <= 1);
        sums[SUM_INLIERS] += where(inlier, 1);
        sums[SUM_INLIER_WEIGHT] += where(inlier, m.weight);
        sums[SUM_SQUARES] += where(inlier, r2);
    }
    float label_limit = pass->labelling == LABELS_BY_MODEL ? 1 : -1;
    return (real & (least <= label_limit)) ? nearest : (intv)-1;
}

/* Goes on while whole vectors are left, and returns the row at which it stopped. */
INLINE uint refit_packed(const pass_t *pass, const input_t *in, uint row, uint end, floatv *sums,
                         variant_t variant)
{
    for (; row + LANES <= end; row += STEP) {
        intv label =
            refit_matches(pass, read_packed(in, row), lanes_below(0, LANES), sums, variant);
        if (variant.gathers & PASS_COUNTS && pass->writes)
            storev(label, pass->labels + row);
    }
    return row;
}

TEAM_KERNEL void refit(global const float *source, global const float *target,
                       global const float *weights, span_t span, frame_t frame, uint rigid,
                       global const refit_model_t *models, uint model_count, uint block_rows,
                       uint gathers, uint labelling, global int *labels, global float *sums,
                       uint first_block)
{
    local team_t team;
    input_t in = {source, target, weights, span, frame};
    uint model = team_number() % model_count, block = team_number() / model_count;
    pass_t pass = {models,
                   models[model],
                   model,
                   model_count,
                   labelling,
                   model == 0 && labelling != LABELS_UNTOUCHED,
                   labels + span.label_offset};
    uint row = block * block_rows + member_row(), end = min((block + 1) * block_rows, span.count);

    floatv parts[REFIT_SUMS] = {0};
    variant_t general = {rigid, model_count == 1, PASS_MOMENTS | PASS_COUNTS};
    if (is_packed(span.source) && is_packed(span.target)) {
        /* The commonest calls get loops whose sums fit in a CPU's registers. */
        bool plain = SHAPE_CPU && !rigid && frame.weight_scale == 0 && frame.direction_length == 0;
        input_t bare = {source, target, 0, span, {.target = frame.target, .scale = frame.scale}};
        if (plain && !general.alone)
            row = refit_packed(&pass, &bare, row, end, parts, (variant_t){0, 0, general.gathers});
        else if (plain && gathers == PASS_MOMENTS)
            row = refit_packed(&pass, &bare, row, end, parts, (variant_t){0, 1, PASS_MOMENTS});
        else if (plain && gathers == PASS_COUNTS)
            row = refit_packed(&pass, &bare, row, end, parts, (variant_t){0, 1, PASS_COUNTS});
        else
            row = refit_packed(&pass, &in, row, end, parts, general);
    }
    for (; row < end; row += STEP) {
        int label[LANES];
        storev(refit_matches(&pass, read_run(&in, row, end), lanes_below(row, end), parts, general),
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
