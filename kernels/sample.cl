/* Draws the rows of a sample that lie in one chunk of the input. A row that is not finite gets
 * weight 0. */
TEAM_KERNEL void sample(global const float *source, global const float *target,
                        global const float *weights, span_t span, frame_t frame,
                        sampling_t sampling, global float *columns, uint stride)
{
    input_t in = {source, target, weights, span, frame};
    uint begin = team_number() * SAMPLE_BLOCK, end = min(begin + SAMPLE_BLOCK, sampling.count);
    for (uint j = begin + member_row(); j < end; j += STEP) {
        uint next = (sampling.start + (ulong)j * sampling.step) % sampling.total, rows[LANES];
        int in_chunk[LANES];
        for (uint lane = 0; lane < LANES; lane++) {
            in_chunk[lane] = next - span.first < span.count;
            rows[lane] = in_chunk[lane] ? next - span.first : 0;
            next += sampling.step;
            next -= next >= sampling.total ? sampling.total : 0;
        }
        intv mine = loadv(in_chunk) != 0;
        if (!any_lane(mine))
            continue;
        matchv m = read_rows(&in, rows);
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
