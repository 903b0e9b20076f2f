#include "sieve.h"

/* Below this share of inliers, most vectors of rows hold none that is near the model. */
#define SPARSE_SHARE 0.005

/* In bounds. The refit seldom moves the search's inliers further. */
#define LEEWAY 0.5

sieve_t aoresp__sieve_for(job_t job, const lead_t *leads, size_t count)
{
    const problem_t *problem = job.problem;
    /* Input that streams through the device leaves no labels there for the rows that a pass skips.
     */
    if (count > 1 || job.input->holding == HELD_IN_TURN || problem->count <= SHORT_INPUT ||
        leads->inliers >= SPARSE_SHARE * (double)problem->count)
        return (sieve_t){.is_marked = false};
    double extent = higher(extent_of(&leads->candidate), 1);
    return (sieve_t){.margin = {LEEWAY / extent, problem->kind.rigid ? LEEWAY : 0}};
}

/* A step never moves the pivot. */
static bool is_within(pose_t pose, pose_t start, change_t margin)
{
    quat turn = quat_product(pose.rotation, quat_inverse(start.rotation));
    double ratio = pose.scale / start.scale;
    return 2 * vec_norm(quat_vector(turn)) * ratio + fabs(ratio - 1) <= margin.turn &&
           vec_norm(vec_sub(pose.image, start.image)) <= margin.shift;
}

bool aoresp__sieved_pass(job_t job, sieve_t *sieve, fit_t *fits, size_t count, uint32_t labelling)
{
    if (sieve->margin.turn == 0)
        return aoresp__refit_pass(job, fits, count, labelling);
    bool holds = sieve->is_marked && is_within(fits->pose, sieve->pose, sieve->margin);
    fits->margin = sieve->margin;
    if (!aoresp__refit_pass(job, fits, 1, labelling | (holds ? PASS_MARKED : PASS_MARK_NEAR)))
        return false;
    if (holds)
        fits->sums[SUM_FINITE] = sieve->finite;
    else
        *sieve = (sieve_t){sieve->margin, true, fits->pose, fits->sums[SUM_FINITE]};
    return true;
}
