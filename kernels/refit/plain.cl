/* A CPU's loop for the refit's commonest call: no weights, and N x 3 numbers of one type. */
#if SHAPE_CPU
/* Asks for rows that are to come. The first cache can wait for only a few lines at a time, so those
 * that may have to come from memory are asked into the second, which can wait for many. */
INLINE void read_ahead(global const void *at, uint row_bytes)
{
    enum { NEAR_ROWS = 48, FAR_ROWS = 320 };
#pragma unroll
    for (uint line = 0; line < LANES * row_bytes; line += CACHE_LINE) {
        ask_for(at, NEAR_ROWS * row_bytes + line, true);
        ask_for(at, FAR_ROWS * row_bytes + line, false);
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

/* Gives the bits that the general way would, and returns the row at which that is needed: for a
 * vector that is not whole, not finite or deferred, or when the line is full. */
INLINE uint refit_plain(const pass_t *pass, const input_t *in, uint row, uint end, uint model_count,
                        bool defers, bool wide, bool offset, block_sums_t *block)
{
    uint begin = row;
    for (; row + LANES <= end && !is_full(block); row += LANES) {
        matchv m = {
            plain_points(in->source, in->span.source, &in->frame.source, row, wide, offset),
            plain_points(in->target, in->span.target, &in->frame.target, row, wide, offset)};
        fitv f;
        fit_to_nearest(&pass->models, model_count, &m, offset, &f);
        if (any_lane(defers ? !keeps_its_side(pass, &f) : as_uintv(f.r2) > as_uint(FLT_MAX)))
            break;
        if (defers)
            pass->marks[row / LANES] = false;
        take_plain(model_count, &f, f.r2 <= 4, block);
        if (pass->writes) {
            read_ahead(pass->labels + row, sizeof(int));
            storev(f.r2 <= pass->label_limit ? f.model : (intv)-1, pass->labels + row);
        }
    }
    block->finite += (float)(row - begin) / LANES;
    return row;
}

/* Each case gets a loop of its own, without the others' branches. */
INLINE uint refit_either_plain(const pass_t *pass, const input_t *in, uint row, uint end, bool wide,
                               bool offset, block_sums_t *block)
{
    if (pass->models.count > 1)
        return refit_plain(pass, in, row, end, pass->models.count, false, wide, true, block);
    if (pass->gathers & PASS_DEFER)
        return offset ? refit_plain(pass, in, row, end, 1, true, wide, true, block)
                      : refit_plain(pass, in, row, end, 1, true, wide, false, block);
    return offset ? refit_plain(pass, in, row, end, 1, false, wide, true, block)
                  : refit_plain(pass, in, row, end, 1, false, wide, false, block);
}

INLINE bool is_plain(const pass_t *pass, const input_t *in)
{
    return !has_weights(&in->frame) && in->frame.direction_length == 0 &&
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
