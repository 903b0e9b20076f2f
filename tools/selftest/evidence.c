/* References for the kernels that gather a candidate's evidence. */
#include "rig.h"
#include "stages/candidates.h"

static const judging_t JUDGING = {.count = 2, .claimers = 2, .counted = 256, .pairs = 16384};

/* Polishes and judges the truth, and then the same again. */
static bool judge_the_truth(rig_t *rig)
{
    candidate_t proposals[2] = {candidate_at(true_pose(rig, 0), 0),
                                candidate_at(true_pose(rig, 0), 0)};
    if (!draw(rig, rig->whole))
        return false;
    aoresp__write(rig->device, &rig->work->proposals, proposals, sizeof proposals);
    aoresp__polish(rig->work, rig->problem->kind, 2);
    const candidate_t *polished = fetch(rig, &rig->work->proposals, sizeof proposals);
    if (!polished)
        return false;
    aoresp__write(rig->device, &rig->work->ranked, polished, sizeof proposals);
    aoresp__judge(rig->work, rig->problem->kind, JUDGING, &rig->report);
    return fetch(rig, &rig->work->report, 1) != NULL;
}

static double miss_of(const rig_t *rig, size_t row, vec3 target)
{
    return vec_norm(
        residual_of(pose_of(&rig->report.evidence->candidate), rig->pool[row].source, target));
}

/* Of an inlier among the first `counted` of `all`, which end before the row `end`. */
static double share_of_place(const rig_t *rig, size_t row, size_t end, double counted, double all)
{
    double others = 0;
    for (size_t i = 0; i < end; i++)
        others += i != row &&
                  vec_norm(vec_sub(rig->pool[i].target, rig->pool[row].target)) <= PLACE_RADIUS &&
                  miss_of(rig, i, rig->pool[i].target) <= 1;
    return 1 / (1 + others * all / counted);
}

static double count_repeats(const rig_t *rig, size_t end, double counted)
{
    double repeats = 0;
    for (size_t i = 0; i < end; i++) {
        double twins = 0;
        for (size_t j = 0; j < end && miss_of(rig, i, rig->pool[i].target) <= 1; j++)
            twins +=
                j != i && miss_of(rig, j, rig->pool[j].target) <= 1 &&
                hypot(vec_norm(vec_sub(rig->pool[i].source, rig->pool[j].source)),
                      vec_norm(vec_sub(rig->pool[i].target, rig->pool[j].target))) <= TWIN_RADIUS;
        repeats += twins > 0 && twins * TWIN_SHARE >= counted;
    }
    return repeats;
}

bool check_judge(rig_t *rig)
{
    if (!judge_the_truth(rig))
        return false;
    double inliers = 0, places = 0, squares = 0, near_misses = 0;
    vec3 pull = {0};
    size_t end = 0;
    for (size_t i = 0; i < rig->report.count; i++) {
        double residual = miss_of(rig, i, rig->pool[i].target);
        near_misses += residual > 1 && residual <= 2;
        if (residual > 1 && residual <= 2)
            pull = vec_add(pull, residual_of(pose_of(&rig->report.evidence->candidate),
                                             rig->pool[i].source, rig->pool[i].target));
        if (residual > 1)
            continue;
        end = ++inliers <= (double)JUDGING.counted ? i + 1 : end;
        squares += residual * residual;
    }
    double counted = fmin(inliers, (double)JUDGING.counted);
    for (size_t i = 0; i < end; i++)
        places += miss_of(rig, i, rig->pool[i].target) <= 1
                      ? share_of_place(rig, i, end, counted, inliers)
                      : 0;
    const evidence_t *got = rig->report.evidence;
    double slack = 0.01 + 5e-4 * (double)rig->count; /* rounding, and rows on the bound */
    return expect_near(rig, "the inlier count", got->all.inliers, inliers, slack) &&
           expect_near(rig, "the inliers counted", got->all.counted, counted, 0) &&
           expect_near(rig, "the count of places", got->all.places, places, 0.01 + 2e-3 * places) &&
           expect_near(rig, "the count of near misses", got->near_misses, near_misses, slack) &&
           expect_near(rig, "the count of repeats", got->repeated, count_repeats(rig, end, counted),
                       0) &&
           expect_near(rig, "the pull of the near misses", got->pull, vec_norm(pull), slack) &&
           expect_near(rig, "the sum of squared residuals", got->squared_residuals, squares,
                       slack) &&
           /* A line through a cloud meets the two points that it was drawn through, and few more.
            */
           expect_near(rig, "the count off the line", got->off_line.inliers, inliers,
                       2 + 0.01 * inliers) &&
           expect_near(rig, "what a duplicate is left with", got[1].all.inliers, 0, 0);
}

/* A lane's strangers follow those of the first lane in its vector. */
static void add_pairs(const rig_t *rig, size_t row, double *sums)
{
    size_t count = rig->count, lane = row % rig->device->shape;
    size_t pairings = smaller(larger(2, JUDGING.pairs / rig->report.count), count);

    sums[CHANCE_ROWS]++;

    for (size_t k = 1; k <= pairings; k++) {
        size_t other = (row - lane + k) % count + lane;
        if (other >= count || !(rig->sample[other].weight > 0) ||
            vec_norm(vec_sub(rig->sample[other].source, rig->pool[row].source)) == 0 ||
            (!rig->problem->kind.rigid &&
             fabs(vec_norm(rig->pool[row].source) - vec_norm(rig->sample[other].target)) > 1))
            continue;
        double miss = miss_of(rig, row, rig->sample[other].target);
        sums[CHANCE_PAIRS]++;
        sums[CHANCE_HITS] += miss <= 1;
        sums[CHANCE_SHELL] += miss > SHELL_INSIDE && miss <= SHELL_OUTSIDE;
        sums[CHANCE_NEARNESS] += miss > SHELL_OUTSIDE ? 1 / miss : 0;
    }
}

bool check_chance(rig_t *rig)
{
    if (!judge_the_truth(rig))
        return false;
    double sums[CHANCE_SUMS] = {0}, slack = 0.01 + 5e-4 * (double)rig->count;
    for (size_t i = 0; i < rig->report.count; i++) {
        double from = vec_norm(rig->pool[i].source), to = vec_norm(rig->pool[i].target);
        add_pairs(rig, i, sums);
        if (!rig->problem->kind.rigid)
            sums[CHANCE_ISOTROPIC] += clamp((1 - pow(from - to, 2)) / (4 * from * to), 0, 1);
    }
    chance_t got = aoresp__chance_of(rig->work, JUDGING, 0);
    for (size_t k = 0; k < CHANCE_SUMS; k++) {
        double tolerance = k == CHANCE_NEARNESS    ? 0.04 * sums[k]
                           : k == CHANCE_ISOTROPIC ? 1e-3 * sums[k]
                                                   : 1e-3 * sums[k] + slack;
        expect(rig, fabs(got.all[k] - sums[k]) <= tolerance && got.off_line[k] <= got.all[k],
               "sum %zu is %.9g, but should be %.9g", k, got.all[k], sums[k]);
    }
    return !rig->outcome->problem[0];
}
