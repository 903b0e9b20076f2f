/* Says which of the LANES sampled rows from `next` on are in the span, and where in it they are. */
INLINE intv rows_in_span(sampling_t sampling, span_t span, uint next, uint *rows)
{
    int inside[LANES];
    for (uint lane = 0; lane < LANES; lane++) {
        inside[lane] = next - span.first < span.count;
        rows[lane] = inside[lane] ? next - span.first : 0;
        next += sampling.step;
        next -= next >= sampling.total ? sampling.total : 0;
    }
    return loadv(inside) != 0;
}

/* Draws the rows of a sample that lie in one chunk of the input. A row that is not finite gets
 * weight 0. */
TEAM_KERNEL void sample(global const char *source, global const char *target,
                        global const float *weights, span_t span, frame_t frame,
                        sampling_t sampling, global float *columns, uint stride)
{
    input_t in = {source, target, weights, span, frame};
    uint begin = team_number() * SAMPLE_BLOCK, end = min(begin + SAMPLE_BLOCK, sampling.count);

    for (uint j = begin + member_row(); j < end; j += STEP) {
        uint next = (sampling.start + (ulong)j * sampling.step) % sampling.total;
        uint row = next - span.first;
        intv mine = lanes_below(0, LANES);
        matchv m;
        if (sampling.step == 1 && row < span.count && span.count - row >= LANES) {
            m = read_run(&in, row);
        } else {
            uint rows[LANES];
            mine = rows_in_span(sampling, span, next, rows);
            if (!any_lane(mine))
                continue;
            m = read_rows(&in, rows);
        }
        floatv values[POOL_COLUMNS] = {m.source.x,
                                       m.source.y,
                                       m.source.z,
                                       m.target.x,
                                       m.target.y,
                                       m.target.z,
                                       where(is_finite(&m), m.weight),
                                       m.clump};
#pragma unroll
        for (uint column = 0; column < POOL_COLUMNS; column++) {
            global float *out = columns + column * stride + j;
            storev(mine ? values[column] : loadv(out), out);
        }
    }
}
