/* One pass over all matches: gives each to the model that fits it best, adds up the REFIT_SUMS of
 * every model and writes the labels. Blocks of rows depend on the size of the input alone, and the
 * host adds them in order. */

/* A match's distance from its model, or else from the first. For directions it is an angle. */
INLINE floatv distance_of(const models_t *models, const matchv *m, bool directions)
{
    fitv f;
    fit_to_nearest(models, models->count, m, true, &f);
    floatv chord = models->first.unit *
                   sqrt(f.r2 * tightness_of(models, m) <= 1
                            ? f.r2
                            : squared_residual(&models->first.motion, m->source, m->target));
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
INLINE void refit_run(const pass_t *pass, const input_t *in, uint row, uint end, block_sums_t *sums)
{
    matchv m = read_run(in, row);
    intv label = pass->gathers & PASS_RESIDUALS
                     ? as_intv(distance_of(&pass->models, &m, in->frame.direction_length > 0))
                     : refit_matches(pass, row, &m, lanes_below(row, end), sums);
    if (pass->writes)
        write_labels(pass, label, row, end);
}

/* The first row from `row` on that the pass reads, or any from `end` on. */
INLINE uint next_to_read(const pass_t *pass, uint row, uint end)
{
#if SHAPE_CPU
    for (; pass->gathers & PASS_MARKED && row < end; row += LANES * LANES) {
        uint bits = lane_bits(load_bytes(pass->marks + row / LANES) != 0);
        if (bits)
            return row + LANES * lowest_lane(bits);
    }
#else
    while (pass->gathers & PASS_MARKED && row < end && !pass->marks[row])
        row += STEP;
#endif
    return row;
}

#if SHAPE_CPU
/* Asks for a vector of rows, if they lie close together. */
INLINE void ask_for_points(global const char *data, layout_t layout, uint row)
{
    long bytes = layout.row_stride <= CACHE_LINE ? LANES * layout.row_stride : 0;
    for (long on = 0; on <= bytes; on += CACHE_LINE)
        ask_for(data, layout.offset + row * layout.row_stride + on, false);
}

/* Marked rows lie far apart, and each would be a wait for memory. So they are asked for together.
 */
INLINE void ask_for_marked(const pass_t *pass, const input_t *in, uint row, uint end)
{
    for (; (row = next_to_read(pass, row, end)) < end; row += LANES) {
        ask_for_points(in->source, in->span.source, row);
        ask_for_points(in->target, in->span.target, row);
        if (pass->writes) {
            ask_for(pass->labels + row, 0, false);
            ask_for(pass->labels + row, LANES * sizeof(int) - 1, false);
        }
    }
}

INLINE void refit_block(local team_t *team, const pass_t *pass, const input_t *in, uint row,
                        uint end)
{
    float columns[WAITING_COLUMNS][WAITING_ROWS + 2 * LANES] __attribute__((aligned(64)));
    block_sums_t sums = {columns};
    bool plain = is_plain(pass, in), wide = is_wide(in->span.source),
         offset = pass->models.rigid || moves_the_origin(&in->frame.source) ||
                  moves_the_origin(&in->frame.target);
    if (pass->gathers & PASS_MARKED)
        ask_for_marked(pass, in, row, end);
    open_block(&pass->models, end - row, &sums);
    while (row < end) {
        if (plain)
            row = wide ? refit_either_plain(pass, in, row, end, true, offset, &sums)
                       : refit_either_plain(pass, in, row, end, false, offset, &sums);
        row = next_to_read(pass, row, end);
        if (row < end && !is_full(&sums)) {
            refit_run(pass, in, row, end, &sums);
            row += LANES;
        }
        if (row >= end || is_full(&sums))
            settle(team, &pass->models, &sums);
    }
}
#else
INLINE void refit_block(local team_t *team, const pass_t *pass, const input_t *in, uint row,
                        uint end)
{
    block_sums_t sums = {{0}};
    for (; (row = next_to_read(pass, row, end)) < end; row += STEP)
        refit_run(pass, in, row, end, &sums);
    settle(team, &pass->models, &sums);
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
    pass_t pass = {{first, models, model_count, own, rigid, gathers & PASS_OWN_BOUNDS},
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
