/* The launches from a scan's points to a level with its normals. Costs are nanoseconds for a row.
 */
#include "side.h"

/* Points that are drawn for each voxel, where the scan has them. */
#define POINTS_IN_A_VOXEL 8

enum { FEWEST_BITS = 10, MOST_BITS = 24, CPU_ROWS = 4096, CPU_WALKERS = 128 };

static bool refuse_voxel(const side_t *side, double voxel)
{
    return aoresp__fail(device_of(side)->fault, AORESP_ERROR_ARGUMENT,
                        "the voxel %g is too fine for the %s, whose radius is %.3g: a level may "
                        "have %d voxels, and reach %d of them from its centre. Use a larger one, "
                        "or have it found from the data",
                        voxel, side->name, side->scan->radius, MAX_VOXELS, MAX_REACH);
}

#define ARGS_DRAWN(side)                                                                           \
    ARG_BUFFER((side)->drawn), ARG((side)->drawn_stride), ARG((side)->drawn_count)

/* Up to the count of the voxels. False if the table was too small, or after a fault. */
static bool index_points(side_t *side, float scale, uint32_t *tally)
{
    device_t *device = device_of(side);
    uint32_t bits = side->level.size.bits;
    size_t slots = (size_t)1 << bits, teams = teams_over(side, side->drawn_count, CPU_ROWS),
           counters = smaller(teams_over(side, slots, CPU_ROWS), GPU_TEAMS);
    buffer_t *bricks = &side->made[PART_BRICKS];
    reserve_part(side, PART_BRICKS, slots * sizeof(brick_t));
    aoresp__reserve(device, &side->spots, 2 * sizeof(uint32_t) * side->drawn_stride);
    aoresp__reserve(device, &side->totals, counters * sizeof(uint32_t));
    aoresp__clear(side->work, bricks, slots * sizeof(brick_t) / sizeof(uint32_t));
    aoresp__clear(side->work, &side->tally, THIN_TALLIES);
    SHARE(device, KERNEL_CLAIM_BRICKS, teams, 3.0 * side->drawn_count, ARGS_DRAWN(side), ARG(scale),
          ARG_BUFFER(*bricks), ARG(bits), ARG_BUFFER(side->tally));
    SHARE(device, KERNEL_MARK_VOXELS, teams, 6.0 * side->drawn_count, ARGS_DRAWN(side), ARG(scale),
          ARG_BUFFER(*bricks), ARG(bits), ARG_BUFFER(side->tally), ARG_BUFFER(side->spots));
    SHARE(device, KERNEL_COUNT_VOXELS, counters, 8.0 * (double)slots, ARG_BUFFER(*bricks),
          ARG(bits), ARG_BUFFER(side->totals), ARG_BUFFER(side->tally));
    SHARE(device, KERNEL_NUMBER_VOXELS, counters, (double)slots, ARG_BUFFER(*bricks), ARG(bits),
          ARG_BUFFER(side->totals));
    aoresp__read(device, &side->tally, 0, tally, THIN_TALLIES * sizeof *tally);
    return aoresp__wait(device) && !tally[THIN_LOST] && tally[THIN_BRICKS] <= slots / 2;
}

static void place_points(side_t *side)
{
    device_t *device = device_of(side);
    extents_t *size = &side->level.size;
    size_t slots = (size_t)1 << size->bits;
    double cost = 4.0 * side->drawn_count;
    /* An odd multiple of 16 floats, so that the columns fall in different cache sets. */
    size->stride = (uint32_t)(blocks_of(size->count, MATCH_ROWS) * MATCH_ROWS + MAX_LANES);
    reserve_part(side, PART_ROWS_AND_SURFELS, sizeof(float) * ROW_FLOATS * size->stride);
    aoresp__reserve(device, &side->sums, 4 * sizeof(uint32_t) * size->stride);
    aoresp__clear(side->work, &side->sums, 4 * (size_t)size->count);
    SHARE(device, KERNEL_SUM_VOXELS,
          device->shape == SHAPE_GPU ? blocks_of(side->drawn_count, GPU_TEAM)
                                     : smaller(aoresp__cores_for(device, cost / 4), 8),
          cost, ARG_BUFFER(side->spots), ARG(side->drawn_stride), ARG(side->drawn_count),
          ARG_BUFFER(side->made[PART_BRICKS]), ARG(size->bits), ARG_BUFFER(side->sums));
    SHARE(device, KERNEL_PLACE_VOXELS, teams_over(side, slots, CPU_ROWS), 6.0 * size->count,
          ARGS_LEVEL(side), ARG_BUFFER(side->sums));
    SHARE(device, KERNEL_FIND_NORMALS, teams_over(side, size->count, CPU_WALKERS),
          100.0 * size->count, ARGS_LEVEL(side));
}

bool aoresp__thin(side_t *side, double voxel, bool is_needed)
{
    const double least_reach = 4; /* radii, which hold all but the strays of most scans */
    const aoresp_scan *scan = side->scan;
    uint32_t tally[THIN_TALLIES] = {0};
    side->level = (level_t){0}, side->parts = side->made;
    if (!(least_reach * scan->radius < MAX_REACH * voxel))
        return is_needed && refuse_voxel(side, voxel);

    double cells = aoresp__cells_at(scan, voxel);
    if (lower(cells, (double)scan->points.count) > 2 * MAX_VOXELS)
        return is_needed && refuse_voxel(side, voxel);
    if (!aoresp__draw_points(side, POINTS_IN_A_VOXEL * cells))
        return false;
    double bricks =
        lower(1.5 * aoresp__cells_at(scan, BRICK_EDGE * voxel) + scan->strays * side->drawn_count,
              side->drawn_count);
    uint32_t *bits = &side->level.size.bits;
    *bits = (uint32_t)clamp(log2(6 * bricks), FEWEST_BITS, MOST_BITS);
    while (!index_points(side, (float)(side->frame.units[SOURCE] / voxel), tally)) {
        if (failed(device_of(side)->fault) || *bits == MOST_BITS)
            return is_needed && refuse_voxel(side, voxel);
        *bits = (uint32_t)smaller(*bits + 2, MOST_BITS);
    }
    if (tally[THIN_VOXELS] > MAX_VOXELS)
        return is_needed && refuse_voxel(side, voxel);
    side->level.voxel = voxel, side->level.size.count = tally[THIN_VOXELS];
    /* Room for 27 bricks of the field about each of these, so that no door is ever lost. */
    side->level.size.door_bits = (uint32_t)ceil(log2(28.0 * (tally[THIN_BRICKS] + 1)));
    place_points(side);
    return !failed(device_of(side)->fault);
}
