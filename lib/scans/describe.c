/* The launches from a table of voxels to features. The costs are nanoseconds for a point. */
#include "scan.h"

void aoresp__sort_voxels(scan_t *scan)
{
    device_t *device = scan->input.device;
    scan->count = scan->tally[THIN_VOXELS];
    /* An odd multiple of 16 floats, so that the columns fall in different cache sets. */
    scan->stride = (uint32_t)padded_count(scan) + MAX_LANES;
    aoresp__reserve(device, &scan->cloud, sizeof(float) * CLOUD_COLUMNS * scan->stride);
    LAUNCH(device, KERNEL_SORT_VOXELS, device->shape == SHAPE_GPU ? cloud_teams(scan) : 1,
           ARG_BUFFER(scan->table), ARG_BUFFER(scan->list), ARG(scan->bits), ARGS_CLOUD(scan));
    LAUNCH(device, KERNEL_BOX_VOXELS, blocks_of(cloud_teams(scan), BOX_POINTS), ARGS_CLOUD(scan));
}

void aoresp__describe_scan(scan_t *scan)
{
    device_t *device = scan->input.device;
    size_t bytes = sizeof(float) * FEATURE_SIZE * padded_count(scan);
    aoresp__reserve(device, &scan->histograms, bytes);
    aoresp__reserve(device, &scan->features, bytes);
    SHARE(device, KERNEL_FIND_NORMALS, cloud_teams(scan), 100.0 * scan->count, ARGS_CLOUD(scan));
    SHARE(device, KERNEL_COUNT_ANGLES, cloud_teams(scan), 500.0 * scan->count, ARGS_CLOUD(scan),
          ARG_BUFFER(scan->histograms));
    SHARE(device, KERNEL_DESCRIBE, cloud_teams(scan), 400.0 * scan->count, ARGS_CLOUD(scan),
          ARG_BUFFER(scan->histograms), ARG_BUFFER(scan->features));
}
