/* Small 3 x 3 algebra, in double. */
#ifndef AORESP_ALGEBRA_H
#define AORESP_ALGEBRA_H

#include <math.h>

#include "aoresp.h"

#define PI 3.14159265358979323846

typedef struct {
    double x, y, z;
} vec3;

typedef struct {
    vec3 row[3];
} mat3;

typedef aoresp_quaternion quat;

static inline vec3 vec_of(const double *p)
{
    return (vec3){p[0], p[1], p[2]};
}

static inline vec3 vec_of_floats(const float *p)
{
    return (vec3){p[0], p[1], p[2]};
}

static inline void vec_store(vec3 v, double *out)
{
    out[0] = v.x, out[1] = v.y, out[2] = v.z;
}

static inline void vec_store_floats(vec3 v, float *out)
{
    out[0] = (float)v.x, out[1] = (float)v.y, out[2] = (float)v.z;
}

static inline vec3 vec_add(vec3 a, vec3 b)
{
    return (vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vec3 vec_sub(vec3 a, vec3 b)
{
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vec3 vec_scale(vec3 a, double factor)
{
    return (vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline double vec_dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec_cross(vec3 a, vec3 b)
{
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec_norm(vec3 a)
{
    return sqrt(vec_dot(a, a));
}

static inline vec3 vec_unit(vec3 a)
{
    return vec_scale(a, 1 / vec_norm(a));
}

/* Like vec_norm(), for a vector whose square may overflow. */
static inline double vec_length(vec3 p)
{
    double size = fabs(p.x) + fabs(p.y) + fabs(p.z);
    return size > 0 ? size * vec_norm(vec_scale(p, 1 / size)) : 0;
}

/* Like vec_unit(), for a vector whose square may overflow. */
static inline vec3 vec_direction(vec3 p)
{
    double size = fabs(p.x) + fabs(p.y) + fabs(p.z);
    return vec_unit((vec3){p.x / size, p.y / size, p.z / size});
}

static inline vec3 mat_apply(mat3 m, vec3 v)
{
    return (vec3){vec_dot(m.row[0], v), vec_dot(m.row[1], v), vec_dot(m.row[2], v)};
}

static inline mat3 mat_transpose(mat3 m)
{
    const vec3 *r = m.row;
    return (mat3){{{r[0].x, r[1].x, r[2].x}, {r[0].y, r[1].y, r[2].y}, {r[0].z, r[1].z, r[2].z}}};
}

static inline mat3 mat_product(mat3 a, mat3 b)
{
    mat3 t = mat_transpose(b);
    return (mat3){{mat_apply(t, a.row[0]), mat_apply(t, a.row[1]), mat_apply(t, a.row[2])}};
}

static inline mat3 mat_scale(mat3 m, double factor)
{
    return (mat3){
        {vec_scale(m.row[0], factor), vec_scale(m.row[1], factor), vec_scale(m.row[2], factor)}};
}

static inline double mat_trace(mat3 m)
{
    return m.row[0].x + m.row[1].y + m.row[2].z;
}

static inline mat3 mat_inverse(mat3 m)
{
    const vec3 *r = m.row;
    mat3 cofactors = {{vec_cross(r[1], r[2]), vec_cross(r[2], r[0]), vec_cross(r[0], r[1])}};
    return mat_scale(mat_transpose(cofactors), 1 / vec_dot(r[0], cofactors.row[0]));
}

/* Of a similarity's matrix. Negative if it mirrors. */
static inline double scale_of(mat3 m)
{
    return cbrt(vec_dot(m.row[0], vec_cross(m.row[1], m.row[2])));
}

/* [v]x, the matrix of u -> v x u. */
static inline mat3 mat_cross(vec3 v)
{
    return (mat3){{{0, -v.z, v.y}, {v.z, 0, -v.x}, {-v.y, v.x, 0}}};
}

/* a b' */
static inline mat3 mat_outer(vec3 a, vec3 b)
{
    return (mat3){{vec_scale(b, a.x), vec_scale(b, a.y), vec_scale(b, a.z)}};
}

static inline mat3 mat_add(mat3 a, mat3 b)
{
    return (mat3){
        {vec_add(a.row[0], b.row[0]), vec_add(a.row[1], b.row[1]), vec_add(a.row[2], b.row[2])}};
}

/* Of length 1, with w >= 0. */
static inline quat quat_unit(quat q)
{
    double factor = copysign(1 / sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z), q.w);
    return (quat){q.w * factor, q.x * factor, q.y * factor, q.z * factor};
}

static inline vec3 quat_vector(quat q)
{
    return (vec3){q.x, q.y, q.z};
}

static inline quat quat_product(quat a, quat b)
{
    vec3 u = quat_vector(a), v = quat_vector(b);
    vec3 part = vec_add(vec_add(vec_scale(v, a.w), vec_scale(u, b.w)), vec_cross(u, v));
    return (quat){a.w * b.w - vec_dot(u, v), part.x, part.y, part.z};
}

static inline quat quat_inverse(quat q)
{
    return (quat){q.w, -q.x, -q.y, -q.z};
}

/* Rodrigues' formula, R = I + 2 w [v]x + 2 [v]x^2, for a unit quaternion (w, v). */
static inline mat3 mat_of_quat(quat q)
{
    double w = q.w, x = q.x, y = q.y, z = q.z;
    return (mat3){{{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
                   {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
                   {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}}};
}

static inline mat3 rotation_of(const aoresp_model *model)
{
    return (mat3){
        {vec_of(model->rotation[0]), vec_of(model->rotation[1]), vec_of(model->rotation[2])}};
}

/* Unlike fmin() and fmax() these are not calls. A NaN first argument gives the second. */
static inline double lower(double a, double b)
{
    return a < b ? a : b;
}

static inline double higher(double a, double b)
{
    return a > b ? a : b;
}

static inline double clamp(double value, double low, double high)
{
    return lower(higher(value, low), high);
}

#endif
