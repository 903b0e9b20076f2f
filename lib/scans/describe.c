/* The launches that make a level fit for a search: its features and its field. Costs are
 * nanoseconds for a row. */
#include "side.h"

enum { CPU_WALKERS = 64, CPU_SLOTS = 256, CPU_FIELD_BRICKS = 32 };

static void find_features(side_t *side)
{
    device_t *device = device_of(side);
    uint32_t count = side->level.size.count;
    size_t padded = padded_count(side), teams = teams_over(side, count, CPU_WALKERS);
    buffer_t *histograms = &side->sums, *features = &side->made[PART_FEATURES];
    aoresp__reserve(device, histograms, sizeof(float) * FEATURE_SIZE * padded);
    reserve_part(side, PART_FEATURES, sizeof(float) * (FEATURE_SIZE + 1) * padded);
    SHARE(device, KERNEL_COUNT_ANGLES, teams, 500.0 * count, ARGS_LEVEL(side),
          ARG_BUFFER(*histograms));
    SHARE(device, KERNEL_DESCRIBE, teams, 300.0 * count, ARGS_LEVEL(side), ARG_BUFFER(*histograms),
          ARG_BUFFER(*features));
    SHARE(device, KERNEL_ROOT_FEATURES, teams, 15.0 * count, ARG_BUFFER(*features), ARG(count),
          ARG_UINT(padded));
    SHARE(device, KERNEL_WEIGH_FEATURES, teams, 80.0 * count, ARG_BUFFER(*features), ARG(count),
          ARG_UINT(padded));
}

static void find_field(side_t *side)
{
    device_t *device = device_of(side);
    const extents_t *size = &side->level.size;
    size_t doors = (size_t)1 << size->door_bits;
    uint32_t count = 0;
    buffer_t *corners = &side->spots;
    reserve_part(side, PART_DOORS, 2 * sizeof(uint32_t) * doors);
    aoresp__reserve(device, corners, 3 * sizeof(uint32_t) * doors);
    aoresp__clear(side->work, &side->made[PART_DOORS], 2 * doors);
    SHARE(device, KERNEL_OPEN_FIELD, teams_over(side, (size_t)1 << size->bits, CPU_SLOTS),
          15.0 * size->count, ARG_BUFFER(side->made[PART_BRICKS]), ARG(*size),
          ARG_BUFFER(side->made[PART_DOORS]), ARG_BUFFER(*corners), ARG_BUFFER(side->tally));
    aoresp__read(device, &side->tally, THIN_FIELD * sizeof count, &count, sizeof count);
    if (!aoresp__wait(device))
        return;
    reserve_part(side, PART_FIELD, sizeof(uint32_t) * BRICK_VOXELS * count);
    SHARE(device, KERNEL_FILL_FIELD,
          teams_over(side, (size_t)BRICK_VOXELS * count, BRICK_VOXELS * CPU_FIELD_BRICKS),
          500.0 * count, ARGS_LEVEL(side), ARG_BUFFER(*corners), ARG(count),
          ARG_BUFFER(side->made[PART_FIELD]));
}

bool aoresp__describe_level(side_t *side)
{
    if (side->level.size.count > 0) {
        find_features(side);
        find_field(side);
    }
    side->level.is_searched = true;
    return !failed(device_of(side)->fault);
}
