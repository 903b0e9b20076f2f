/* The levels that a search goes through. */
#include "search.h"

/* The voxels that the coarse level leaves, as a geometric mean of both scans. Most rooms and
 * streets end there. */
#define COARSE_VOXELS 950

/* The smaller scan keeps at least this share of them, however large the other is. */
#define SMALLER_SHARE 0.6

/* A voxel holds at least this many points of the sparser scan, or its neighbours are too few for a
 * normal. */
#define FEWEST_IN_A_VOXEL 1.0

/* Those of the finest level, for pairs that the others leave unsure. Twice as many solve at most
 * one more pair of rooms in a hundred. */
#define FINE_VOXELS 3200

/* From one level to the next, at most. */
enum { RUNGS_DOWN = 2 };

static int rung_leaving(aoresp_scan *const *scans, double voxels)
{
    double mean = 1, suited = INFINITY;
    for (size_t k = 0; k < 2; k++) {
        mean *= sqrt(aoresp__voxel_for(scans[k], voxels));
        suited = lower(aoresp__voxel_for(scans[k], SMALLER_SHARE * voxels), suited);
    }
    return aoresp__rung_of(lower(mean, suited));
}

static int coarser(int a, int b)
{
    return a > b ? a : b;
}

/* The finest that the scan's spacing allows, and that leaves a level room for it. */
static int finest_rung(const aoresp_scan *scan)
{
    return aoresp__rung_of(
        higher(voxel_holding(scan, FEWEST_IN_A_VOXEL), aoresp__voxel_for(scan, MAX_VOXELS / 8.0)));
}

double aoresp__coarse_voxel(const aoresp_scan *scan)
{
    return aoresp__voxel_on(coarser(aoresp__rung_of(aoresp__voxel_for(scan, COARSE_VOXELS)),
                                    finest_rung(scan) + RUNGS));
}

static void add_level(levels_t *levels, double moving, double fixed)
{
    levels->voxels[levels->count][0] = moving, levels->voxels[levels->count++][1] = fixed;
}

/* With a free scale, each scan has a ladder of its own. */
static levels_t plan_scaled(const pair_t *pair, aoresp_scan *const *scans)
{
    levels_t levels = {0};
    int rungs[2], room = RUNGS_DOWN;
    for (size_t k = 0; k < 2; k++) {
        rungs[k] = aoresp__rung_of(aoresp__voxel_for(scans[k], COARSE_VOXELS));
        room = rungs[k] - finest_rung(scans[k]) < room ? rungs[k] - finest_rung(scans[k]) : room;
    }
    for (size_t level = 0; level < MOST_LEVELS; level++) {
        int down = room - (level == 0 ? RUNGS_DOWN : 0);
        double zoom = pair->options.voxel > 0
                          ? pair->options.voxel / aoresp__voxel_on(rungs[TARGET] - down)
                          : 1;
        add_level(&levels, zoom * aoresp__voxel_on(rungs[SOURCE] - down),
                  pair->options.voxel > 0 ? pair->options.voxel
                                          : aoresp__voxel_on(rungs[TARGET] - down));
    }
    return levels;
}

/* The best pose's scale is tried first. Then come others on either side of the first guess, since
 * scans that show more or less of a scene mislead that. */
void aoresp__replan_scale(levels_t *levels, size_t level, double scale)
{
    static const int others[] = {0, RUNGS_DOWN, -RUNGS_DOWN, 2 * RUNGS_DOWN, -2 * RUNGS_DOWN};
    int first = aoresp__rung_of(levels->voxels[0][1] / levels->voxels[0][0]),
        rung = aoresp__rung_of(scale);
    for (size_t other = 0, k = 1; k <= level; k++)
        if (aoresp__rung_of(levels->voxels[k][1] / levels->voxels[k][0]) == rung)
            rung = first + others[other++], k = 0;
    if (level + 1 < levels->count)
        levels->voxels[level + 1][0] = levels->voxels[level + 1][1] / aoresp__voxel_on(rung);
}

levels_t aoresp__plan_levels(pair_t *pair)
{
    side_t *sides = pair->desk->sides;
    aoresp_scan *scans[2] = {sides[SOURCE].scan, sides[TARGET].scan};
    int finest = coarser(finest_rung(scans[SOURCE]), finest_rung(scans[TARGET])),
        coarse = coarser(rung_leaving(scans, COARSE_VOXELS), finest + RUNGS),
        fine = (int)clamp(rung_leaving(scans, FINE_VOXELS),
                          coarser(coarse - 2 * RUNGS_DOWN, finest), coarse - RUNGS_DOWN);
    levels_t levels = {0};
    pair->is_swapped = !asks_for(pair, AORESP_SCALE) &&
                       aoresp__cells_at(scans[SOURCE], aoresp__voxel_on(coarse)) >
                           aoresp__cells_at(scans[TARGET], aoresp__voxel_on(coarse));
    pair->moving = &sides[pair->is_swapped], pair->fixed = &sides[!pair->is_swapped];
    if (asks_for(pair, AORESP_SCALE))
        return plan_scaled(pair, scans);
    if (pair->options.voxel > 0) {
        add_level(&levels, pair->options.voxel, pair->options.voxel);
        return levels;
    }
    add_level(&levels, aoresp__voxel_on(coarse), aoresp__voxel_on(coarse));
    for (int rung = fine + RUNGS_DOWN; rung >= fine; rung -= RUNGS_DOWN)
        if (rung < coarse)
            add_level(&levels, aoresp__voxel_on(rung), aoresp__voxel_on(rung));
    return levels;
}
