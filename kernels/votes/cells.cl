/* Integer accumulators. Integers add up alike in any order, so no vote depends on scheduling. */

#if SHAPE_CPU
/* The lanes whose votes fit in a CPU's registers. A vote then takes two loads and a store. */
enum { VOTE_GROUP = 8 };

/* Volatile, since lanes are read faster from memory than extracted from a register. */
INLINE uint lane_of(const uintv *v, uint lane)
{
    return ((const volatile uint *)v)[lane];
}
#endif

/* Each lane adds its vote to its cell of each step. On a GPU other members and teams may add to the
 * same cells, and there is one step. On a CPU they are the team's own. */
INLINE void add_votes(global uint *grid, const uintv *cells, uint steps, const uintv *votes)
{
#if SHAPE_CPU
    for (uint lane = 0; lane < LANES; lane += VOTE_GROUP) {
        uint own[VOTE_GROUP];
#pragma unroll
        for (uint i = 0; i < VOTE_GROUP; i++)
            own[i] = lane_of(votes, lane + i);
#pragma unroll 2
        for (uint k = 0; k < steps; k++) {
#pragma unroll
            for (uint i = 0; i < VOTE_GROUP; i++)
                grid[lane_of(cells + k, lane + i)] += own[i];
        }
    }
#else
    atomic_add(grid + *cells, *votes);
#endif
}
