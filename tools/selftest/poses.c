/* References for the kernels that work on candidates. */
#include "rig.h"
#include "stages/candidates.h"

static double tukey(vec3 residual, double radius)
{
    return pow(fmax(0, 1 - vec_dot(residual, residual) / (radius * radius)), 2);
}

/* Plain gradient descent on the cost that the polish minimises by Gauss-Newton steps. */
static pose_t descend(const rig_t *rig, pose_t pose)
{
    for (int step = 0; step < 300; step++) {
        vec3 torque = {0}, force = {0};
        double inertia = 0, weight = 0;
        for (size_t i = 0; i < rig->report.count; i++) {
            match_t m = rig->pool[i];
            vec3 p = lever_of(pose, m.source), r = residual_of(pose, m.source, m.target);
            double w = m.weight * m.clump * tukey(r, 1.5);
            torque = vec_add(torque, vec_scale(vec_cross(p, r), w));
            force = vec_add(force, vec_scale(r, w));
            inertia += w * vec_dot(p, p);
            weight += w;
        }
        vec3 turn = vec_scale(torque, 0.8 / inertia);
        pose.rotation =
            quat_unit(quat_product((quat){1, turn.x / 2, turn.y / 2, turn.z / 2}, pose.rotation));
        if (rig->problem->rigid)
            pose.image = vec_add(pose.image, vec_scale(force, 0.8 / weight));
    }
    return pose;
}

/* The RMS distance between where two poses put the pool's sources. */
static double apart(const rig_t *rig, pose_t a, pose_t b)
{
    double squares = 0;
    for (size_t i = 0; i < rig->report.count; i++) {
        vec3 x = rig->pool[i].source;
        squares += pow(vec_norm(residual_of(a, x, vec_add(lever_of(b, x), b.image))), 2);
    }
    return sqrt(squares / rig->report.count);
}

/* With an `anchor`, only over the matches that keep their distance from it. */
static double score_of(const rig_t *rig, pose_t pose, const match_t *anchor)
{
    double score = 0;
    for (size_t i = 0; i < rig->report.count; i++) {
        match_t m = rig->pool[i];
        if (!anchor || fabs(vec_norm(vec_sub(m.source, anchor->source)) -
                            vec_norm(vec_sub(m.target, anchor->target))) <= 0.8)
            score += m.weight * m.clump * tukey(residual_of(pose, m.source, m.target), 2);
    }
    return score;
}

bool check_polish(rig_t *rig)
{
    if (!draw(rig, rig->whole))
        return false;
    pose_t rough = true_pose(rig, 0), wanted = descend(rig, rough);
    rough.rotation = quat_product(turn_about((vec3){1, 2, 3}, 4), rough.rotation);
    candidate_t seeds[2] = {candidate_at(rough, 0.15), candidate_at(rough, 0.15)};
    seeds[1].score = -1;
    aoresp__write(rig->device, &rig->work->seeds, seeds, sizeof seeds);
    aoresp__polish(rig->problem, rig->work, 2);
    const candidate_t *got = fetch(rig, &rig->work->seeds, sizeof seeds);
    if (!got)
        return false;
    double score = score_of(rig, pose_of(got), NULL);
    return expect_near(rig, "the distance from the optimum", apart(rig, pose_of(got), wanted), 0,
                       0.05) &&
           expect_near(rig, "the score", got->score, score, 1e-3 * score) &&
           expect(rig, got[1].score < 0, "an empty slot was filled");
}

bool check_anchor(rig_t *rig)
{
    enum { ANCHORS = 9 }; /* more than the smallest pool has rows */
    if (!draw(rig, rig->whole))
        return false;
    aoresp__vote_about_anchors(rig->problem, rig->work, (slots_t){0, ANCHORS}, rig->count);
    const candidate_t *got = fetch(rig, &rig->work->anchored, ANCHORS * sizeof *got);
    size_t inliers = 0;
    for (size_t k = 0; got && k < ANCHORS; k++) {
        if (k >= rig->report.count) {
            expect(rig, got[k].score < 0, "anchor %zu is past the pool, but has a score", k);
            continue;
        }
        const match_t *anchor = &rig->pool[k];
        double score = score_of(rig, pose_of(&got[k]), anchor);
        expect_near(rig, "an anchor's score", got[k].score, score, 2e-3 * score + 1e-3);
        if (vec_norm(residual_of(true_pose(rig, 0), anchor->source, anchor->target)) < 1) {
            expect_near(rig, "a true anchor's distance from the truth",
                        apart(rig, pose_of(&got[k]), true_pose(rig, 0)), 0, 1.5);
            inliers++;
        }
    }
    return expect(rig, inliers > 0, "no anchor was an inlier") && !rig->outcome->problem[0];
}

/* Shifts of one rotation, so that the distance between two candidates is that of their images. */
bool check_rank(rig_t *rig)
{
    enum { SLOTS = 9 };
    size_t count = rig->count;
    random_t random = {count};
    candidate_t *all = hold(rig, count * sizeof *all);
    if (!all)
        return false;
    for (size_t i = 0; i < count; i++) {
        all[i] = candidate_at(
            (pose_t){true_pose(rig, 0).rotation, {1, 2, 3}, vec_scale(random_normal(&random), 2)},
            0);
        all[i].score = (float)floor(pow(200, random_uniform(&random)));
    }
    aoresp__write(rig->device, &rig->work->anchored, all, count * sizeof *all);
    aoresp__rank(rig->work, &rig->work->anchored, count, &rig->work->ranked, (slots_t){0, SLOTS});
    const candidate_t *got = fetch(rig, &rig->work->ranked, SLOTS * sizeof *got);
    for (size_t k = 0; got && k < SLOTS; k++) {
        candidate_t best = all[0];
        for (size_t i = 0; i < count; i++)
            best = all[i].score > best.score ? all[i] : best;
        if (!expect(rig,
                    got[k].score == best.score &&
                        (best.score < 0 || got[k].image[0] == best.image[0]),
                    "place %zu went to the wrong candidate", k))
            return false;
        for (size_t i = 0; i < count; i++)
            if (vec_norm(vec_sub(vec_of_floats(all[i].image), vec_of_floats(best.image))) <
                (all[i].score < 0.1f * best.score ? 4 : 1.5))
                all[i].score = -1;
    }
    return got;
}

/* A lane's strangers follow those of the first lane in its vector. */
static void add_pairs(const rig_t *rig, pose_t pose, const uint32_t *list, size_t i,
                      evidence_t *wanted)
{
    size_t lanes = rig->device->shape, lane = i % lanes;
    size_t pairings = smaller(larger(2, 16384 / rig->report.count), rig->count);
    match_t m = rig->pool[i];
    for (size_t k = 1; k <= pairings; k++) {
        size_t other = (list[i - lane] + k) % rig->count + lane;
        if (other >= rig->count || other == list[i] || !(rig->sample[other].weight > 0))
            continue;
        vec3 target = rig->sample[other].target;
        if (!rig->problem->rigid && fabs(vec_norm(m.source) - vec_norm(target)) > 1)
            continue;
        double residual = vec_norm(residual_of(pose, m.source, target));
        wanted->pairs += (float)sqrt(m.clump);
        wanted->pair_hits += (float)(sqrt(m.clump) * (residual <= 1));
        wanted->wide_pair_hits += (float)(sqrt(m.clump) * (residual <= WIDE_RADIUS));
    }
}

bool check_judge(rig_t *rig)
{
    pose_t pose = true_pose(rig, 0);
    candidate_t ranked[2] = {candidate_at(pose, 0), candidate_at(pose, 0)};
    if (!draw(rig, rig->whole))
        return false;
    aoresp__write(rig->device, &rig->work->ranked, ranked, sizeof ranked);
    aoresp__judge(rig->problem, rig->work, 2, &rig->report);
    const uint32_t *list = fetch(rig, &rig->work->list, rig->report.count * sizeof *list);
    if (!list)
        return false;

    evidence_t wanted = {0};
    double squares = 0, near_misses = 0;
    for (size_t i = 0; i < rig->report.count; i++) {
        double residual = vec_norm(residual_of(pose, rig->pool[i].source, rig->pool[i].target));
        float mass = (float)sqrt(rig->pool[i].clump);
        wanted.mass += mass;
        near_misses += residual > 1 && residual <= 2;
        if (residual <= 1) {
            wanted.inliers++;
            wanted.inlier_mass += mass;
            squares += residual * residual;
        }
        add_pairs(rig, pose, list, i, &wanted);
    }
    const finding_t *got = rig->report.findings;
    double slack = 0.01 + 5e-4 * (double)rig->count; /* rounding, and rows on the bound */
    return expect_near(rig, "the inlier count", got->all.inliers, wanted.inliers, slack) &&
           expect_near(rig, "the inlier mass", got->all.inlier_mass, wanted.inlier_mass, slack) &&
           expect_near(rig, "the count of near misses", got->near_misses, near_misses, slack) &&
           expect_near(rig, "the mass", got->all.mass, wanted.mass, slack) &&
           expect_near(rig, "the sum of squared residuals", got->squared_residuals, squares,
                       slack) &&
           expect_near(rig, "the mass of re-pairings", got->all.pairs, wanted.pairs,
                       1e-3 * wanted.pairs + slack) &&
           expect_near(rig, "the mass of re-paired hits", got->all.pair_hits, wanted.pair_hits,
                       slack) &&
           expect_near(rig, "the mass of wide hits", got->all.wide_pair_hits, wanted.wide_pair_hits,
                       slack) &&
           /* A line through a cloud meets the two points that it was drawn through, and few more.
            */
           expect_near(rig, "the count off the line", got->off_line.inliers, wanted.inliers,
                       2 + 0.01 * wanted.inliers) &&
           expect_near(rig, "what a duplicate is left with", got[1].all.inliers, 0, 0);
}
