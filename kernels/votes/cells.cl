/* Integer accumulators. Integers add up alike in any order, so no vote depends on scheduling. */

#if SHAPE_CPU
enum { VOTE_GROUP = 4 };

/* The cells and the votes of a few lanes. They are read before the first is cast, since its store
 * would hold up the loads behind it. */
typedef struct {
    uint cells[VOTE_GROUP], votes[VOTE_GROUP];
} group_t;

INLINE group_t group_at(const uintv *cells, const uintv *votes, uint lane)
{
    group_t group;
#pragma unroll
    for (uint i = 0; i < VOTE_GROUP; i++) {
        /* Volatile, since lanes are read faster from memory than extracted from a register. */
        group.cells[i] = ((const volatile uint *)cells)[lane + i];
        group.votes[i] = ((const volatile uint *)votes)[lane + i];
    }
    return group;
}
#endif

/* On a GPU other members and teams may add to the same cells. On a CPU they are the team's own. */
INLINE void add_votes(global uint *grid, const uintv *cells, const uintv *votes)
{
#if SHAPE_CPU
#pragma unroll
    for (uint lane = 0; lane < LANES; lane += VOTE_GROUP) {
        group_t group = group_at(cells, votes, lane);
#pragma unroll
        for (uint i = 0; i < VOTE_GROUP; i++)
            grid[group.cells[i]] += group.votes[i];
    }
#else
    atomic_add(grid + *cells, *votes);
#endif
}
