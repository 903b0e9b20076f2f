#include "sample.h"
#include "vote.h"

/* A team passes over the inliers of its best so far, so longer runs do less work. The runs depend
 * on the plan and the shape alone, so that results do not depend on the number of cores. */
enum {
    CPU_RUN = 32,
    GUIDED_RUN = 1024, /* of which few are tried, and each team first scores the guide */
    GPU_RUNS = 4,      /* anchors for each group, which keeps a launch far from any watchdog */
    CPU_TEAMS = 64
};

/* In nanoseconds on one core. */
#define LEAST_RUN_COST 30000.0

static double anchor_cost(kind_t kind, size_t rows)
{
    return 100 + (kind.most_scale > 0 ? 2 : 0.4) * (double)rows;
}

size_t aoresp__most_anchor_teams(const workspace_t *work)
{
    return work->device->shape == SHAPE_GPU ? GPU_TEAMS : CPU_TEAMS;
}

static size_t run_length(const workspace_t *work, size_t count, double cost, bool is_guided)
{
    if (work->device->shape == SHAPE_GPU)
        return smaller(blocks_of(count, GPU_TEAMS), GPU_RUNS);
    size_t least = is_guided ? GUIDED_RUN : larger(CPU_RUN, (size_t)(LEAST_RUN_COST / cost));
    return blocks_of(count, larger(1, count / least));
}

size_t aoresp__try_anchors(workspace_t *work, kind_t kind, anchoring_t plan, const buffer_t *guide,
                           watch_t *watch)
{
    device_t *device = work->device;
    bool is_timed = watch && watch->limit > 0;
    double cost =
        anchor_cost(kind, smaller(plan.rows, guide ? plan.rows : work->pool_state.sampling.count));
    size_t run = run_length(work, plan.count, cost, guide), teams = aoresp__most_anchor_teams(work),
           done = 0;
    if (is_timed) /* the clock is read between launches */
        teams = teams_for(work, teams, cost * plan.count);
    void *none = NULL, *report = guide ? none : work->report.handle,
         *given = guide ? guide->handle : none;
    while (done < plan.count) {
        if (is_timed && done > 0 && (!aoresp__wait(device) || aoresp__is_out_of_time(watch, 0)))
            break;
        size_t count = smaller(run * teams, plan.count - done);
        SHARE(device, KERNEL_ANCHOR, blocks_of(count, run), cost * (double)count,
              ARG_BUFFER(*(guide ? &work->sample : &work->pool)), ARG(work->stride),
              ARG_MEM(report), ARG(kind), ARG(plan), ARG_UINT(done), ARG_UINT(done + count),
              ARG_UINT(run), ARG_MEM(given), ARG_BUFFER(work->scratch), ARG_BUFFER(work->anchored));
        done += count;
    }
    return done;
}
