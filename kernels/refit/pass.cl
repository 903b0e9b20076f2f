/* What a pass of the refit does with one vector of matches. */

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

/* Twice the square of the most that a step within the first model's margins moves each match. With
 * (a + b)^2 <= 2 (a^2 + b^2), the tests below have no square root to wait for. */
INLINE floatv leeway(const pass_t *pass, const fitv *f)
{
    const refit_model_t *model = &pass->models.first;
    return 2 * model->turn_margin * squared(f->p) + 2 * model->shift_margin;
}

/* The finite matches that such a step cannot carry across the bound: |r - 1| = |r2 - 1| / (r + 1).
 */
INLINE intv keeps_its_side(const pass_t *pass, const fitv *f)
{
    return (f->r2 - 1) * (f->r2 - 1) > leeway(pass, f) * f->r2 + leeway(pass, f);
}

/* What turns a squared residual into one in the row's own bounds. */
INLINE floatv tightness_of(const models_t *models, const matchv *m)
{
    return models->own_bounds ? m->weight : (floatv)1;
}

/* Takes the matches in the `real` lanes from `row` on, and returns their labels. */
INLINE intv refit_matches(const pass_t *pass, uint row, const matchv *m, intv real,
                          block_sums_t *block)
{
    const models_t *models = &pass->models;
    real &= is_finite(m);
    floatv tightness = tightness_of(models, m);
    if (!SHAPE_CPU && models->own > 0) { /* most rows need not be held against the other models */
        motion_t motion = models->all[models->own].motion;
        if (!any_lane(squared_residual(&motion, m->source, m->target) * tightness <= 4)) {
            block->finite += where(real, 1);
            return -1;
        }
    }
    fitv f;
    fit_to_nearest(models, models->count, m, true, &f);
    f.r2 *= tightness;
    bool waits = pass->gathers & PASS_DEFER && any_lane(real & !keeps_its_side(pass, &f));
    if (pass->gathers & PASS_DEFER)
        pass->marks[row / LANES] = waits;
    if (!waits)
        block->finite += where(real, 1);
    real &= m->weight > 0;
    if (any_lane(real & (f.r2 <= 4)))
        take_close(models, &f, waits ? -m->weight : m->weight, real & (f.r2 <= 4), block);
    return (real & (f.r2 <= pass->label_limit)) ? f.model : (intv)-1;
}
