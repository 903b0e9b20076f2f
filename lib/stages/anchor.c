#include "sample.h"
#include "vote.h"

enum {
    /* A team passes over the inliers of its best so far, so longer runs do less work. The runs
     * depend on the shape alone, so that results do not depend on the number of cores. */
    CPU_RUN = 32,
    GUIDED_RUN = 1024, /* of which few are tried, and each team first scores the guide */
    CPU_TEAMS = 32,
    ANCHORS_PER_LAUNCH = 2048 /* under 50 ms on two CPU cores: far from any watchdog */
};

size_t aoresp__most_anchor_teams(const workspace_t *work)
{
    return work->device->is_inline ? 1 : work->device->shape == SHAPE_GPU ? GPU_TEAMS : CPU_TEAMS;
}

void aoresp__try_anchors(workspace_t *work, kind_t kind, anchoring_t plan, const buffer_t *guide)
{
    size_t run = work->device->shape == SHAPE_GPU ? 1 : guide ? GUIDED_RUN : CPU_RUN;
    void *none = NULL, *report = guide ? none : work->report.handle,
         *given = guide ? guide->handle : none;
    for (size_t done = 0; done < plan.count; done += ANCHORS_PER_LAUNCH) {
        size_t count = smaller(ANCHORS_PER_LAUNCH, plan.count - done);
        LAUNCH(work->device, KERNEL_ANCHOR,
               smaller(blocks_of(count, run), aoresp__most_anchor_teams(work)),
               ARG_BUFFER(*(guide ? &work->sample : &work->pool)), ARG(work->stride),
               ARG_MEM(report), ARG(kind), ARG(plan), ARG_UINT(done), ARG_UINT(done + count),
               ARG_MEM(given), ARG_BUFFER(work->scratch), ARG_BUFFER(work->anchored));
    }
}
