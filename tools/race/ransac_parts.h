/* What the two RANSACs share. */
#ifndef AORESP_RACE_RANSAC_PARTS_H
#define AORESP_RACE_RANSAC_PARTS_H

#include <math.h>
#include <stdint.h>

static inline uint64_t next(uint64_t *state)
{
    uint64_t z = (*state += 0x9e3779b97f4a7c15u);
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

static inline float length(const float *v)
{
    return sqrtf(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

static inline void cross(const float *a, const float *b, float *c)
{
    for (int i = 0; i < 3; i++)
        c[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static inline int frame(const float *a, const float *b, float f[3][3])
{
    for (int k = 0; k < 3; k++)
        f[0][k] = a[k] + b[k];
    cross(a, b, f[1]);
    float u = length(f[0]), v = length(f[1]);
    if (u < 1e-9f || v < 1e-9f)
        return 0;
    for (int k = 0; k < 3; k++)
        f[0][k] /= u, f[1][k] /= v;
    cross(f[0], f[1], f[2]);
    return 1;
}

/* Moves r to the rotation nearest the correlation matrix m, by damped torque steps. */
static inline void nearest_rotation(const float *m, float *r)
{
    for (int step = 0; step < 60; step++) {
        float torque[3] = {0}, scale = 1e-20f, t[3], u[3];
        for (int k = 0; k < 3; k++) {
            float a[3] = {r[k], r[3 + k], r[6 + k]}, b[3] = {m[k], m[3 + k], m[6 + k]};
            cross(a, b, t);
            for (int i = 0; i < 3; i++)
                torque[i] += t[i], scale += a[i] * b[i];
        }
        for (int i = 0; i < 3; i++)
            torque[i] /= 2 * fabsf(scale);
        if (length(torque) < 1e-7f)
            return;
        float gain = 2 / (1 + length(torque) * length(torque));
        for (int k = 0; k < 3; k++) {
            cross(torque, (float[3]){r[k], r[3 + k], r[6 + k]}, t);
            cross(torque, t, u);
            for (int i = 0; i < 3; i++)
                r[3 * i + k] += gain * (t[i] + u[i]);
        }
    }
}

/* The rotation that takes a[0] and a[1] towards b[0] and b[1]. 0 if they are parallel. */
static inline int rotation_between(const float *a0, const float *a1, const float *b0,
                                   const float *b1, float *r)
{
    float from[3][3], to[3][3];
    if (!frame(a0, a1, from) || !frame(b0, b1, to))
        return 0;
    for (int k = 0; k < 9; k++)
        r[k] = to[0][k / 3] * from[0][k % 3] + to[1][k / 3] * from[1][k % 3] +
               to[2][k / 3] * from[2][k % 3];
    return 1;
}

#endif
