/* The angle vote about one match, for the anchors and for scans: the match fixes an axis on each
 * side, and each other match votes for the angle about it in the team's own histogram. */

/* Bins of the diamond angle y / (|x| + |y|), which needs no arctangent: 4 to 7 degrees each. */
enum { SPIN_BINS = 64 };

/* The vote of a match of weight 1. One of over sixteen times that is cut, so that sums fit. */
#define BIN_UNIT 16.0f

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

/* The fullest window of two bins in a histogram that begins at `first` and wraps, with `background`
 * less the mean of the windows beside it.  */
INLINE window_t fullest_window(local team_t *team, uint first, uint count, bool background)
{
    team_sync();
    if (member_row() < 8)
        storev(loadv(team->bins + first + member_row()), team->bins + first + count + member_row());
    team_sync();
    uintv best = 0;
    for (uint bin = member_row(); bin < count; bin += STEP) {
        local const uint *at = team->bins + first + bin;
        uintv votes = loadv(at + 3) + loadv(at + 4);
        if (background)
            votes -= min(votes, (loadv(at) + loadv(at + 1) + loadv(at + 6) + loadv(at + 7)) / 2);
        best = max(best, min(votes, (uintv)0xffffff) * TEAM_BINS + bin + as_uintv(LANE_NUMBERS));
    }
    uint most = team_max(team, best);
    window_t window = {(most % TEAM_BINS + 3) % count, (most >> 8) * (1 / BIN_UNIT)};
    return window;
}

/* A vector at right angles to the unit vector n, of length 1. */
INLINE float3 normal_to(float3 n)
{
    float sign = n.z < 0 ? -1 : 1, a = -1 / (sign + n.z);
    return (float3)(1 + sign * n.x * n.x * a, sign * n.x * n.y * a, -sign * n.x);
}

/* A rotation that takes one axis to the other, and the two planes across them. */
typedef struct {
    float4 turn;
    float3 axis, across[2], turned[2];
} swing_t;

INLINE swing_t swing_about(float3 axis)
{
    swing_t s = {(float4)(0, 0, 0, 1), axis, {normal_to(axis)}};
    s.across[1] = cross(axis, s.across[0]);
    s.turned[0] = s.across[0], s.turned[1] = s.across[1];
    return s;
}

/* The half turn about the bisector of two unit vectors, or about any normal if they are opposite.
 */
INLINE swing_t swing_between(float3 from, float3 to)
{
    swing_t s = swing_about(from);
    float3 middle = from + to;
    middle = dot(middle, middle) > 1e-6f ? middle * (1 / length(middle)) : s.across[0];
    s.axis = to, s.turn = (float4)(middle, 0);
    for (uint k = 0; k < 2; k++)
        s.turned[k] = 2 * dot(middle, s.across[k]) * middle - s.across[k];
    return s;
}

/* The cosine and the sine of the angle that is left from one vector to the other, each times both
 * their distances from the axis. */
INLINE void turn_of(const swing_t *s, pointv from, pointv to, floatv *x, floatv *y)
{
    floatv a = inner(from, every_lane(s->across[0])), b = inner(from, every_lane(s->across[1]));
    floatv c = inner(to, every_lane(s->turned[0])), d = inner(to, every_lane(s->turned[1]));
    *x = a * c + b * d, *y = a * d - b * c;
}

/* From 0 at -90 degrees. */
INLINE uintv spin_bin(floatv x, floatv y)
{
    floatv t = y / (fabs(x) + fabs(y) + FLT_MIN), quarters = x < 0 ? 3 - t : 1 + t;
    return as_uintv(to_intv(quarters * (SPIN_BINS / 4.0f))) % SPIN_BINS;
}

/* The rotation in the middle of a window, as a quaternion of any length. */
INLINE float4 spun(const swing_t *s, window_t window)
{
    float quarters = (window.bin + 1) * (4.0f / SPIN_BINS),
          y = quarters < 2 ? quarters - 1 : 3 - quarters;
    float x = quarters < 2 ? 1 - fabs(y) : fabs(y) - 1, size = sqrt(x * x + y * y);
    float4 spin = x > 0 ? (float4)(s->axis * y, size + x) : (float4)(s->axis * (size - x), y);
    return quaternion_product(spin, s->turn);
}
