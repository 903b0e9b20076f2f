INLINE uintv onward(sampling_t sampling, uintv row, uint step)
{
    return min(row + step, row + step - sampling.total);
}

/* The input's rows for the LANES rows of the sample from `first` on. */
INLINE uintv sampled_rows(sampling_t sampling, uint first)
{
    uint rows[LANES], row = (sampling.start + (ulong)first * sampling.step) % sampling.total;
    for (uint lane = 0; lane < LANES; lane++) {
        rows[lane] = row;
        row = min(row + sampling.step, row + sampling.step - sampling.total);
    }
    return loadv(rows);
}

/* Draws the rows of a sample that lie in one chunk of the input, from its row `first` on. A row
 * that is not finite becomes zeros. */
TEAM_KERNEL void sample(global const char *source, global const char *target,
                        global const float *weights, span_t span, frame_t frame,
                        sampling_t sampling, uint first, uint block_rows, global float *columns,
                        uint stride)
{
    input_t in = {source, target, weights, span, frame};
    uint begin = first + team_number() * block_rows, end = min(begin + block_rows, sampling.count);

    uintv next = sampled_rows(sampling, begin + member_row());
    uint leap = (ulong)STEP * sampling.step % sampling.total;
    for (uint j = begin + member_row(); j < end; j += STEP, next = onward(sampling, next, leap)) {
        intv mine = next - span.first < span.count;
        if (!any_lane(mine))
            continue;
        uint rows[LANES];
        storev(mine ? next - span.first : (uintv)0, rows);
        bool is_run =
            sampling.step == 1 && rows[LANES - 1] == rows[0] + LANES - 1 && !any_lane(!mine);
        matchv m = is_run ? read_run(&in, rows[0]) : read_rows(&in, rows);
        intv finite = is_finite(&m);
        floatv values[POOL_COLUMNS];
        columns_of(&m, values);
#pragma unroll
        for (uint column = 0; column < POOL_COLUMNS; column++) {
            global float *out = columns + column * stride + j;
            storev(mine ? where(finite, values[column]) : loadv(out), out);
        }
    }
}
