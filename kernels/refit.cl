/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. A team does one block of rows for one model. Blocks depend on
 * the size of the input alone, and the host adds them in order. */

typedef struct {
    global const refit_model_t *models;
    refit_model_t own;
    uint model, model_count, labelling;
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

/* Adds the matches in the `real` lanes to the sums, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, matchv m, intv real, floatv *sums, bool rigid,
                          bool alone)
{
    const motion_t *motion = &pass->own.motion;
    pointv p = rigid ? lever(motion, m.source) : rotated(motion->rotation, m.source);
    pointv r = rigid ? residual(motion, p, m.target) : minus(m.target, p);
    floatv r2 = squared(r), least = r2;
    float limit = pass->own.radius * pass->own.radius;
    sums[SUM_FINITE] += where(real & is_finite(&m), 1);
    real &= m.weight > 0;

    intv mine = real & (r2 < limit), nearest = 0;
    if (!alone && (any_lane(mine) || (pass->model == 0 && pass->labelling == LABELS_BY_MODEL))) {
        nearest = nearest_model(pass, &m, &least);
        mine &= nearest == (int)pass->model;
    }
    if (any_lane(mine)) {
        p = point_where(mine, p);
        r = point_where(mine, r);
        floatv fit = where(mine, 1 - r2 * (1 / limit)), slope = m.weight * fit;
        floatv w = slope * fit, g2 = squared(outer(p, r)); /* Tukey's biweight */
        add_to_fit(sums, p, r, w, rigid);
        sums[SUM_SLOPE] += slope * g2 * (2 / limit);
        sums[SUM_NOISE] += w * w * g2;
        intv inlier = mine & (least <= 1);
        sums[SUM_INLIERS] += where(inlier, 1);
        sums[SUM_INLIER_WEIGHT] += where(inlier, m.weight);
        sums[SUM_SQUARES] += where(inlier, r2);
    }
    float label_limit = pass->labelling == LABELS_BY_MODEL ? 1 : -1;
    return (real & (least <= label_limit)) ? nearest : (intv)-1;
}

TEAM_KERNEL void refit(global const float *source, global const float *target,
                       global const float *weights, span_t span, frame_t frame, uint rigid,
                       global const refit_model_t *models, uint model_count, uint block_rows,
                       uint labelling, global int *labels, global float *sums, uint first_block)
{
    local team_t team;
    input_t in = {source, target, weights, span, frame};
    uint model = team_number() % model_count, block = team_number() / model_count;
    pass_t pass = {models, models[model], model, model_count, labelling};
    uint row = block * block_rows + member_row(), end = min((block + 1) * block_rows, span.count);
    bool writes = model == 0 && labelling != LABELS_UNTOUCHED;
    labels += span.label_offset;

    floatv parts[REFIT_SUMS] = {0};
    if (is_packed(span.source) && is_packed(span.target)) {
        intv every = lanes_below(0, LANES);
        for (; row + LANES <= end; row += STEP) {
            matchv m = read_packed(&in, row);
            /* The commonest call gets a copy of the loop's body with nothing it does not need. */
            intv label = !rigid && model_count == 1
                             ? refit_matches(&pass, m, every, parts, false, true)
                             : refit_matches(&pass, m, every, parts, rigid, model_count == 1);
            if (writes)
                storev(label, labels + row);
        }
    }
    for (; row < end; row += STEP) {
        int label[LANES];
        storev(refit_matches(&pass, read_run(&in, row, end), lanes_below(row, end), parts, rigid,
                             model_count == 1),
               label);
        for (uint lane = 0; writes && lane < LANES && row + lane < end; lane++)
            labels[row + lane] = label[lane];
    }

    float totals[REFIT_SUMS];
    team_sums(&team, parts, totals, REFIT_SUMS);
    if (member() == 0) {
#pragma unroll
        for (uint k = 0; k < REFIT_SUMS; k++)
            sums[(first_block * model_count + team_number()) * REFIT_SUMS + k] = totals[k];
    }
}
