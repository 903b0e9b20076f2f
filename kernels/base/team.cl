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

/* Should the team branch round work that is not `wanted`? Only where that passes no barrier. */
INLINE bool skips(bool wanted)
{
    return SHAPE_CPU && !wanted;
}

/* The most bins of a histogram that a team keeps to itself, and the room to wrap it round. */
enum { TEAM_BINS = 256, BIN_ROOM = TEAM_BINS + MAX_LANES };

#if SHAPE_CPU
enum { TEAM = 1 };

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

/* Stores the team's totals of more parts than a GPU's team has room for at once, and up to
 * 2 MAX_LANES. */
INLINE void write_team_sums(local team_t *team, const floatv *parts, uint count, global float *out)
{
    float totals[2 * MAX_LANES];
    team_sums(team, parts, totals, MAX_LANES);
    team_sums(team, parts + MAX_LANES, totals + MAX_LANES, count - MAX_LANES);
    if (member() == 0) {
#pragma unroll
        for (uint k = 0; k < count; k++)
            out[k] = totals[k];
    }
}

/* Rows that a team covers in one step. */
enum { STEP = LANES * TEAM };

/* Only a kernel's own body may ask for its team's number, or for the count of teams. */
#ifdef TEAMS_ARE_CALLED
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

/* Where each team needs memory of its own, a CPU's launch has one for each core, and they take
 * numbered jobs until none is left. The last to ask sets
 * the counter back to 0. */
INLINE uint take_job(global uint *counter, uint jobs, uint teams)
{
    uint job = atomic_inc(counter);
    if (job + 1 == jobs + teams)
        atomic_xchg(counter, 0);
    return job;
}
