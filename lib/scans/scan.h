/* One scan on a device, from the caller's points to its features. Lengths there are in voxels. */
#ifndef AORESP_SCAN_H
#define AORESP_SCAN_H

#include "stages/workspace.h"
/* After shared.h, whose types it uses. */
#include "scans/levels.h"

typedef struct {
    input_t input;
    problem_t frame; /* has the scan as both of its sides */
    double radius;   /* within which three quarters of the points lie, in the caller's units */
    uint32_t bits;   /* of the table of voxels */
    uint32_t tally[THIN_TALLIES];
    uint32_t count, stride; /* of the thinned points, once they are sorted */
    union {
        struct {
            buffer_t table, list, tallies, cloud, histograms, features, keys, scratch, sums;
        };
        buffer_t buffers[9];
    };
    room_t host; /* for the thinned points and then the keys of their matches */
    room_t host_sums;
} scan_t;

/* The fewest points that a scan can be registered by. */
enum { FEWEST_POINTS = 32 };

/* scan.c. Finds where checked points lie, and hands them to the device. */
bool aoresp__hold_scan(scan_t *scan, device_t *device, const aoresp_points *points,
                       const char *name);
void aoresp__free_scan(scan_t *scan);

/* thin.c. Queues a pass that fills the table, if it has at most about `most` voxels, and the tally.
 */
void aoresp__thin(scan_t *scan, workspace_t *work, double voxel, size_t most);

/* Thins both scans with this voxel, or if it is 0 with one from the data. Returns the voxel. */
double aoresp__thin_scans(scan_t *scans, workspace_t *work, double voxel);

/* describe.c. Each queues its stage: from the table to the cloud, and from that to the features. */
void aoresp__sort_voxels(scan_t *scan);
void aoresp__describe_scan(scan_t *scan);

/* match.c. Leaves each scan's points and keys on the host. False if the time ran out. */
bool aoresp__match_scans(scan_t *scans, workspace_t *work, watch_t *watch);

static inline size_t padded_count(const scan_t *scan)
{
    return blocks_of(scan->count, MATCH_ROWS) * MATCH_ROWS;
}

static inline vec3 thinned_point(const scan_t *scan, size_t row)
{
    const float *x = (const float *)scan->host.block + row;
    return (vec3){x[0], x[scan->stride], x[2 * (size_t)scan->stride]};
}

static inline uint32_t *keys_of(const scan_t *scan)
{
    return (uint32_t *)scan->host.block + 3 * (size_t)scan->stride;
}

/* The teams for a pass over the thinned points. No result may depend on the cores. */
static inline size_t cloud_teams(const scan_t *scan)
{
    return blocks_of(scan->count, GPU_TEAM);
}

#define ARGS_CLOUD(scan) ARG_BUFFER((scan)->cloud), ARG((scan)->stride), ARG((scan)->count)

#endif
