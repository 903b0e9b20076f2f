/* The two shapes. Every kernel is written once, for a team that walks over rows:
 *
 *   CPU shape   a team is one work-item, and a floatv holds LANES = 8 or 16 rows
 *   GPU shape   a team is a work-group, and a floatv is one row in each work-item
 *
 * All members must reach every team_*() call together. Each of those combines values in a fixed
 * order, so that results do not depend on scheduling. */

#define INLINE static inline __attribute__((always_inline))

#define SHAPE_CPU (LANES > 1)

/* Row numbers that a team collects. */
typedef struct {
    global uint *rows;
    uint length;
    uint pending_from;
    ulong pending;
} list_t;

#if SHAPE_CPU
enum { TEAM = 1 };

#if LANES == 16
typedef float16 floatv;
typedef int16 intv;
typedef uint16 uintv;
#define LANE_NUMBERS ((int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
#define loadv(pointer) vload16(0, pointer)
#define storev(value, pointer) vstore16(value, 0, pointer)
#define doublev double16
#define longv long16
#define to_longv convert_long16
#define to_floatv convert_float16
#define to_intv convert_int16
#define as_uintv as_uint16
#define fold_to_8(v, op) ((v).lo op(v).hi)
#else
typedef float8 floatv;
typedef int8 intv;
typedef uint8 uintv;
#define LANE_NUMBERS ((int8)(0, 1, 2, 3, 4, 5, 6, 7))
#define loadv(pointer) vload8(0, pointer)
#define storev(value, pointer) vstore8(value, 0, pointer)
#define doublev double8
#define longv long8
#define to_longv convert_long8
#define to_floatv convert_float8
#define to_intv convert_int8
#define as_uintv as_uint8
#define fold_to_8(v, op) (v)
#endif

/* Not any(): PoCL compiles that lane by lane. */
INLINE bool any_lane(intv mask)
{
    int8 a = fold_to_8(mask, |);
    long2 b = as_long2(a.lo | a.hi);
    return (b.x | b.y) != 0;
}

INLINE float lane_sum(floatv v)
{
    float8 a = fold_to_8(v, +);
    float4 b = a.lo + a.hi;
    return (b.x + b.y) + (b.z + b.w);
}

typedef struct {
    int unused;
} team_t;

INLINE uint member(void)
{
    return 0;
}

INLINE void team_sync(void)
{
}

INLINE void team_sums(local team_t *team, const floatv *parts, float *totals, uint count)
{
#pragma unroll
    for (uint k = 0; k < count; k++)
        totals[k] = lane_sum(parts[k]);
}

INLINE uint team_best(local team_t *team, float score, uint index)
{
    return index;
}

INLINE void team_flush(list_t *list)
{
    for (ulong bits = list->pending; bits; bits &= bits - 1)
        list->rows[list->length++] = list->pending_from + popcount(~bits & (bits - 1));
    list->pending = 0;
}

/* Stores at addresses that depend on the data would stall every load behind them, so the rows are
 * noted as bits and written 64 at a time. */
INLINE void team_append(local team_t *team, list_t *list, intv keep, uint row)
{
    int8 a = fold_to_8(keep & ((intv)1 << LANE_NUMBERS), |);
    int4 b = a.lo | a.hi;
    list->pending |= (ulong)(b.x | b.y | b.z | b.w) << row % 64;
    list->pending_from = row - row % 64;
    if ((row + LANES) % 64 == 0)
        team_flush(list);
}

#else
enum { TEAM = GPU_TEAM };
typedef float floatv;
typedef int intv;
typedef uint uintv;
#define LANE_NUMBERS 0
#define loadv(pointer) (*(pointer))
#define storev(value, pointer) (*(pointer) = (value))
#define to_intv convert_int
#define as_uintv as_uint

INLINE bool any_lane(intv mask)
{
    return mask;
}

typedef struct {
    float parts[REFIT_SUMS][TEAM + 1]; /* the odd length spreads a column over the banks */
    float totals[REFIT_SUMS];
    uint indices[TEAM];
    uint bits[TEAM / 32];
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

/* Completes the list after the last append. */
INLINE void team_flush(list_t *list)
{
}

/* Appends the rows that are kept, in order. */
INLINE void team_append(local team_t *team, list_t *list, intv keep, uint row)
{
    uint word = member() / 32, bit = 1u << member() % 32;
    if (member() < TEAM / 32)
        team->bits[member()] = 0;
    team_sync();
    if (keep)
        atomic_or(&team->bits[word], bit);
    team_sync();
    uint before = popcount(team->bits[word] & (bit - 1)), all = 0;
    for (uint w = 0; w < TEAM / 32; w++) {
        uint count = popcount(team->bits[w]);
        before += w < word ? count : 0;
        all += count;
    }
    if (keep)
        list->rows[list->length + before] = row;
    team_sync();
    list->length += all;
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
