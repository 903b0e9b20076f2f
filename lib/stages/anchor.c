#include "sample.h"
#include "vote.h"

/* A team passes over the inliers of its best so far, so longer runs do less work. The runs depend
 * on the plan and the shape alone, so that results do not depend on the number of cores. */
enum {
    CPU_RUN = 32,
    PROBE_RUN = 1024, /* of which few are tried */
    GPU_RUNS = 4,     /* anchors for each group, which keeps a launch far from any watchdog */
    CPU_TEAMS = 64
};

/* In nanoseconds on one core. */
#define LEAST_RUN_COST 30000.0

double aoresp__anchor_cost(kind_t kind, double rows)
{
    return 100 + (kind.most_scale > 0 ? 2 : 0.4) * rows;
}

size_t aoresp__most_anchor_teams(const workspace_t *work)
{
    return work->device->shape == SHAPE_GPU ? GPU_TEAMS : CPU_TEAMS;
}

static size_t run_length(const workspace_t *work, size_t count, double cost, bool is_probe)
{
    if (work->device->shape == SHAPE_GPU)
        return smaller(blocks_of(count, GPU_TEAMS), GPU_RUNS);
    size_t least = is_probe ? PROBE_RUN : larger(CPU_RUN, (size_t)(LEAST_RUN_COST / cost));
    return blocks_of(count, larger(1, count / least));
}

size_t aoresp__try_anchors(workspace_t *work, kind_t kind, anchoring_t plan, const buffer_t *leader,
                           watch_t *watch)
{
    device_t *device = work->device;
    kernel_id kernel = !kind.rigid           ? KERNEL_ANCHOR_ROTATION
                       : kind.most_scale > 0 ? KERNEL_ANCHOR_SIMILARITY
                                             : KERNEL_ANCHOR_RIGID;
    bool is_probe = plan.plain > 0, is_timed = watch && watch->limit > 0;
    double cost = aoresp__anchor_cost(
        kind, (double)smaller(plan.rows, is_probe ? plan.rows : work->pool_state.sampling.count));
    size_t teams = aoresp__most_anchor_teams(work);
    if (is_timed) /* the clock is read between launches */
        teams = teams_for(work, teams, cost * plan.count);
    void *report = is_probe ? NULL : work->report.handle, *given = leader ? leader->handle : NULL;
    plan.run = (uint32_t)run_length(work, plan.count, cost, is_probe);
    for (plan.begin = 0; plan.begin < plan.count; plan.begin = plan.end) {
        if (is_timed && plan.begin > 0 &&
            (!aoresp__wait(device) || aoresp__is_out_of_time(watch, 0)))
            break;
        size_t count = smaller(plan.run * teams, plan.count - plan.begin);
        plan.end = plan.begin + (uint32_t)count;
        SHARE(device, kernel, blocks_of(count, plan.run), cost * (double)count,
              ARG_BUFFER(*(is_probe ? &work->sample : &work->pool)), ARG(work->stride),
              ARG_MEM(report), ARG(kind), ARG(plan), ARG_MEM(given), ARG_BUFFER(work->gain),
              ARG_BUFFER(work->scratch), ARG_BUFFER(work->anchored));
    }
    return plan.begin;
}
