/* The angle vote about an anchor. With one point held fixed, a true match fixes two degrees of a
 * rotation. The rows that keep their distance from it then vote for the angle about it. */

/* Nearer to the axis than this, a match has no angle to speak of. */
#define MIN_RADIUS 1.0f

INLINE uintv bin_votes(const matchv *m)
{
    floatv votes = influence(m) * BIN_UNIT + 0.5f;
    return as_uintv(to_intv(votes < 1 ? (floatv)1 : votes < 256 ? votes : (floatv)256));
}

/* The point that is held fixed, and the anchor as seen from it. `from` is scaled. */
typedef struct {
    float3 pivot, image, from, to;
    float scale;
    float tolerance; /* squared, of two lengths that should agree */
    float slack;     /* what that gains with a row's squared length, where the scale is a guess */
} hinge_t;

INLINE pointv hinged_source(const hinge_t *h, const matchv *m)
{
    return times(minus(m->source, every_lane(h->pivot)), h->scale);
}

INLINE intv keeps_distance(const hinge_t *h, kind_t kind, const matchv *m)
{
    if (kind.most_scale == 0 && !kind.has_axis)
        return lengths_agree(squared(minus(m->source, every_lane(h->pivot + h->scale * h->from))),
                             squared(minus(m->target, every_lane(h->image + h->to))), h->tolerance);
    pointv from = hinged_source(h, m), to = minus(m->target, every_lane(h->image));
    floatv tolerance = h->tolerance;
    intv keep = lanes_below(0, LANES);
    if (kind.most_scale > 0) {
        tolerance += h->slack * squared(to);
        keep = lengths_agree(squared(from), squared(to), tolerance);
    }
    if (kind.has_axis) {
        floatv rise = inner(minus(from, to), every_lane(to_float3(kind.axis)));
        return keep & (rise * rise <= tolerance);
    }
    return keep & lengths_agree(squared(minus(from, every_lane(h->from))),
                                squared(minus(to, every_lane(h->to))), tolerance);
}

/* The rows that pass an anchor's screen. No pose through the anchor has more than their mass. A CPU
 * lists them, since most of its lanes would otherwise idle through the vote. */
typedef struct {
    float mass, read; /* the second is the share of the rows that the list had room for */
    uint count;
    uint rows[SHAPE_CPU ? SURVIVORS + 2 * LANES : 1];
} sifted_t;

INLINE void sift(local team_t *team, pool_t rows, const hinge_t *h, kind_t kind, sifted_t *sifted)
{
    floatv mass = 0;
    uint row = member_row(), count = 0;
    for (; row < rows.count && count < SURVIVORS; row += STEP) {
        matchv m = rough_rows(rows, row);
        intv keep = (m.weight > 0) & keeps_distance(h, kind, &m);
        mass += where(keep, influence(&m));
#if SHAPE_CPU
        uint bits = lane_bits(keep);
        storev(as_uintv(squeeze(as_floatv((int)row + LANE_NUMBERS), bits)), sifted->rows + count);
        count += popcount(bits);
#endif
    }
    sifted->read = row < rows.count ? (float)row / rows.count : 1;
    sifted->count = SHAPE_CPU ? count : rows.count;
    sifted->mass = team_sum(team, mass) / sifted->read;
}

/* The sifted rows from `first` on. Other lanes have no weight. */
INLINE matchv sifted_rows(pool_t rows, const hinge_t *h, kind_t kind, const sifted_t *sifted,
                          uint first)
{
#if SHAPE_CPU
    intv real = lanes_below(first, sifted->count);
    matchv m = pool_rows_at(rows, real ? loadv(sifted->rows + first) : (uintv)0);
#else
    matchv m = pool_rows(rows, first);
    intv real = keeps_distance(h, kind, &m);
#endif
    m.weight = where(real, m.weight);
    return m;
}

INLINE swing_t swing_of(const hinge_t *h, kind_t kind)
{
    if (kind.has_axis)
        return swing_about(to_float3(kind.axis));
    return swing_between(h->from * (1 / length(h->from)), h->to * (1 / length(h->to)));
}

INLINE window_t vote_about(local team_t *team, pool_t rows, const hinge_t *h, kind_t kind,
                           const sifted_t *sifted)
{
    swing_t s = swing_of(h, kind);
    floatv on_axis = 0; /* these agree with every angle */
    clear_bins(team, SPIN_BINS);
    for (uint row = member_row(); row < min(sifted->count, rows.count); row += STEP) {
        matchv m = sifted_rows(rows, h, kind, sifted, row);
        pointv from = hinged_source(h, &m), to = minus(m.target, every_lane(h->image));

        floatv x, y;
        turn_of(&s, from, to, &x, &y);
        intv has_angle = fabs(x) + fabs(y) > MIN_RADIUS * MIN_RADIUS;
        on_axis += where(!has_angle, influence(&m));
        team_vote(team, (m.weight > 0) & has_angle, spin_bin(x, y), bin_votes(&m));
    }
    window_t window = fullest_window(team, 0, SPIN_BINS, false);
    window.mass = (window.mass + team_sum(team, on_axis)) / sifted->read;
    return window;
}

/* Over half the widest window, and the tilt that noise gives the axis of an anchor at the
 * distance 1. */
#define WINDOW_SPREAD 0.14f
#define TILT_SPREAD 0.7f

/* The pose in the middle of a window. */
INLINE candidate_t spun_pose(const hinge_t *h, kind_t kind, window_t window)
{
    swing_t s = swing_of(h, kind);
    candidate_t c = {.scale = h->scale, .spread = WINDOW_SPREAD};
    if (!kind.has_axis || kind.most_scale > 0)
        c.spread += TILT_SPREAD / length(h->to);
    set_pose(&c, spun(&s, window), h->pivot, h->image);
    return c;
}
