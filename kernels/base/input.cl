/* Reads the caller's rows, wherever they lie, into the device's frame. Nothing here reads past the
 * last row of a span. Doubles are centred and then rounded, which is all that is done in double. */

#if SHAPE_CPU && defined(READS_DOUBLES)
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define WIDE 1
#else
#define WIDE 0
#endif

INLINE bool is_wide(layout_t layout)
{
    return WIDE ? layout.wide != 0 : false;
}

typedef struct {
    global const char *source, *target;
    global const float *weights;
    span_t span;
    frame_t frame;
} input_t;

INLINE floatv size_of(pointv p)
{
    return fabs(p.x) + fabs(p.y) + fabs(p.z);
}

/* Has rounding to float lost what a row's doubles still hold? */
INLINE intv is_out_of_range(pointv p, bool directions)
{
    floatv size = size_of(p);
    return (size > MAX_WIDE_SIZE) | (size < (directions ? 1 / MAX_WIDE_SIZE : 0));
}

#if WIDE
INLINE doublev doubles_at(global const char *column, long stride, const uint *rows)
{
#if LANES == 16 && defined(__AVX512DQ__)
    long16 at = to_longv(as_intv(loadv(rows))) * stride;
    const void *base = (const void *)(ulong)column;
    return (double16)(as_double8(__builtin_ia32_gatherdiv8df((double8)0, base, at.lo, 0xff, 1)),
                      as_double8(__builtin_ia32_gatherdiv8df((double8)0, base, at.hi, 0xff, 1)));
#else
    doublev v;
#pragma unroll
    for (uint lane = 0; lane < LANES; lane++)
        ((double *)&v)[lane] = *(global const double *)(column + rows[lane] * stride);
    return v;
#endif
}

INLINE pointv gather_doubles(global const char *data, layout_t layout, const origin_t *origin,
                             bool directions, const uint *rows)
{
    doublev v[3];
#pragma unroll
    for (uint k = 0; k < 3; k++) {
        v[k] = doubles_at(data + layout.offset + k * layout.axis_stride, layout.row_stride, rows) -
               as_double(origin->wide_centre[k]);
    }
    pointv p = point(to_floatv(v[0]), to_floatv(v[1]), to_floatv(v[2]));
    intv lost = is_out_of_range(p, directions);
    if (!any_lane(lost))
        return p;
    doublev size =
        (v[0] < 0 ? -v[0] : v[0]) + (v[1] < 0 ? -v[1] : v[1]) + (v[2] < 0 ? -v[2] : v[2]);
    pointv cut =
        times(point(to_floatv(v[0] / size), to_floatv(v[1] / size), to_floatv(v[2] / size)),
              MAX_WIDE_SIZE);
    return either(lost, cut, p);
}
#endif

/* Any rows in any layout. */
INLINE pointv gather_points(global const char *data, layout_t layout, const origin_t *origin,
                            bool directions, const uint *rows)
{
#if WIDE
    if (layout.wide)
        return gather_doubles(data, layout, origin, directions, rows);
#endif
    float v[3][LANES];
#pragma unroll
    for (uint lane = 0; lane < LANES; lane++) {
        global const char *at = data + layout.offset + rows[lane] * layout.row_stride;
#pragma unroll
        for (uint k = 0; k < 3; k++)
            v[k][lane] = *(global const float *)(at + k * layout.axis_stride);
    }
    return point(loadv(v[0]), loadv(v[1]), loadv(v[2]));
}

INLINE long number_size(layout_t layout)
{
    return is_wide(layout) ? 8 : 4;
}

/* Do the rows of a layout lie `numbers` apart, each with its coordinates side by side? */
INLINE bool has_rows_of(layout_t layout, long numbers)
{
    return layout.axis_stride == number_size(layout) &&
           layout.row_stride == numbers * number_size(layout);
}

#if SHAPE_CPU
/* Vector `index` of the numbers from `at` on. They are coordinate `first`, and each is `step`
 * coordinates on from the one before. */
INLINE floatv numbers_at(global const char *at, uint index, layout_t layout, const origin_t *origin,
                         int first, int step)
{
#if WIDE
    typedef struct __attribute__((packed)) {
        doublev numbers;
    } wide_t;
    if (layout.wide) {
        longv k = to_longv((first + step * ((int)index * LANES + LANE_NUMBERS)) % 3);
        doublev centre = k == 0   ? (doublev)as_double(origin->wide_centre[0])
                         : k == 1 ? (doublev)as_double(origin->wide_centre[1])
                                  : (doublev)as_double(origin->wide_centre[2]);
        return to_floatv(((global const wide_t *)at)[index].numbers - centre);
    }
#endif
    return loadv((global const float *)at + (size_t)index * LANES);
}

/* LANES rows of three numbers, from vector `index` on. */
INLINE pointv triples_at(global const char *at, uint index, layout_t layout, const origin_t *origin)
{
    floatv a = numbers_at(at, index, layout, origin, 0, 1),
           b = numbers_at(at, index + 1, layout, origin, 0, 1),
           c = numbers_at(at, index + 2, layout, origin, 0, 1);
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
}

/* Reads LANES rows from `row` on a vector at a time, if the layout is N x 3, N x 6 or 3 x N. */
INLINE bool vector_points(global const char *data, layout_t layout, const origin_t *origin,
                          uint row, uint count, pointv *p)
{
    global const char *at = data + layout.offset + row * layout.row_stride;
    if (has_rows_of(layout, 3)) {
        *p = triples_at(at, 0, layout, origin);
    } else if (has_rows_of(layout, 6) && row + LANES < count) {
        pointv a = triples_at(at, 0, layout, origin), b = triples_at(at, 3, layout, origin);
        *p = point((floatv)(a.x.even, b.x.even), (floatv)(a.y.even, b.y.even),
                   (floatv)(a.z.even, b.z.even));
    } else if (layout.row_stride == number_size(layout)) {
        *p = point(numbers_at(at, 0, layout, origin, 0, 0),
                   numbers_at(at + layout.axis_stride, 0, layout, origin, 1, 0),
                   numbers_at(at + 2 * layout.axis_stride, 0, layout, origin, 2, 0));
    } else {
        return false;
    }
    return true;
}
#endif

/* Up to LANES rows from `row` on. Lanes from `count` on repeat the last row. */
INLINE pointv run_of_points(global const char *data, layout_t layout, const origin_t *origin,
                            bool directions, uint row, uint count)
{
#if SHAPE_CPU
    pointv p;
    if (row + LANES <= count && vector_points(data, layout, origin, row, count, &p) &&
        !(is_wide(layout) && any_lane(is_out_of_range(p, directions))))
        return p;
#endif
    uint rows[LANES];
    for (uint lane = 0; lane < LANES; lane++)
        rows[lane] = min(row + lane, count - 1);
    return gather_points(data, layout, origin, directions, rows);
}

INLINE pointv scaled_and_shifted(pointv p, const origin_t *origin)
{
    return point(p.x * origin->scale - origin->shift[0], p.y * origin->scale - origin->shift[1],
                 p.z * origin->scale - origin->shift[2]);
}

INLINE pointv into_frame(pointv p, const origin_t *origin, const frame_t *frame)
{
    p = scaled_and_shifted(minus(p, every_lane(to_float3(origin->centre))), origin);
    if (frame->direction_length > 0) {
        /* First to about 1, so that no square overflows. A zero row becomes NaN and is skipped. */
        p = times(p, 1 / size_of(p));
        p = times(p, frame->direction_length / norm(p));
    }
    return p;
}

INLINE bool has_weights(const frame_t *frame)
{
    return frame->weight_scale + frame->sigma > 0;
}

INLINE matchv framed_match(const input_t *in, pointv source, pointv target, const uint *rows)
{
    matchv m = {into_frame(source, &in->frame.source, &in->frame),
                into_frame(target, &in->frame.target, &in->frame), 1, 1};
    if (has_weights(&in->frame)) {
        float weights[LANES];
        for (uint lane = 0; lane < LANES; lane++)
            weights[lane] = in->weights[in->span.weight_offset + rows[lane]];
        floatv given = loadv(weights), weight = given * in->frame.weight_scale;
        if (in->frame.sigma > 0) {
            weight = (in->frame.sigma / given) * (in->frame.sigma / given);
            weight = weight < in->frame.most_weight ? weight : (floatv)in->frame.most_weight;
        }
        m.weight = where(given > 0, weight + 1e-30f); /* one that underflows is still not zero */
    }
    return m;
}

/* By the exponent's bits, since a compiler may assume that arithmetic never meets a NaN. */
INLINE intv is_finite(const matchv *m)
{
    const uint exponent = 0x7f800000;
    pointv sum = plus(m->source, m->target);
    return (as_uintv(sum.x + sum.y + sum.z) & exponent) != exponent;
}

INLINE matchv read_rows(const input_t *in, const uint *rows)
{
    bool directions = in->frame.direction_length > 0;
    return framed_match(
        in, gather_points(in->source, in->span.source, &in->frame.source, directions, rows),
        gather_points(in->target, in->span.target, &in->frame.target, directions, rows), rows);
}

/* Up to LANES rows from `row` on. Lanes past the span repeat its last row. */
INLINE matchv read_run(const input_t *in, uint row)
{
    bool directions = in->frame.direction_length > 0;
    uint rows[LANES], count = in->span.count;
    storev(min(row + as_uintv(LANE_NUMBERS), (uintv)(count - 1)), rows);
    return framed_match(
        in, run_of_points(in->source, in->span.source, &in->frame.source, directions, row, count),
        run_of_points(in->target, in->span.target, &in->frame.target, directions, row, count),
        rows);
}
