/* The launches that match two scans' features, both ways. */
#include "scan.h"

/* Pairs of features between two looks at the clock, if there is a limit, and at the callback. */
enum { TIMED_PAIRS = 1 << 22, REPORTED_PAIRS = 1 << 27 };

enum { GPU_COLUMNS = 512 }; /* for one team */

/* The share of a call's progress that matching stands for. */
#define PROGRESS 0.5

static void launch_match(scan_t *rows, size_t begin, size_t end, scan_t *columns)
{
    const size_t teams_per_core = 3; /* so that a slow core holds up less */
    device_t *device = rows->input.device;
    size_t count = padded_count(columns),
           teams = blocks_of(end - begin, GPU_TEAM) * blocks_of(count, GPU_COLUMNS);
    double cost = (double)(end - begin) * (double)count;
    if (device->shape !=
        SHAPE_GPU) { /* the least of all keys is the same however they are shared */
        teams = smaller(blocks_of(end - begin, MATCH_ROWS),
                        teams_per_core * aoresp__cores_for(device, cost));
        aoresp__reserve(device, &rows->scratch, teams * count * sizeof(uint32_t));
    }
    SHARE(device, KERNEL_MATCH, teams, cost, ARG_BUFFER(rows->features), ARG_UINT(begin),
          ARG_UINT(end), ARG_BUFFER(columns->features), ARG_UINT(count), ARG_BUFFER(rows->keys),
          ARG_BUFFER(columns->keys), ARG_BUFFER(rows->scratch));
}

static bool match_one_way(scan_t *rows, scan_t *columns, watch_t *watch)
{
    size_t count = padded_count(rows),
           slice = MATCH_ROWS * blocks_of(watch->limit > 0 ? TIMED_PAIRS : REPORTED_PAIRS,
                                          MATCH_ROWS * larger(padded_count(columns), 1));
    for (size_t begin = 0; begin < count; begin += slice) {
        if (begin > 0 &&
            (!aoresp__wait(rows->input.device) || aoresp__is_out_of_time(watch, 0) ||
             !aoresp__report_progress(watch, PROGRESS * (double)begin / (double)count)))
            return false;
        launch_match(rows, begin, smaller(begin + slice, count), columns);
    }
    return true;
}

bool aoresp__match_scans(scan_t *scans, workspace_t *work, watch_t *watch)
{
    device_t *device = work->device;
    for (scan_t *scan = scans; scan < scans + 2; scan++) {
        aoresp__reserve(device, &scan->keys, padded_count(scan) * sizeof(uint32_t));
        aoresp__make_room(device->fault, &scan->host, 4 * sizeof(float) * scan->stride, false);
        aoresp__clear(work, &scan->keys, padded_count(scan));
    }
    if (failed(device->fault) || !match_one_way(&scans[SOURCE], &scans[TARGET], watch) ||
        (device->shape == SHAPE_GPU && !match_one_way(&scans[TARGET], &scans[SOURCE], watch)))
        return false;
    for (scan_t *scan = scans; scan < scans + 2; scan++) {
        aoresp__read(device, &scan->cloud, 0, scan->host.block, 3 * sizeof(float) * scan->stride);
        aoresp__read(device, &scan->keys, 0, keys_of(scan), scan->count * sizeof(uint32_t));
    }
    return aoresp__wait(device) && aoresp__report_progress(watch, PROGRESS);
}
