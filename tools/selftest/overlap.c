/* The reference for the overlap of the surfaces. */
#include <string.h>

#include "rig.h"
#include "stages/candidates.h"
#include "stages/sample.h"

static uint32_t bit_of(vec3 p, float cell, vec3 shift, uint32_t bits)
{
    const double offset = 12582912;
    uint32_t seed = 0;
    memcpy(&seed, &cell, sizeof seed);
    p = vec_add(vec_scale(p, 1.0 / cell), shift);
    return hash_bits(
        hash_point(seed, (vec3){rint(p.x) + offset, rint(p.y) + offset, rint(p.z) + offset}), bits);
}

static void mark(bool *marked, vec3 p, float cell, uint32_t bits)
{
    for (int k = 0; k < 8; k++)
        marked[bit_of(p, cell, (vec3){k % 2 - 0.5, (k >> 1) % 2 - 0.5, (k >> 2) - 0.5}, bits)] =
            true;
}

static vec3 moved_back(pose_t pose, vec3 target)
{
    return vec_add(mat_apply(mat_of_quat(quat_inverse(pose.rotation)), vec_sub(target, pose.image)),
                   pose.pivot);
}

static double factor_of(const rig_t *rig, pose_t pose, const bool *marked, const uint32_t *twins)
{
    uint32_t bits = aoresp__clump_bits(rig->count) + SURFACE_BITS,
             twin_bits = aoresp__clump_bits(rig->report.count);
    double all = 0, near[2] = {0};
    for (size_t i = 0; i < smaller(rig->report.count, OVERLAP_ROWS); i++) {
        match_t m = rig->pool[i];
        vec3 back = moved_back(pose, m.target);
        double share = 1.0 / twins[hash_bits(hash_point(0, m.target), twin_bits)];
        all += share;
        if (vec_norm(residual_of(pose, m.source, m.target)) > 1 &&
            marked[bit_of(back, COARSE_CELL, (vec3){0}, bits)]) {
            near[1] += share;
            near[0] += share * marked[bit_of(back, FINE_CELL, (vec3){0}, bits)];
        }
    }
    return pow(fmax(near[0] / (near[1] + 8 + 0.01 * all) / 0.1, 1), 1.25);
}

/* Each wrong match has the target of another row, so the truth lays the two sides on each other. */
bool check_overlap(rig_t *rig)
{
    if (!draw(rig, rig->whole))
        return false;
    uint32_t bits = aoresp__clump_bits(rig->count) + SURFACE_BITS,
             twin_bits = aoresp__clump_bits(rig->report.count);
    bool *marked = hold(rig, (size_t)1 << bits);
    uint32_t *twins = hold(rig, sizeof *twins << twin_bits);
    if (!marked || !twins)
        return false;
    for (size_t i = 0; i < rig->report.count; i++) {
        twins[hash_bits(hash_point(0, rig->pool[i].target), twin_bits)]++;
        mark(marked, rig->pool[i].source, FINE_CELL, bits);
        mark(marked, rig->pool[i].source, COARSE_CELL, bits);
    }
    candidate_t poses[2] = {candidate_at(true_pose(rig, 0), 0), candidate_at(true_pose(rig, 1), 0)};
    poses[0].score = poses[1].score = 2;
    aoresp__write(rig->device, &rig->work->ranked, poses, sizeof poses);
    aoresp__weigh_overlap(rig->work, &rig->work->ranked, 2);
    const candidate_t *got = fetch(rig, &rig->work->ranked, sizeof poses);
    for (size_t k = 0; got && k < 2; k++) {
        double wanted = factor_of(rig, true_pose(rig, k), marked, twins);
        expect_near(rig, "the factor", got[k].overlap, wanted, 0.01 * wanted);
        expect_near(rig, "the score", got[k].score, 2 * wanted, 0.02 * wanted);
    }
    return got &&
           (rig->count < 1000 || expect(rig, got[0].overlap > 2, "the truth gains nothing")) &&
           !rig->outcome->problem[0];
}

bool check_cover(rig_t *rig)
{
    uint32_t bits = aoresp__clump_bits(rig->count) + SURFACE_BITS;
    bool *marked = hold(rig, (size_t)1 << bits);
    if (!marked || !draw(rig, rig->whole))
        return false;
    const match_t *before = rig->sample;
    candidate_t model = candidate_at(true_pose(rig, 0), 0);
    pool_state_t state = rig->whole;
    state.uncovered = true;
    aoresp__write(rig->device, &rig->work->found, &model, sizeof model);
    if (!draw(rig, state))
        return false;
    size_t wrong = 0, covered = 0;
    for (size_t j = 0; j < rig->count; j++)
        mark(marked, before[j].source, COVER_CELL, bits);
    for (size_t j = 0; j < rig->count; j++) {
        bool is_covered = marked[bit_of(moved_back(true_pose(rig, 0), before[j].target), COVER_CELL,
                                        (vec3){0}, bits)];
        covered += is_covered;
        wrong += rig->sample[j].weight != (is_covered ? 0 : before[j].weight);
    }
    /* A point on a cell's wall may round to either side. */
    return expect(rig, covered > 0 && wrong <= rig->count / 1000,
                  "%zu of %zu rows are wrongly covered or not", wrong, rig->count);
}
