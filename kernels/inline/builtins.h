/* What a driver would supply, for the inline device: the built-ins that the kernels call. Only
 * build-aux/inline-kernels reads this file. */
#include <opencl-c-base.h>

#pragma OPENCL EXTENSION cl_khr_fp64 : enable

#define READS_DOUBLES

#define BUILT_IN static inline __attribute__((always_inline, overloadable, unused))

#define LANEWISE(type, lanes, value)                                                               \
    type out;                                                                                      \
    _Pragma("unroll") for (int i = 0; i < (lanes); i++) out[i] = (value);                          \
    return out

/* The kernels never rely on what fmin() and fmax() make of a NaN second argument. */
#define ORDER(type, least, most)                                                                   \
    BUILT_IN type least(type a, type b)                                                            \
    {                                                                                              \
        return a < b ? a : b;                                                                      \
    }                                                                                              \
    BUILT_IN type most(type a, type b)                                                             \
    {                                                                                              \
        return a > b ? a : b;                                                                      \
    }

#define WIDTH(lanes)                                                                               \
    ORDER(uint##lanes, min, max)                                                                   \
    BUILT_IN float##lanes sqrt(float##lanes v)                                                     \
    {                                                                                              \
        LANEWISE(float##lanes, lanes, __builtin_sqrtf(v[i]));                                      \
    }                                                                                              \
    BUILT_IN float##lanes fabs(float##lanes v)                                                     \
    {                                                                                              \
        return as_float##lanes(as_int##lanes(v) & INT_MAX);                                        \
    }

WIDTH(4)
WIDTH(8)
WIDTH(16)
ORDER(int, min, max)
ORDER(uint, min, max)
ORDER(float, fmin, fmax)
ORDER(float3, fmin, fmax)

#define convert_float3(v) __builtin_convertvector(v, float3)
#define convert_float8(v) __builtin_convertvector(v, float8)
#define convert_float16(v) __builtin_convertvector(v, float16)
#define convert_long8(v) __builtin_convertvector(v, long8)
#define convert_long16(v) __builtin_convertvector(v, long16)
#define convert_uint16(v) __builtin_convertvector(v, uint16)
#define convert_int3(v) __builtin_convertvector(v, int3)
#define convert_int8(v) __builtin_convertvector(v, int8)
#define convert_int16(v) __builtin_convertvector(v, int16)

BUILT_IN float sqrt(float x)
{
    return __builtin_sqrtf(x);
}
BUILT_IN float fabs(float x)
{
    return __builtin_fabsf(x);
}

BUILT_IN float sin(float x)
{
    return __builtin_sinf(x);
}
BUILT_IN float cos(float x)
{
    return __builtin_cosf(x);
}
BUILT_IN uint popcount(uint x)
{
    return __builtin_popcount(x);
}
BUILT_IN ulong popcount(ulong x)
{
    return __builtin_popcountl(x);
}
/* Teams may run on several threads. As in OpenCL, these order nothing else. */
BUILT_IN void atomic_add(global uint *p, uint x)
{
    __atomic_fetch_add(p, x, __ATOMIC_RELAXED);
}
BUILT_IN uint atomic_inc(global uint *p)
{
    return __atomic_fetch_add(p, 1, __ATOMIC_RELAXED);
}
BUILT_IN void atomic_xchg(global uint *p, uint x)
{
    __atomic_store_n(p, x, __ATOMIC_RELAXED);
}
BUILT_IN uint atomic_max(global uint *p, uint x)
{
    return __atomic_fetch_max(p, x, __ATOMIC_RELAXED);
}
BUILT_IN uint atomic_or(global uint *p, uint x)
{
    return __atomic_fetch_or(p, x, __ATOMIC_RELAXED);
}
BUILT_IN uint atomic_cmpxchg(global uint *p, uint expected, uint x)
{
    __atomic_compare_exchange_n(p, &expected, x, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return expected;
}
BUILT_IN float3 fabs(float3 v)
{
    return as_float3(as_int3(v) & INT_MAX);
}
BUILT_IN uint3 abs(int3 v)
{
    return as_uint3(v < 0 ? -v : v);
}
BUILT_IN int any(int3 v)
{
    return (v.x | v.y | v.z) < 0;
}
BUILT_IN int all(int3 v)
{
    return (v.x & v.y & v.z) < 0;
}
BUILT_IN float dot(float3 a, float3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
BUILT_IN float dot(float4 a, float4 b)
{
    return (a.x * b.x + a.y * b.y) + (a.z * b.z + a.w * b.w);
}
BUILT_IN float length(float3 v)
{
    return sqrt(dot(v, v));
}
BUILT_IN float3 cross(float3 a, float3 b)
{
    return a.yzx * b.zxy - a.zxy * b.yzx;
}
