/* The two proposers of poses: the estimator, and the angle vote about single matches. */
#include <stdlib.h>

#include "input/extent.h"
#include "pair.h"

/* Proposals that put the scan within this many voxels of each other would settle alike. */
#define SAME_PROPOSAL 4.0

/* With a known translation the estimator turns about the origin, so that must be the pin. */
static const float *rows_for_estimate(pair_t *pair, const known_t *known)
{
    size_t count = pair->voter_rows;
    if (!aoresp__make_room(pair->watch->fault, &pair->desk->ranks,
                           (MATCH_WEIGHT + 1) * count * sizeof(float), false))
        return NULL;
    float *rows = pair->desk->ranks.block;
    for (size_t k = 0; k <= MATCH_WEIGHT; k++)
        for (size_t row = 0; row < count; row++)
            rows[k * count + row] =
                match_column(pair, k)[row] - (k < MATCH_FIXED ? known->pins[0][k] : 0);
    return rows;
}

bool aoresp__propose_by_estimate(pair_t *pair, double least_share, trials_t *trials)
{
    desk_t *desk = pair->desk;
    known_t known = aoresp__known(pair);
    const float *rows = rows_for_estimate(pair, &known);
    size_t stride = pair->voter_rows;
    if (!rows)
        return false;
    aoresp_points moving = {sizeof moving,
                            rows,
                            pair->voter_rows,
                            sizeof(float),
                            (ptrdiff_t)(stride * sizeof(float)),
                            AORESP_FLOAT,
                            0},
                  fixed = moving;
    fixed.data = rows + MATCH_FIXED * stride;
    aoresp_options options = {.size = sizeof options,
                              .noise_bound = MATCH_BOUND,
                              .min_inlier_share = least_share,
                              .seed = pair->options.seed,
                              .flags = (pair->options.flags & (AORESP_AXIS | AORESP_SCALE)) |
                                       (known.is_pinned ? 0 : AORESP_RIGID)};
    vec_store(pair->axis, options.axis);
    vec_store(vec_of_floats(known.pins[1]), options.translation);
    fault_t *fault = pair->watch->fault;
    watch_t watch = {.fault = fault, .start = pair->watch->start, .limit = pair->watch->limit};
    arrays_t arrays;
    desk->problem = (problem_t){.fault = fault, .watch = &watch};
    clear_results(fault, &desk->estimate);
    if (aoresp__pose_call(&desk->problem,
                          &(aoresp_problem){.source = &moving,
                                            .target = &fixed,
                                            .weights = rows + MATCH_WEIGHT * stride},
                          &options, &arrays)) {
        desk->problem.only_proposes = true;
        aoresp__solve(&desk->problem, pair->engine, &arrays, &desk->estimate);
    }
    pair->watch->cut_short |= watch.cut_short;
    if (fault->status >= AORESP_ERROR_ARGUMENT) /* as when the pin is too far away for floats */
        clear_fault(fault);
    for (size_t k = 0; k < desk->estimate.count; k++) {
        const aoresp_model *m = &desk->estimate.models[k];
        candidate_t found;
        set_pose(&found, (pose_t){m->quaternion, vec_of_floats(known.pins[0]),
                                  vec_of(m->translation), m->scale});
        if (m->scale > 1 / MOST_RESCALING && m->scale < MOST_RESCALING)
            trials->at[trials->count++] = (trial_t){.pose = aoresp__off_levels(pair, &found)};
    }
    return !failed(fault);
}

/* The matches with the rarest features. With a known translation they must keep their distance from
 * its pin. */
static size_t choose_anchors(pair_t *pair, const known_t *known, size_t most, uint32_t *anchors)
{
    size_t rows = pair->voter_rows, stride = pair->match_stride, count = 0;
    double *weights = pair->desk->ranks.block, *sorted = weights + rows;
    for (size_t row = 0; row < rows; row++) {
        double lengths[2] = {0, 0};
        for (size_t side = 0; side < 2 && known->is_pinned; side++) {
            const float *p = match_column(pair, side ? MATCH_FIXED : MATCH_MOVING) + row;
            lengths[side] = vec_norm(
                vec_sub((vec3){p[0], p[stride], p[2 * stride]}, vec_of_floats(known->pins[side])));
        }
        sorted[row] = weights[row] = fabs(lengths[0] - lengths[1]) <= MATCH_BOUND
                                         ? match_column(pair, MATCH_WEIGHT)[row]
                                         : 0;
    }
    double least = aoresp__nth_least(sorted, rows, rows - smaller(most, rows));
    for (size_t row = 0; row < rows && count < most; row++)
        if (weights[row] >= least && weights[row] > 0)
            anchors[count++] = (uint32_t)row;
    return count;
}

static int by_votes(const void *a, const void *b)
{
    const candidate_t *left = a, *right = b;
    return left->score != right->score ? (left->score < right->score) - (left->score > right->score)
                                       : (left->home > right->home) - (left->home < right->home);
}

bool aoresp__vote_turns(pair_t *pair, const uint32_t *anchors, size_t count, candidate_t *poses)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    known_t known = aoresp__known(pair);
    aoresp__reserve(device, &desk->anchors, MOST_ANCHORS * sizeof *anchors);
    aoresp__reserve(device, &desk->poses, MOST_ANCHORS * sizeof *poses);
    aoresp__write(device, &desk->anchors, anchors, count * sizeof *anchors);
    SHARE(device, KERNEL_VOTE_TURN, count, (double)count * pair->voter_rows,
          ARGS_MATCHES(pair, pair->voter_rows), ARG_BUFFER(desk->anchors), ARG(known),
          ARG_BUFFER(desk->poses));
    aoresp__read(device, &desk->poses, 0, poses, count * sizeof *poses);
    return aoresp__wait(device);
}

bool aoresp__propose_by_vote(pair_t *pair, size_t anchors, size_t most, trials_t *trials)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    known_t known = aoresp__known(pair);
    uint32_t rows[MOST_ANCHORS];
    if (!aoresp__make_room(device->fault, &desk->ranks, 2 * sizeof(double) * pair->voter_rows,
                           false) ||
        !aoresp__make_room(device->fault, &desk->host_poses, MOST_ANCHORS * sizeof(candidate_t),
                           false))
        return false;
    candidate_t *voted = desk->host_poses.block;
    size_t count = choose_anchors(pair, &known, anchors, rows);
    if (!aoresp__vote_turns(pair, rows, count, voted))
        return false;
    for (size_t k = 0; k < count; k++)
        voted[k].home = (uint32_t)k;
    qsort(voted, count, sizeof *voted, by_votes);
    for (size_t k = 0, first = trials->count; k < count && trials->count < first + most; k++) {
        pose_t pose = aoresp__constrained(pair, aoresp__off_levels(pair, &voted[k]));
        if (aoresp__is_distinct(pair, &pose, trials->at + first, trials->count - first,
                                SAME_PROPOSAL))
            trials->at[trials->count++] = (trial_t){.pose = pose};
    }
    return true;
}
