#include "cause.h"

#include "stages/candidates.h"
#include "stages/sample.h"

/* How many times the matches another kind must explain, beyond those that any pose can fit. */
#define FAR_MORE 2.0

/* With a scale further from 1 than this, no sliver fits without it. */
#define SLIVER_SCALE 2.0f

/* A short search goes down to this share of the matches. */
#define SHORT_SEARCH 0.02

/* Freedom also lets clumps of wrong matches fit. To be named, a motion must lead its rivals, and
 * its inliers must score about as true ones do. */
#define CLEAR_RIVAL 0.6
#define CLEAR_SCORE 0.25

/* Of the further matches that such a motion must explain, the probe sees this share at the least.
 */
#define LEAST_GAIN 0.45

/* A scale is needed if it moves the inliers by this many bounds. */
#define FELT 0.5

enum {
    PROBE_INLIERS = 12, /* of the model, among the probe's rows */
    GUIDED_ANCHORS = 3,
    PLAIN_ANCHORS = 3, /* in case the model is no part of the other motion */
    FEWEST_ROWS = 32
};

static double far_more_than(const problem_t *problem, double inliers)
{
    double free = (double)minimal_set(problem);
    return free + FAR_MORE * higher(inliers - free, 0) + 1;
}

/* A known axis is dropped, since exchanged columns can tilt it. */
kind_t aoresp__wider_kind(const problem_t *problem, float most_scale)
{
    bool directions = has_flag(problem, AORESP_DIRECTIONS);
    return (kind_t){.rigid = !directions,
                    .mirrors = true,
                    .most_scale =
                        directions ? 0 : (float)higher(most_scale, problem->kind.most_scale)};
}

/* A sliver's inliers are true matches of the wider motion, and so are the anchors to try. */
void aoresp__queue_probe(job_t job, const found_t *found, probe_t *probe)
{
    const problem_t *problem = job.problem;
    workspace_t *work = job.work;
    double inliers = 0, count = (double)problem->count;
    for (size_t k = 0; k < found->count; k++)
        inliers += found->models[k].inliers;
    double share = far_more_than(problem, inliers) / count,
           spacing = count / higher(found->models[0].inliers, 1);
    probe->anchors = 0;
    if (found->outcome != AORESP_OK || share > 1)
        return;

    size_t rows = smaller(larger(FEWEST_ROWS, (size_t)(PROBE_INLIERS * spacing)), found->sampled);
    double gain = LEAST_GAIN * (share - found->models[0].inliers / count);
    anchoring_t plan = {
        .count = (uint32_t)smaller(smaller((size_t)(GUIDED_ANCHORS * spacing), rows), ANCHOR_BATCH),
        .rows = (uint32_t)rows,
        .plain = PLAIN_ANCHORS,
        .share = (float)share,
        .least = (float)(0.8 * gain)};
    probe->anchors = plan.count;
    probe->least = (float)(gain * (double)rows);
    probe->model = found->models[0].candidate, probe->gain = 0;
    if (work->pool_state.sampling.count < rows || work->pool_state.uncovered ||
        work->pool_state.sampling.step != problem->order.step)
        aoresp__sample(job.input, work, scattered_rows(problem, rows), 0);
    work->pool_state = (pool_state_t){0};
    aoresp__write(work->device, &work->found, &probe->model, sizeof probe->model);
    aoresp__write(work->device, &work->gain, &probe->gain, sizeof probe->gain);
    aoresp__try_anchors(work, aoresp__wider_kind(problem, SLIVER_SCALE), plan, &work->found, NULL);
    aoresp__read(work->device, &work->gain, 0, &probe->gain, sizeof probe->gain);
}

/* The refit has left the probe's poses where they were. */
static bool fetch_best_of_probe(workspace_t *work, const probe_t *probe, candidate_t *best)
{
    aoresp__rank(work, &work->anchored, probe->anchors, &work->ranked, (slots_t){0, 1}, SAME_MODEL);
    aoresp__read(work->device, &work->ranked, 0, best, sizeof *best);
    return aoresp__wait(work->device);
}

/* In space, the mirror image of a flat body is that body turned over, against its known axis. */
static bool turns_over(const problem_t *asked, const candidate_t *c)
{
    const double nearly = 0.99, flat = 1e-4; /* a cosine, and a share of the second moment */
    const float *m = c->moment;
    vec3 a = asked->axis;
    double height = a.x * (a.x * m[0] + 2 * a.y * m[3]) + a.y * (a.y * m[1] + 2 * a.z * m[5]) +
                    a.z * (a.z * m[2] + 2 * a.x * m[4]);
    return vec_dot(a, mat_apply(mat_of_quat(pose_of(c).rotation), a)) < -nearly &&
           height <= 1 + flat * extent_of(c) * extent_of(c);
}

cause_t aoresp__cause_of(const problem_t *asked, const judged_t *judged)
{
    const candidate_t *c = &judged->candidate;
    double scale = fabs((double)c->scale), extent = extent_of(c);
    vec3 shift = moved_by(pose_of(c), (vec3){0});
    cause_t cause = {.inliers = judged->inliers,
                     .scale = scale,
                     .needs_scale =
                         asked->kind.most_scale == 0 && fabs(1 - 1 / scale) * extent > FELT,
                     .needs_translation = !asked->kind.rigid && vec_norm(shift) > FELT};
    cause.code = c->scale < 0 || turns_over(asked, c) ? AORESP_WARNING_MIRRORED
                 : cause.needs_scale                  ? AORESP_WARNING_NEEDS_SCALE
                 : cause.needs_translation            ? AORESP_WARNING_NEEDS_TRANSLATION
                                                      : 0;
    return cause;
}

/* Replaces the cause, if this kind explains far more than `inliers`. */
static void try_kind(job_t job, kind_t kind, const candidate_t *hint, double inliers,
                     cause_t *cause)
{
    const problem_t *asked = job.problem;
    problem_t wider = *asked;
    double needed = far_more_than(asked, inliers), share = needed / (double)asked->count;
    if (share > 1 || failed(asked->fault) || aoresp__is_out_of_time(asked->watch, 0))
        return;
    wider.kind = kind;
    wider.options.flags &= ~(uint32_t)AORESP_VOTE_ALL;
    wider.options.method = AORESP_METHOD_AUTO;
    wider.options.max_models = 1, wider.options.max_candidates = 0;
    wider.options.min_inlier_share =
        higher(higher(share, asked->options.min_inlier_share), SHORT_SEARCH);
    job.problem = &wider;
    found_t found;
    if (wider.count < minimal_set(&wider) || !aoresp__search(job, hint, &found) ||
        found.outcome != AORESP_OK || found.models[0].inliers < needed ||
        found.rival_share > CLEAR_RIVAL ||
        found.models[0].candidate.score * (double)asked->count / (double)found.sampled <
            CLEAR_SCORE * needed)
        return;
    cause_t named = aoresp__cause_of(asked, found.models);
    *cause = named.code ? named : *cause;
}

bool aoresp__find_cause(job_t job, const probe_t *probe, bool has_model, double inliers,
                        cause_t *cause)
{
    const problem_t *problem = job.problem;
    *cause = (cause_t){0};

    if (has_model && !(probe->anchors > 0 && probe->gain >= probe->least))
        return true;
    candidate_t best;
    if (has_model && !fetch_best_of_probe(job.work, probe, &best))
        return false;
    kind_t plain = aoresp__wider_kind(problem, 0), scaled = aoresp__wider_kind(problem, ANY_SCALE);
    try_kind(job, plain, NULL, inliers, cause);
    if (scaled.most_scale != plain.most_scale)
        try_kind(job, scaled, has_model ? &best : NULL, higher(inliers, cause->inliers), cause);
    cause->own_inliers = inliers;
    cause->is_open = problem->watch->cut_short;
    return !failed(problem->fault);
}
