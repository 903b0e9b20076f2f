/* The angle vote about an anchor. With one point held fixed, a true match fixes two degrees of a
 * rotation. The rows that keep their distance from it then vote for the angle about it. */

/* Bins of the diamond angle y / (|x| + |y|), which needs no arctangent: 4 to 7 degrees each. */
enum { SPIN_BINS = 64 };

/* Nearer to the axis than this, a match has no angle to speak of. */
#define MIN_RADIUS 1.0f

/* The vote of a match of weight 1. One of over sixteen times that is cut, so that sums fit. */
#define BIN_UNIT 16.0f

INLINE uintv bin_votes(const matchv *m)
{
    floatv votes = influence(m) * BIN_UNIT + 0.5f;
    return as_uintv(to_intv(votes < 1 ? (floatv)1 : votes < 256 ? votes : (floatv)256));
}

INLINE void clear_bins(local team_t *team, uint count)
{
    team_sync();
    for (uint bin = member_row(); bin < count; bin += STEP)
        storev((uintv)0, team->bins + bin);
    team_sync();
}

typedef struct {
    uint bin; /* the first of two */
    float mass;
} window_t;

/* The fullest window of two bins in a histogram that wraps, with `background` less the mean of
 * the windows beside it.  */
INLINE window_t fullest_window(local team_t *team, uint count, bool background)
{
    team_sync();
    if (member_row() < 8)
        storev(loadv(team->bins + member_row()), team->bins + count + member_row());
    team_sync();
    uintv best = 0;
    for (uint bin = member_row(); bin < count; bin += STEP) {
        local const uint *at = team->bins + bin;
        uintv votes = loadv(at + 3) + loadv(at + 4);
        if (background)
            votes -= min(votes, (loadv(at) + loadv(at + 1) + loadv(at + 6) + loadv(at + 7)) / 2);
        best = max(best, min(votes, (uintv)0xffffff) * TEAM_BINS + bin + as_uintv(LANE_NUMBERS));
    }
    uint most = team_max(team, best);
    window_t window = {(most % TEAM_BINS + 3) % count, (most >> 8) * (1 / BIN_UNIT)};
    return window;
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

/* A vector at right angles to the unit vector n, of length 1. */
INLINE float3 normal_to(float3 n)
{
    float sign = n.z < 0 ? -1 : 1, a = -1 / (sign + n.z);
    return (float3)(1 + sign * n.x * n.x * a, sign * n.x * n.y * a, -sign * n.x);
}

/* A rotation that takes the anchor's source to its target, and the two planes across them. */
typedef struct {
    float4 turn;
    float3 axis, across[2], turned[2];
} swing_t;

INLINE swing_t swing_of(const hinge_t *h, kind_t kind)
{
    float3 from = kind.has_axis ? to_float3(kind.axis) : h->from * (1 / length(h->from));
    swing_t s = {(float4)(0, 0, 0, 1), from, {normal_to(from)}};
    s.across[1] = cross(from, s.across[0]);
    s.turned[0] = s.across[0], s.turned[1] = s.across[1];
    if (kind.has_axis)
        return s;
    /* The half turn about their bisector, or about any normal if they are opposite. */
    s.axis = h->to * (1 / length(h->to));
    float3 middle = from + s.axis;
    middle = dot(middle, middle) > 1e-6f ? middle * (1 / length(middle)) : s.across[0];
    s.turn = (float4)(middle, 0);
    for (uint k = 0; k < 2; k++)
        s.turned[k] = 2 * dot(middle, s.across[k]) * middle - s.across[k];
    return s;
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

        floatv a = inner(from, every_lane(s.across[0])), b = inner(from, every_lane(s.across[1]));
        floatv c = inner(to, every_lane(s.turned[0])), d = inner(to, every_lane(s.turned[1]));
        floatv x = a * c + b * d, y = a * d - b * c, size = fabs(x) + fabs(y);
        /* From 0 at -90 degrees to 4 a whole turn later. */
        floatv t = y / (size + FLT_MIN), quarters = x < 0 ? 3 - t : 1 + t;
        intv has_angle = size > MIN_RADIUS * MIN_RADIUS;
        on_axis += where(!has_angle, influence(&m));
        team_vote(team, (m.weight > 0) & has_angle,
                  as_uintv(to_intv(quarters * (SPIN_BINS / 4.0f))) % SPIN_BINS, bin_votes(&m));
    }
    window_t window = fullest_window(team, SPIN_BINS, false);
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
    float quarters = (window.bin + 1) * (4.0f / SPIN_BINS),
          y = quarters < 2 ? quarters - 1 : 3 - quarters;
    float x = quarters < 2 ? 1 - fabs(y) : fabs(y) - 1, size = sqrt(x * x + y * y);
    float4 spin = x > 0 ? (float4)(s.axis * y, size + x) : (float4)(s.axis * (size - x), y);
    candidate_t c = {.scale = h->scale, .spread = WINDOW_SPREAD};
    if (!kind.has_axis || kind.most_scale > 0)
        c.spread += TILT_SPREAD / length(h->to);
    set_pose(&c, quaternion_product(spin, s.turn), h->pivot, h->image);
    return c;
}
