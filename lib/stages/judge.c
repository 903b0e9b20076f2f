#include "candidates.h"
#include "sample.h"

enum { CPU_CHANCE_ROWS = 8192 }; /* of the pool and of the sample, they fill half a megabyte */

static size_t chance_parts(const workspace_t *work, judging_t judging)
{
    size_t part_rows = work->device->shape == SHAPE_GPU ? GPU_TEAM : CPU_CHANCE_ROWS;
    return larger(1, smaller(blocks_of(work->pool_state.sampling.count, part_rows),
                             CHANCE_TEAMS / judging.count));
}

void aoresp__judge(workspace_t *work, kind_t kind, judging_t judging, report_t *report)
{
    device_t *device = work->device;
    size_t parts = chance_parts(work, judging), teams = judging.count * parts;

    LAUNCH(device, KERNEL_JUDGE, judging.count, ARGS_POOL(work), ARG(kind),
           ARG_BUFFER(work->ranked), ARG_UINT(judging.claimers), ARG_UINT(judging.counted),
           ARG_BUFFER(work->scratch));
    SHARE(device, KERNEL_CHANCE, teams,
          (double)(judging.count * larger(judging.pairs / 2, work->pool_state.sampling.count)),
          ARGS_POOL(work), ARG_BUFFER(work->sample), ARG(work->pool_state.sampling.count),
          ARG(kind.rigid), ARG_BUFFER(work->found), ARG(work->pool_state.found_count),
          ARG_UINT(parts), ARG_UINT(judging.pairs), ARG_BUFFER(work->chances));
    aoresp__read(device, &work->report, 0, report,
                 offsetof(report_t, evidence) + judging.count * sizeof(evidence_t));
    aoresp__read(device, &work->chances, 0, work->host_sums.block, teams * sizeof(chance_t));
}

chance_t aoresp__chance_of(const workspace_t *work, judging_t judging, size_t index)
{
    size_t parts = chance_parts(work, judging);
    const chance_t *part = (const chance_t *)work->host_sums.block + index;
    chance_t sum = part[0];
    for (size_t p = 1; p < parts; p++) {
        for (size_t k = 0; k < CHANCE_SUMS; k++) {
            sum.all[k] += part[p * judging.count].all[k];
            sum.off_line[k] += part[p * judging.count].off_line[k];
        }
    }
    return sum;
}
