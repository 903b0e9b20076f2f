/* The rows that one work-item holds at a time: a vector of LANES in the CPU shape, and a single one
 * in the GPU shape. */

#define INLINE static inline __attribute__((always_inline))

#define SHAPE_CPU (LANES > 1)

#if SHAPE_CPU
#if LANES == 16
typedef float16 floatv;
typedef int16 intv;
typedef uint16 uintv;
typedef uchar16 ucharv;
#define LANE_NUMBERS ((int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
#define doublev double16
#define longv long16
#define to_longv convert_long16
#define to_floatv convert_float16
#define to_intv convert_int16
#define as_uintv as_uint16
#define as_floatv as_float16
#define as_intv as_int16
#define fold_to_8(v, op) ((v).lo op(v).hi)
#else
typedef float8 floatv;
typedef int8 intv;
typedef uint8 uintv;
typedef uchar8 ucharv;
#define LANE_NUMBERS ((int8)(0, 1, 2, 3, 4, 5, 6, 7))
#define doublev double8
#define longv long8
#define to_longv convert_long8
#define to_floatv convert_float8
#define to_intv convert_int8
#define as_uintv as_uint8
#define as_floatv as_float8
#define as_intv as_int8
#define fold_to_8(v, op) (v)
#endif

/* Not vload and vstore: PoCL moves a vector in pieces. A packed struct has no alignment. */
#define LOOSE(vector)                                                                              \
    typedef struct __attribute__((packed, may_alias)) {                                            \
        vector lanes;                                                                              \
    } loose_##vector
LOOSE(floatv);
LOOSE(intv);
LOOSE(uintv);
LOOSE(ucharv);
LOOSE(uint4);
LOOSE(uint8);

#define MOVES(number, space)                                                                       \
    INLINE __attribute__((overloadable, unused)) number##v loadv(space const number *from)         \
    {                                                                                              \
        return ((space const loose_##number##v *)from)->lanes;                                     \
    }                                                                                              \
    INLINE __attribute__((overloadable, unused)) void storev(number##v value, space number *to)    \
    {                                                                                              \
        ((space loose_##number##v *)to)->lanes = value;                                            \
    }
MOVES(float, global)
MOVES(float, private)
MOVES(int, global)
MOVES(int, private)
MOVES(uint, global)
MOVES(uint, private)
#ifndef TEAMS_ARE_CALLED /* local memory is then private */
MOVES(uint, local)
#endif

#define load_bytes(bytes)                                                                          \
    __builtin_convertvector(((global const loose_ucharv *)(bytes))->lanes, intv)
#define load_cells(count, cells) (((global const loose_uint##count *)(cells))->lanes)
#define store_4_cells(value, cells) (((global loose_uint4 *)(cells))->lanes = (value))

/* A bit for each lane of a comparison. Not any(): PoCL compiles that lane by lane. */
INLINE uint lane_bits(intv mask)
{
#if LANES == 16 && defined(__AVX512DQ__)
    return __builtin_ia32_cvtd2mask512(mask);
#elif LANES == 8 && defined(__AVX2__)
    return __builtin_ia32_movmskps256(as_float8(mask));
#else
    int8 a = fold_to_8(mask & ((intv)1 << LANE_NUMBERS), |);
    int4 b = a.lo | a.hi;
    return b.x | b.y | b.z | b.w;
#endif
}

INLINE bool any_lane(intv mask)
{
    return lane_bits(mask) != 0;
}

INLINE uint lowest_lane(uint bits)
{
    return popcount(~bits & (bits - 1));
}

/* The lanes that `bits` names, moved to the front. The others hold anything. */
INLINE floatv squeeze(floatv v, uint bits)
{
#if LANES == 16 && defined(__AVX512DQ__)
    /* The order serves every column of a row, and a shuffle takes half the time that it does. */
    return __builtin_ia32_permvarsf512(
        v, __builtin_ia32_compresssi512_mask(LANE_NUMBERS, LANE_NUMBERS, bits));
#elif LANES == 8 && defined(__AVX2__)
    /* For each pattern of four lanes, their numbers as hexadecimal digits. */
    const ulong patterns[4] = {0x0010000100000000, 0x0210002100200002, 0x0310003100300003,
                               0x3210032103200032};
    uint low = bits % 16, high = bits / 16;
    uint order = (ushort)(patterns[low / 4] >> 16 * (low % 4)) |
                 ((ushort)(patterns[high / 4] >> 16 * (high % 4)) + 0x4444u) << 4 * popcount(low);
    return __builtin_ia32_permvarsf256(v, (int8)order >> 4 * LANE_NUMBERS);
#else
    float lanes[LANES], front[LANES] = {0};
    storev(v, lanes);
    for (uint k = 0; bits; bits &= bits - 1)
        front[k++] = lanes[lowest_lane(bits)];
    return loadv(front);
#endif
}

enum { CACHE_LINE = 64 };

/* Asks for a line of memory, into the first cache or the second. It need not exist. */
INLINE void ask_for(global const void *at, long bytes_on, bool first_cache)
{
#if defined(__x86_64__) || defined(__aarch64__)
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the one way out of an address space */
    const char *flat = (const char *)((ulong)at + bytes_on);
    if (first_cache)
        __builtin_prefetch(flat, 0, 3);
    else
        __builtin_prefetch(flat, 0, 2);
#endif
}

/* Each lane changes places with the one `distance` away. */
INLINE floatv swapped(floatv v, int distance)
{
#if LANES == 16
    return distance == 1   ? v.s1032547698badcfe
           : distance == 2 ? v.s23016745ab89efcd
           : distance == 4 ? v.s45670123cdef89ab
                           : v.s89abcdef01234567;
#else
    return distance == 1 ? v.s10325476 : distance == 2 ? v.s23016745 : v.s45670123;
#endif
}

#else
typedef float floatv;
typedef int intv;
typedef uint uintv;
#define LANE_NUMBERS 0
#define loadv(pointer) (*(pointer))
#define storev(value, pointer) (*(pointer) = (value))
#define load_cells(count, cells) vload##count(0, cells)
#define store_4_cells(value, cells) vstore4(value, 0, cells)
#define to_floatv convert_float
#define to_intv convert_int
#define as_uintv as_uint
#define as_floatv as_float
#define as_intv as_int

INLINE bool any_lane(intv mask)
{
    return mask;
}

#define lane_bits(mask) ((mask) ? 1u : 0u)
#define lowest_lane(bits) 0u
#endif

INLINE intv lanes_below(uint row, uint end)
{
    return (int)row + LANE_NUMBERS < (int)end;
}

INLINE floatv where(intv mask, floatv value)
{
    return mask ? value : (floatv)0;
}

/* `value` if it is positive, else 0, also for NaN. */
INLINE floatv positive(floatv value)
{
    return where(value > 0, value);
}

INLINE float first_lane(floatv value)
{
    float lanes[LANES];
    storev(value, lanes);
    return lanes[0];
}
