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
        double inertia = 0, weight = 0, stretch = 0;
        for (size_t i = 0; i < rig->report.count; i++) {
            match_t m = rig->pool[i];
            vec3 p = lever_of(pose, m.source), r = residual_of(pose, m.source, m.target);
            double w = m.weight * m.clump * tukey(r, 1.5);
            torque = vec_add(torque, vec_scale(vec_cross(p, r), w));
            force = vec_add(force, vec_scale(r, w));
            inertia += w * vec_dot(p, p);
            weight += w;
            stretch += w * vec_dot(p, r);
        }
        if (rig->problem->kind.has_axis)
            torque = vec_scale(rig->problem->axis, vec_dot(rig->problem->axis, torque));
        if (rig->problem->kind.most_scale > 0)
            pose.scale *= 1 + 0.8 * stretch / inertia;
        vec3 turn = vec_scale(torque, 0.8 / inertia);
        pose.rotation =
            quat_unit(quat_product((quat){1, turn.x / 2, turn.y / 2, turn.z / 2}, pose.rotation));
        if (rig->problem->kind.rigid)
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

/* Does a match keep its distance from the anchor, and along a known axis its height too? */
static bool survives(const rig_t *rig, match_t m, const match_t *anchor)
{
    vec3 from = vec_sub(m.source, anchor->source), to = vec_sub(m.target, anchor->target);
    double a = vec_dot(from, from), b = vec_dot(to, to), tolerance = 0.8;
    return fabs(a - b) <= tolerance * sqrt(2 * (a + b)) &&
           fabs(vec_dot(rig->problem->axis, vec_sub(from, to))) <= tolerance;
}

/* On the first rows of the pool. With an `anchor`, only on its survivors. */
static double score_of(const rig_t *rig, pose_t pose, size_t rows, const match_t *anchor)
{
    double score = 0;
    for (size_t i = 0; i < rows; i++) {
        match_t m = rig->pool[i];
        if (!anchor || survives(rig, m, anchor))
            score += m.weight * m.clump * tukey(residual_of(pose, m.source, m.target), 2);
    }
    return score;
}

bool check_polish(rig_t *rig)
{
    if (!draw(rig, rig->whole))
        return false;
    pose_t rough = true_pose(rig, 0), wanted = descend(rig, rough);
    rough.rotation = quat_product(
        turn_about(rig->problem->kind.has_axis ? rig->problem->axis : (vec3){1, 2, 3}, 4),
        rough.rotation);
    rough.scale *= rig->problem->kind.most_scale > 0 ? 1.03 : 1;
    candidate_t proposals[2] = {candidate_at(rough, 0.15), candidate_at(rough, 0.15)};
    proposals[1].score = -1;
    aoresp__write(rig->device, &rig->work->proposals, proposals, sizeof proposals);
    aoresp__polish(rig->work, rig->problem->kind, 2);
    const candidate_t *got = fetch(rig, &rig->work->proposals, sizeof proposals);
    if (!got)
        return false;
    double score = score_of(rig, pose_of(got), rig->report.count, NULL), plain = 0;
    for (size_t i = 0; i < rig->report.count; i++)
        plain += rig->pool[i].weight *
                 tukey(residual_of(pose_of(got), rig->pool[i].source, rig->pool[i].target), 2);
    score *= rig->problem->kind.rigid ? 1 : pow(plain / score, 0.25);
    return expect_near(rig, "the distance from the optimum", apart(rig, pose_of(got), wanted), 0,
                       0.05) &&
           expect_near(rig, "the score", got->score, score, 1e-3 * score) &&
           expect(rig, got[1].score < 0, "an empty slot was filled");
}

/* A true anchor must lead to the truth, unless one before it has. */
bool check_anchor(rig_t *rig)
{
    enum { ANCHORS = 9, ROWS = 1000 }; /* more anchors than the smallest pool has rows */
    const kind_t kind = rig->problem->kind;
    if (!draw(rig, rig->whole))
        return false;
    size_t rows = smaller(ROWS, rig->report.count), found = 0;
    aoresp__try_anchors(
        rig->work, kind,
        (anchoring_t){.count = ANCHORS, .rows = ROWS, .share = 0.05f, .least = 0.01f}, NULL, NULL);
    const candidate_t *got = fetch(rig, &rig->work->anchored, ANCHORS * sizeof *got);
    for (size_t k = 0; got && k < ANCHORS; k++) {
        if (k >= rig->report.count) {
            expect(rig, got[k].score < 0, "anchor %zu is past the pool, but has a score", k);
            continue;
        }
        const match_t *anchor = &rig->pool[k];
        bool is_true =
            vec_norm(residual_of(true_pose(rig, 0), anchor->source, anchor->target)) < 0.8;
        if (got[k].score < 0) {
            expect(rig, !is_true || found > 0, "the first true anchor gave nothing");
            continue;
        }
        double score = score_of(rig, pose_of(&got[k]), rows,
                                kind.rigid && kind.most_scale == 0 ? anchor : NULL) *
                       rig->report.count / (double)rows;
        /* The vote for the scale leaves out some rows near the anchor. */
        double missing = kind.most_scale > 0 ? (is_true ? 0.3 * score + 1 : score) : 0;
        expect_near(rig, "an anchor's score", got[k].score, score - missing / 2,
                    2e-3 * score + 1e-3 + missing / 2);
        double distance = apart(rig, pose_of(&got[k]), true_pose(rig, 0));
        found += distance < 1.5;
        if (is_true)
            expect_near(rig, "a true anchor's distance from the truth", distance, 0, 1.5);
    }
    return expect(rig, found > 0, "no anchor was an inlier") && !rig->outcome->problem[0];
}

/* Whatever an earlier round has left in the buffer. */
static bool ranks_none_of_none(rig_t *rig)
{
    aoresp__rank(rig->work, &rig->work->anchored, 0, &rig->work->ranked, (slots_t){0, 1}, 1.5f);
    const candidate_t *got = fetch(rig, &rig->work->ranked, sizeof *got);
    return got && expect(rig, got->score == -1, "no candidates gave the score %g", got->score);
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
            (pose_t){
                true_pose(rig, 0).rotation, {1, 2, 3}, vec_scale(random_normal(&random), 2), 1},
            0);
        all[i].score = (float)floor(pow(200, random_uniform(&random)));
    }
    aoresp__write(rig->device, &rig->work->anchored, all, count * sizeof *all);
    if (!ranks_none_of_none(rig))
        return false;
    aoresp__rank(rig->work, &rig->work->anchored, count, &rig->work->ranked, (slots_t){0, SLOTS},
                 1.5f);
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
