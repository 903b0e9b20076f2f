/* Points, one in each lane, and the motions that move them. */

typedef struct {
    floatv x, y, z;
} pointv;

typedef struct {
    pointv source, target;
    floatv weight; /* the caller's; 0 in a lane that holds no match */
    floatv clump;  /* see clump.cl */
} matchv;

INLINE pointv point(floatv x, floatv y, floatv z)
{
    pointv p = {x, y, z};
    return p;
}

INLINE pointv every_lane(float3 p)
{
    return point(p.x, p.y, p.z);
}

INLINE float3 to_float3(const float *p)
{
    return (float3)(p[0], p[1], p[2]);
}

INLINE pointv plus(pointv a, pointv b)
{
    return point(a.x + b.x, a.y + b.y, a.z + b.z);
}

INLINE pointv minus(pointv a, pointv b)
{
    return point(a.x - b.x, a.y - b.y, a.z - b.z);
}

INLINE pointv times(pointv a, floatv factor)
{
    return point(a.x * factor, a.y * factor, a.z * factor);
}

INLINE pointv point_where(intv mask, pointv a)
{
    return point(where(mask, a.x), where(mask, a.y), where(mask, a.z));
}

INLINE pointv either(intv mask, pointv a, pointv b)
{
    return point(mask ? a.x : b.x, mask ? a.y : b.y, mask ? a.z : b.z);
}

INLINE floatv inner(pointv a, pointv b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE pointv outer(pointv a, pointv b)
{
    return point(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

INLINE floatv squared(pointv a)
{
    return inner(a, a);
}

INLINE floatv norm(pointv a)
{
    return sqrt(squared(a));
}

/* The zero vector stays zero. */
INLINE pointv direction(pointv a)
{
    return times(a, 1 / sqrt(squared(a) + 1e-30f));
}

/* The length screen, on squared lengths: a rotation keeps lengths. It needs no root, since
 * a - b = (a^2 - b^2) / (a + b), and (a + b)^2 is all but 2 (a^2 + b^2) where they agree. */
INLINE intv lengths_agree(floatv a2, floatv b2, floatv squared_tolerance)
{
    return (a2 - b2) * (a2 - b2) <= 2 * squared_tolerance * (a2 + b2);
}

/* 1 / sqrt(x) within 4 %, from the bits of x. */
INLINE floatv rough_rsqrt(floatv x)
{
    return as_floatv(0x5f376000 - (as_uintv(x) >> 1));
}

/* Within 0.2 %, and never too large. A vector's root and quotient take ten times as long. */
INLINE floatv quick_rsqrt(floatv x)
{
    floatv y = rough_rsqrt(x);
    return y * (1.5f - 0.5f * x * y * y);
}

INLINE pointv rotated(const float *r, pointv p)
{
    return point(r[0] * p.x + r[1] * p.y + r[2] * p.z, r[3] * p.x + r[4] * p.y + r[5] * p.z,
                 r[6] * p.x + r[7] * p.y + r[8] * p.z);
}

/* p = scale R (source - pivot) */
INLINE pointv lever(const motion_t *m, pointv source)
{
    return rotated(m->rotation, minus(source, every_lane(to_float3(m->pivot))));
}

/* r = target - image - p */
INLINE pointv residual(const motion_t *m, pointv p, pointv target)
{
    return minus(minus(target, every_lane(to_float3(m->image))), p);
}

INLINE floatv squared_residual(const motion_t *m, pointv source, pointv target)
{
    return squared(residual(m, lever(m, source), target));
}

INLINE float4 quaternion_of(const candidate_t *c)
{
    return (float4)(to_float3(c->quaternion), c->quaternion[3]);
}

INLINE float4 quaternion_product(float4 a, float4 b)
{
    return (float4)(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

INLINE float3 quaternion_rotate(float4 q, float3 p)
{
    return p + 2 * cross(q.xyz, cross(q.xyz, p) + q.w * p);
}

INLINE float4 quaternion_inverse(float4 q)
{
    return (float4)(-q.xyz, q.w);
}

INLINE void from_float3(float3 p, float *out)
{
    out[0] = p.x;
    out[1] = p.y;
    out[2] = p.z;
}

INLINE void set_pose(candidate_t *c, float4 q, float3 pivot, float3 image)
{
    q *= 1 / sqrt(dot(q, q));
    from_float3(q.xyz, c->quaternion);
    c->quaternion[3] = q.w;
    from_float3(pivot, c->pivot);
    from_float3(image, c->image);
}

/* A rotation about the origin that is yet to be polished. */
INLINE candidate_t rough_rotation(float4 q, float spread, bool empty)
{
    candidate_t c = {.scale = 1, .spread = spread, .score = empty ? -1 : 0};
    set_pose(&c, q, 0, 0);
    return c;
}

/* Rodrigues' formula, with the quaternion (axis sin(angle / 2), cos(angle / 2)). */
INLINE motion_t motion_of(const candidate_t *c)
{
    float4 q = quaternion_of(c);
    motion_t m = {
        {1 - 2 * (q.y * q.y + q.z * q.z), 2 * (q.x * q.y - q.z * q.w), 2 * (q.x * q.z + q.y * q.w),
         2 * (q.x * q.y + q.z * q.w), 1 - 2 * (q.x * q.x + q.z * q.z), 2 * (q.y * q.z - q.x * q.w),
         2 * (q.x * q.z - q.y * q.w), 2 * (q.y * q.z + q.x * q.w), 1 - 2 * (q.x * q.x + q.y * q.y)},
        {c->pivot[0], c->pivot[1], c->pivot[2]},
        {c->image[0], c->image[1], c->image[2]}};
#pragma unroll
    for (uint k = 0; k < 9; k++)
        m.rotation[k] *= c->scale;
    return m;
}

/* A symmetric matrix: its diagonal, and the entries xy, xz and yz. */
typedef struct {
    float3 diagonal, off;
} symmetric_t;

INLINE symmetric_t to_symmetric(const float *six)
{
    symmetric_t m = {to_float3(six), to_float3(six + 3)};
    return m;
}

INLINE float trace(symmetric_t m)
{
    return m.diagonal.x + m.diagonal.y + m.diagonal.z;
}

INLINE float3 symmetric_times(symmetric_t m, float3 v)
{
    return m.diagonal * v + m.off.xxy * v.yxx + m.off.yzz * v.zzy;
}

/* Adds w p p' to six sums. */
INLINE void add_moment(floatv *six, pointv p, floatv w)
{
    pointv wp = times(p, w);
    six[0] += wp.x * p.x;
    six[1] += wp.y * p.y;
    six[2] += wp.z * p.z;
    six[3] += wp.x * p.y;
    six[4] += wp.x * p.z;
    six[5] += wp.y * p.z;
}

INLINE void add_point(floatv *three, pointv p, floatv w)
{
    three[0] += w * p.x;
    three[1] += w * p.y;
    three[2] += w * p.z;
}

/* Adds a point to those sums of shared.h that do not depend on its residual. */
INLINE void add_to_moments(floatv *sums, pointv p, floatv w, bool rigid)
{
    sums[SUM_WEIGHT] += w;
    add_moment(sums + SUM_MOMENT, p, w);
    if (rigid)
        add_point(sums + SUM_POINT, p, w);
}

/* The mean of the fit's points, and their second moment about it. */
INLINE symmetric_t central_moment(const float *sums, float3 *mean)
{
    float share = 1 / (sums[SUM_WEIGHT] + 1e-30f);
    symmetric_t m = to_symmetric(sums + SUM_MOMENT);
    *mean = to_float3(sums + SUM_POINT) * share;
    m.diagonal = m.diagonal * share - *mean * *mean;
    m.off = m.off * share - (*mean).xxy * (*mean).yzz;
    return m;
}

/* The RMS distance between the places where a and b put b's inliers. */
INLINE float displacement(const candidate_t *a, const candidate_t *b)
{
    float4 q = quaternion_of(a);
    float3 shift = a->scale * quaternion_rotate(q, to_float3(b->pivot) - to_float3(a->pivot)) +
                   to_float3(a->image) - to_float3(b->image);
    float3 v = quaternion_product(q, quaternion_inverse(quaternion_of(b))).xyz;
    symmetric_t m = to_symmetric(b->moment);
    float turned = 4 * (trace(m) * dot(v, v) - dot(v, symmetric_times(m, v)));
    float ratio = a->scale / b->scale;
    return sqrt(dot(shift, shift) +
                fmax(ratio * turned + (ratio - 1) * (ratio - 1) * trace(m), 0.0f));
}

/* The RMS distance of a candidate's inliers from its pivot. */
INLINE float extent_of(const candidate_t *c)
{
    return sqrt(fmax(trace(to_symmetric(c->moment)), 0.0f));
}
