
#include "sample.h"
#include "vote.h"
#include "workspace.h"

enum {

    CPU_TEAMS_PER_UNIT = 4,   /* so that a slow anchor does not leave the other cores idle */
    ANCHORS_PER_LAUNCH = 1024 /* under 50 ms on two CPU cores: far from any watchdog */
};

void aoresp__vote_about_anchors(problem_t *problem, workspace_t *work, slots_t anchors, size_t rows)
{
    device_t *device = work->device;
    grid_t grid = aoresp__grid(ANCHOR_TILES, true, GATHER_ROWS);
    size_t teams =
        device->shape != SHAPE_GPU
            ? smaller(MAX_SEEDS, CPU_TEAMS_PER_UNIT * larger(1, device->info.compute_units))
            : MAX_SEEDS;
    for (size_t done = 0; done < anchors.count; done += ANCHORS_PER_LAUNCH) {
        size_t count = smaller(ANCHORS_PER_LAUNCH, anchors.count - done);
        LAUNCH(device, KERNEL_ANCHOR, smaller(teams, count), ARGS_POOL(work),
               ARG_UINT(problem->rigid), ARG_UINT(rows), ARG_UINT(anchors.first + done),
               ARG_UINT(count), ARG(grid), ARG_BUFFER(work->votes), ARG_BUFFER(work->scratch),
               ARG_BUFFER(work->anchored), ARG_UINT(done));
    }
}
