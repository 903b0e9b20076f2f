/* Reads the caller's rows, wherever they lie, into the device's frame. Nothing here reads past the
 * last row of a span. */

typedef struct {
    global const float *source, *target, *weights;
    span_t span;
    frame_t frame;
} input_t;

/* Any rows in any layout. */
INLINE pointv gather_points(global const float *data, layout_t layout, const uint *rows)
{
    float x[LANES], y[LANES], z[LANES];
    for (uint lane = 0; lane < LANES; lane++) {
        global const float *p = data + layout.offset + rows[lane] * layout.row_stride;
        x[lane] = p[0];
        y[lane] = p[layout.axis_stride];
        z[lane] = p[2 * layout.axis_stride];
    }
    return point(loadv(x), loadv(y), loadv(z));
}

/* LANES consecutive rows of three floats. */
INLINE pointv packed_points(global const float *p)
{
#if SHAPE_CPU
    /* Not vload: PoCL builds that from single floats, and the shuffles then fall apart. */
    typedef floatv __attribute__((aligned(4))) unaligned;
    global const unaligned *vectors = (global const unaligned *)p;
    floatv a = vectors[0], b = vectors[1], c = vectors[2];
#if LANES == 16
    return point((float16)(a.s0369, a.scf, b.s258b, b.se, c.s147a, c.sd),
                 (float16)(a.s147a, a.sd, b.s0369, b.scf, c.s258b, c.se),
                 (float16)(a.s258b, a.se, b.s147a, b.sd, c.s0369, c.scf));
#else
    /* Each coordinate has a different lane in a, b and c, so two blends and one shuffle do it. */
    const int8 phase = LANE_NUMBERS % 3;
    return point((phase == 0   ? a
                  : phase == 1 ? b
                               : c)
                     .s03614725,
                 (phase == 1   ? a
                  : phase == 2 ? b
                               : c)
                     .s14725036,
                 (phase == 2   ? a
                  : phase == 0 ? b
                               : c)
                     .s25036147);
#endif
#else
    return point(p[0], p[1], p[2]);
#endif
}

INLINE pointv into_frame(pointv p, const origin_t *origin, const frame_t *frame)
{
    p = point((p.x - origin->centre[0]) * frame->scale - origin->shift[0],
              (p.y - origin->centre[1]) * frame->scale - origin->shift[1],
              (p.z - origin->centre[2]) * frame->scale - origin->shift[2]);
    if (frame->direction_length > 0) {
        /* First to about 1, so that no square overflows. A zero row becomes NaN and is skipped. */
        p = times(p, 1 / (fabs(p.x) + fabs(p.y) + fabs(p.z)));
        p = times(p, frame->direction_length / norm(p));
    }
    return p;
}

INLINE matchv framed_match(const input_t *in, pointv source, pointv target, floatv weight)
{
    matchv m = {into_frame(source, &in->frame.source, &in->frame),
                into_frame(target, &in->frame.target, &in->frame), 1, 1};
    if (in->frame.weight_scale > 0) /* a weight that underflows is still not zero */
        m.weight = where(weight > 0, weight * in->frame.weight_scale + 1e-30f);
    return m;
}

INLINE intv is_finite(const matchv *m)
{
    pointv sum = plus(m->source, m->target);
    return (sum.x + sum.y + sum.z) * 0 == 0;
}

INLINE matchv read_rows(const input_t *in, const uint *rows)
{
    float weights[LANES] = {0};
    if (in->frame.weight_scale > 0)
        for (uint lane = 0; lane < LANES; lane++)
            weights[lane] = in->weights[in->span.weight_offset + rows[lane]];
    return framed_match(in, gather_points(in->source, in->span.source, rows),
                        gather_points(in->target, in->span.target, rows), loadv(weights));
}

INLINE bool is_packed(span_t span)
{
    return span.source.row_stride == 3 && span.source.axis_stride == 1 &&
           span.target.row_stride == 3 && span.target.axis_stride == 1;
}

/* LANES rows from `row` on, all within a span that is packed. */
INLINE matchv read_packed(const input_t *in, uint row)
{
    floatv weight =
        in->frame.weight_scale > 0 ? loadv(in->weights + in->span.weight_offset + row) : (floatv)0;
    return framed_match(in, packed_points(in->source + in->span.source.offset + 3 * (ulong)row),
                        packed_points(in->target + in->span.target.offset + 3 * (ulong)row),
                        weight);
}

/* Up to LANES rows from `row` on. Lanes from `end` on repeat the last row. */
INLINE matchv read_run(const input_t *in, uint row, uint end)
{
    uint rows[LANES];
    for (uint lane = 0; lane < LANES; lane++)
        rows[lane] = min(row + lane, end - 1);
    return read_rows(in, rows);
}
