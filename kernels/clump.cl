/* Real matches come in clumps, and a clump of wrong ones can outnumber the truth. A match with
 * k - 1 others nearby in (source, target) space gets the weight 1 / sqrt(k). */

#define CLUMP_RADIUS 2.0f

/* Neighbours are counted as if the pool had at most this many rows. In a larger one they are mere
 * density, and evening that out would flatten the peaks too. */
#define CLUMP_POOL 4096.0f

/* Below this many probes, the one neighbour that a row has by luck would count for too much. */
enum { MIN_PROBES = 64 };

/* Each row is compared with a prefix of the pool, as long as `budget` comparisons allow. */
TEAM_KERNEL void clump(global float *columns, uint stride, global const report_t *report,
                       uint budget)
{
    pool_t pool = {columns, stride, report->count};
    uint begin = team_number() * CLUMP_BLOCK, end = min(begin + CLUMP_BLOCK, pool.count);
    uint probes = min(pool.count, max(budget / max(pool.count, 1u), (uint)MIN_PROBES));
    for (uint row = begin + member_row(); row < end; row += STEP) {
        pointv source = pool_points(pool, 0, row), target = pool_points(pool, 3, row);
        floatv near = where(lanes_below(row, probes), -1); /* a probe meets itself */
        for (uint j = 0; j < probes; j++) {
            floatv apart = squared(minus(source, every_lane(pool_point(pool, 0, j)))) +
                           squared(minus(target, every_lane(pool_point(pool, 3, j))));
            near += where(apart <= CLUMP_RADIUS * CLUMP_RADIUS, 1);
        }
        floatv k = 1 + near * (fmin(pool.count, CLUMP_POOL) / probes);
        storev(where(lanes_below(row, end), 1 / sqrt(k)), columns + COLUMN_CLUMP * stride + row);
    }
}
