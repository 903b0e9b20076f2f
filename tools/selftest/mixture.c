/* The reference for the expectation step. */
#include "stages/mixture.h"

#include "rig.h"

static void terms_of(const rig_t *rig, const mixture_t *mix, pose_t pose, match_t m, double *terms)
{
    vec3 p = lever_of(pose, m.source), r = residual_of(pose, m.source, m.target);
    double r2 = vec_dot(r, r), x = r2 * mix->sharpness, u = 1 / (1 + x),
           half = mix->dimensions / 2.0, inlier = mix->inlier * pow(u, 4 + half),
           blunder = mix->blunder * pow(1 + BLUNDER_SHARPNESS * x, -half),
           apart = vec_norm(residual_of(true_pose(rig, 1), m.source, m.target)),
           rival = mix->rival * pow(1 + apart * apart * mix->rival_sharpness, -4 - half),
           density = inlier + blunder + mix->stranger + rival, share = inlier / density,
           w = share * u * m.weight;
    terms[MIX_WEIGHT] = w;
    vec_store(vec_scale(p, w), terms + MIX_POINT);
    vec_store(vec_scale(r, w), terms + MIX_GAP);
    vec_store(vec_scale((vec3){p.x * p.x, p.y * p.y, p.z * p.z}, w), terms + MIX_MOMENT);
    vec_store(vec_scale((vec3){p.x * p.y, p.x * p.z, p.y * p.z}, w), terms + MIX_MOMENT + 3);
    for (size_t i = 0; i < 3; i++)
        vec_store(mat_outer(vec_scale(p, w), r).row[i], terms + MIX_CROSS + 3 * i);
    terms[MIX_MISFIT] = w * r2, terms[MIX_ROWS] = 1;
    terms[MIX_INLIERS] = share, terms[MIX_SQUARES] = share * r2;
    terms[MIX_CORE] = share * u, terms[MIX_CORE_SQUARES] = share * u * r2;
    terms[MIX_BLUNDERS] = blunder / density, terms[MIX_LOG] = log(density), terms[MIX_WORST] = r2;
}

static bool check_one(rig_t *rig, mixture_t mix)
{
    pose_t pose = true_pose(rig, 0);
    double got[MIX_SUMS] = {0}, sums[MIX_SUMS] = {0}, sizes[MIX_SUMS] = {0}, terms[MIX_SUMS];
    mix.motion = motion_for(pose), mix.rival_motion = motion_for(true_pose(rig, 1));
    if (!aoresp__add_mixture(rig->work, rig->count, &mix, got))
        return false;
    for (size_t row = 0; row < rig->count; row++) {
        if (!(rig->sample[row].weight > 0))
            continue;
        terms_of(rig, &mix, pose, rig->sample[row], terms);
        for (size_t k = 0; k < MIX_WORST; k++)
            sums[k] += terms[k], sizes[k] += fabs(terms[k]) + 1e-3;
        sums[MIX_WORST] = sizes[MIX_WORST] = fmax(sums[MIX_WORST], terms[MIX_WORST]);
    }
    for (size_t k = 0; k < (mix.sharpness > 0 ? MIX_WORST : MIX_SUMS); k++)
        expect(rig,
               fabs(got[k] - sums[k]) <=
                   1e-3 * sizes[k] + (k == MIX_LOG ? 2e-4 * sums[MIX_ROWS] : 0),
               "sum %zu is %.9g, but should be %.9g", k, got[k], sums[k]);
    return !rig->outcome->problem[0];
}

bool check_mixture(rig_t *rig)
{
    bool holds = draw(rig, rig->whole) &&
                 check_one(rig, (mixture_t){.inlier = 1, .stranger = 1e-30f, .dimensions = 2});
    for (uint32_t d = 1; d <= 3 && holds; d++)
        holds = check_one(rig, (mixture_t){.sharpness = 1.5f,
                                           .inlier = 0.04f,
                                           .blunder = 1e-4f,
                                           .stranger = 1e-6f,
                                           .dimensions = d,
                                           .rival_sharpness = 0.7f,
                                           .rival = 0.01f * (float)(d - 1)});
    return holds;
}
