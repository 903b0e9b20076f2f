/* The two shapes. Every kernel is written once, for a team that walks over rows:
 *
 *   CPU shape   a team is one work-item, and a floatv holds LANES = 8 or 16 rows
 *   GPU shape   a team is a work-group, and a floatv is one row in each work-item
 *
 * All members must reach every team_*() call together. Each of those combines values in a fixed
 * order, so that results do not depend on scheduling.
 *
 * PoCL copies all that follows a barrier which may be bypassed, so its compiler's time doubles with
 * each. In the GPU shape work is therefore left out by emptying its pool and not by a branch, and
 * loops with a team_*() call test at their end. */

#define INLINE static inline __attribute__((always_inline))

#define SHAPE_CPU (LANES > 1)

/* Should the team branch round work that is not `wanted`? Only where that passes no barrier. */
INLINE bool skips(bool wanted)
{
    return SHAPE_CPU && !wanted;
}

/* The most bins of a histogram that a team keeps to itself, and the room to wrap it round. */
enum { TEAM_BINS = 256, BIN_ROOM = TEAM_BINS + MAX_LANES };

#if SHAPE_CPU
enum { TEAM = 1 };

#if LANES == 16
typedef float16 floatv;
typedef int16 intv;
typedef uint16 uintv;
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
#ifndef INLINE_DEVICE /* whose local memory is private */
MOVES(uint, local)
#endif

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
    return __builtin_ia32_compresssf512_mask(v, v, bits);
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

typedef struct {
    uint bins[BIN_ROOM];
} team_t;

INLINE uint member(void)
{
    return 0;
}

INLINE void team_sync(void)
{
}

INLINE float team_sum(local team_t *team, floatv part)
{
    float8 a = fold_to_8(part, +);
    float4 b = a.lo + a.hi;
    return (b.x + b.z) + (b.y + b.w);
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

/* LANES sums at a time: each fold halves the lanes of two vectors and interleaves them in one. */
INLINE void team_sums(local team_t *team, const floatv *parts, float *totals, uint count)
{
#pragma unroll
    for (uint first = 0; first < count; first += LANES) {
        floatv v[LANES];
#pragma unroll
        for (uint k = 0; k < LANES; k++)
            v[k] = first + k < count ? parts[first + k] : (floatv)0;
#pragma unroll
        for (int distance = 1; distance < LANES; distance *= 2) {
            intv second = (LANE_NUMBERS & distance) != 0;
#pragma unroll
            for (int k = 0; k < LANES; k += 2 * distance) {
                floatv a = v[k], b = v[k + distance];
                v[k] = (second ? b : a) + swapped(second ? a : b, distance);
            }
        }
        float lanes[LANES];
        storev(v[0], lanes);
#pragma unroll
        for (uint k = 0; k < LANES; k++)
            if (first + k < count)
                totals[first + k] = lanes[k];
    }
}

INLINE uint team_max(local team_t *team, uintv part)
{
#if LANES == 16
    uint8 a = max(part.lo, part.hi);
#else
    uint8 a = part;
#endif
    uint4 b = max(a.lo, a.hi);
    return max(max(b.x, b.z), max(b.y, b.w));
}

INLINE uint team_best(local team_t *team, float score, uint index)
{
    return index;
}

INLINE void team_vote(local team_t *team, intv votes, uintv bins, uintv amounts)
{
    uint bin[LANES], amount[LANES];
    storev(bins, bin);
    storev(amounts, amount);
    for (uint bits = lane_bits(votes); bits; bits &= bits - 1)
        team->bins[bin[lowest_lane(bits)]] += amount[lowest_lane(bits)];
}

#else
enum { TEAM = GPU_TEAM };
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

typedef struct {
    float parts[REFIT_SUMS][TEAM + 1]; /* the odd length spreads a column over the banks */
    float totals[REFIT_SUMS];
    uint indices[TEAM];
    uint bits[TEAM / 32];
    uint bins[BIN_ROOM];
    uint best;
} team_t;

INLINE uint member(void)
{
    return get_local_id(0);
}

INLINE void team_sync(void)
{
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
}

/* Gives every member the team's total of each of `count` parts. */
INLINE void team_sums(local team_t *team, const floatv *parts, float *totals, uint count)
{
#pragma unroll
    for (uint k = 0; k < count; k++)
        team->parts[k][member()] = parts[k];
    team_sync();
    if (member() < count) {
        float total = 0;
        for (uint i = 0; i < TEAM; i++)
            total += team->parts[member()][i];
        team->totals[member()] = total;
    }
    team_sync();
#pragma unroll
    for (uint k = 0; k < count; k++)
        totals[k] = team->totals[k];
    team_sync();
}

/* The index that came with the highest score; the lowest such index on a tie. */
INLINE uint team_best(local team_t *team, float score, uint index)
{
    team->parts[0][member()] = score;
    team->indices[member()] = index;
    team_sync();
    if (member() == 0) {
        for (uint i = 1; i < TEAM; i++) {
            float other = team->parts[0][i];
            if (other > score || (other == score && team->indices[i] < index)) {
                score = other;
                index = team->indices[i];
            }
        }
        team->best = index;
    }
    team_sync();
    uint best = team->best;
    team_sync();
    return best;
}

INLINE float team_sum(local team_t *team, floatv part)
{
    float total;
    team_sums(team, &part, &total, 1);
    return total;
}

INLINE uint team_max(local team_t *team, uintv part)
{
    if (member() == 0)
        team->best = 0;
    team_sync();
    atomic_max(&team->best, part);
    team_sync();
    uint most = team->best;
    team_sync();
    return most;
}

/* Adds to the team's own histogram. Members need not call this together. */
INLINE void team_vote(local team_t *team, intv votes, uintv bins, uintv amounts)
{
    if (votes)
        atomic_add(team->bins + bins, amounts);
}

/* How many of the members before this one keep their row. `all` gets the count for the team. */
INLINE uint team_place(local team_t *team, intv keep, uint *all)
{
    uint word = member() / 32, bit = 1u << member() % 32;
    if (member() < TEAM / 32)
        team->bits[member()] = 0;
    team_sync();
    if (keep)
        atomic_or(&team->bits[word], bit);
    team_sync();
    uint before = popcount(team->bits[word] & (bit - 1));
    *all = 0;
    for (uint w = 0; w < TEAM / 32; w++) {
        uint count = popcount(team->bits[w]);
        before += w < word ? count : 0;
        *all += count;
    }
    team_sync();
    return before;
}
#endif

/* Rows that a team covers in one step. */
enum { STEP = LANES * TEAM };

/* Only a kernel's own body may ask for its team's number, or for the count of teams. */
#ifdef INLINE_DEVICE
#define TEAM_KERNEL static
#define team_number() place.team
#define team_count() place.teams
#else
#define TEAM_KERNEL kernel __attribute__((reqd_work_group_size(TEAM, 1, 1)))
#define team_number() ((uint)get_group_id(0))
#define team_count() ((uint)get_num_groups(0))
#endif

/* This member's first row within a step. */
INLINE uint member_row(void)
{
    return member() * LANES;
}

/* Where one of several equal parts of `count` rows begins and ends. It begins on a step. */
INLINE uint2 part_of(uint count, uint part, uint parts)
{
    uint rows = (count + parts * STEP - 1) / (parts * STEP) * STEP;
    return (uint2)(min(part * rows, count), min(part * rows + rows, count));
}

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
