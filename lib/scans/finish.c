/* The last step: ICP on ever finer levels, with exact partners and each pair weighed by how rough
 * its surfaces are. It ends at the data's own spacing, or once a level leaves the pose no surer. */
#include "search.h"

/* The points in a voxel of a scan's finest level. */
#define FINEST_IN_A_VOXEL 1.3

/* From one level to the next, the least from the search's to the first, and the most by which the
 * two scans' levels differ. */
enum { RUNGS_DOWN = 2 * RUNGS, FEWEST_RUNGS_DOWN = 2, MOST_UNEVEN = RUNGS };

/* In voxels, within which a partner must lie. */
#define PARTNER_RADIUS 1.25f

/* Partners are sought this often on a level, and this many steps follow each time. */
enum { PAIRINGS = 3, STEPS = 3 };

/* The patches whose scatter gives the covariance, unless the level is so large that teams need
 * more.
 */
enum { PATCHES = 64, PATCH_ROWS = 2048 };

/* A pose with what the contact says of it, in the caller's units. */
typedef struct {
    pose_t pose;
    symmetric_t scatter; /* of a turn, a shift and a growth about the pivot's image */
    double doubt;        /* the variance of where that leaves a typical point */
    double surface_rms, weight;
    bool scales, is_open; /* the second while finer levels may help it */
} fine_t;

/* A pair counts by the roughness of its surfaces, as in GICP (Segal et al.), and by less the
 * further apart it is. The shares of these were chosen on halves of real scans. */
static contact_t paired_pass(const pair_t *pair, bool is_inverse, float radius)
{
    size_t count = (is_inverse ? pair->fixed : pair->moving)->level.size.count;
    return (contact_t){.samples = (uint32_t)count,
                       .parts = (uint32_t)larger(PATCHES, count / PATCH_ROWS),
                       .is_paired = true,
                       .is_inverse = is_inverse,
                       .radius = radius,
                       .cutoff = 1,
                       .floor = 1e-6f,
                       .spread = 0.3f,
                       .rough = 0.5f,
                       .tail = 0.4f};
}

/* Of the pose on the device, with the partners that are listed. */
static void queue_measure(pair_t *pair, contact_t how, float *parts)
{
    how.is_measure = true;
    aoresp__launch_contact(pair, 1, how);
    aoresp__read(&pair->engine->device, &pair->desk->sums, 0, parts,
                 sizeof *parts * CONTACT_SUMS * how.parts);
}

/* `overlap` is NULL, or gets the share of the source's level that lies near the target's. */
static bool measure_fit(pair_t *pair, contact_t how, fine_t *fit, double *overlap)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    contact_t back = paired_pass(pair, true, 1);
    double sums[CONTACT_SUMS], voxel = pair->fixed->level.voxel;
    candidate_t pose;
    if (!aoresp__make_room(device->fault, &desk->host_sums,
                           sizeof(float) * CONTACT_SUMS * (how.parts + back.parts), false))
        return false;
    float *parts = desk->host_sums.block, *back_parts = parts + (size_t)CONTACT_SUMS * how.parts;
    queue_measure(pair, how, parts);
    if (overlap && pair->is_swapped) {
        aoresp__pair_points(pair, back);
        queue_measure(pair, back, back_parts);
    }
    aoresp__read(device, &desk->poses, 0, &pose, sizeof pose);
    if (!aoresp__wait(device))
        return false;
    if (overlap) {
        const contact_t *source = pair->is_swapped ? &back : &how;
        add_parts(pair->is_swapped ? back_parts : parts, source->parts, sums);
        *overlap = sums[CONTACT_NEAR] / source->samples;
    }
    add_parts(parts, how.parts, sums);
    *fit = (fine_t){.pose = aoresp__off_levels(pair, &pose),
                    .scales = how.first_scaling == 0,
                    .is_open = true,
                    .weight = sums[CONTACT_WEIGHT],
                    .scatter = aoresp__scatter_of(pair, parts, how.parts, how.first_scaling == 0),
                    .surface_rms =
                        voxel * sqrt(sums[CONTACT_SQUARES] / higher(sums[CONTACT_TOUCHING], 1))};
    /* The weights fall as residuals grow, so the cost is flatter than the stiffness says. */
    double slope =
        higher(1 - 2 * how.tail * sums[CONTACT_MISFIT] / higher(sums[CONTACT_TOUCHING], 1), 0.4);
    for (size_t i = 0; i < FREEDOMS; i++) {
        for (size_t k = 0; k < FREEDOMS; k++)
            fit->scatter.at[i][k] *=
                (i / 3 == 1 ? voxel : 1) * (k / 3 == 1 ? voxel : 1) / (slope * slope);
        fit->doubt += fit->scatter.at[i][i] *
                      (i / 3 == 1 ? 1 : pow(fit->pose.scale * pair->moving->scan->radius, 2));
    }
    return true;
}

static bool refine_on_level(pair_t *pair, pose_t pose, bool scales, size_t pairings, fine_t *fit,
                            double *overlap)
{
    contact_t how = paired_pass(pair, false, PARTNER_RADIUS);
    how.first_scaling = !scales;
    aoresp__send_poses(pair, &(trial_t){.pose = pose}, 1);
    for (size_t step = 0; step < pairings * STEPS; step++) {
        if (step % STEPS == 0)
            aoresp__pair_points(pair, how);
        aoresp__launch_step(pair, 1, how);
    }
    return measure_fit(pair, how, fit, overlap);
}

static int finest_rung(const aoresp_scan *scan)
{
    return aoresp__rung_of(
        higher(voxel_holding(scan, FINEST_IN_A_VOXEL), aoresp__voxel_for(scan, MAX_VOXELS / 4.0)));
}

/* Each scan's rung at its own spacing, unless the other is far sparser. `scale` is the pose's. */
static void find_last_rungs(const pair_t *pair, double scale, int *rungs)
{
    int own[2] = {finest_rung(pair->moving->scan), finest_rung(pair->fixed->scan)},
        apart = aoresp__rung_of(scale),
        least[2] = {own[1] - apart - MOST_UNEVEN, own[0] + apart - MOST_UNEVEN};
    for (size_t k = 0; k < 2; k++)
        rungs[k] = own[k] > least[k] ? own[k] : least[k];
}

/* Takes the open fits to this level, and closes those that it makes no surer. A twin with a free
 * scale is held against the first fit here, where a wrong scale shows most. */
static bool go_down(pair_t *pair, const int *rungs, int above, fine_t *fits, size_t count,
                    finding_t *finding)
{
    if (!aoresp__use_level(pair->moving, aoresp__voxel_on(rungs[0] + above), false) ||
        !aoresp__use_level(pair->fixed, aoresp__voxel_on(rungs[1] + above), false) ||
        smaller(pair->moving->level.size.count, pair->fixed->level.size.count) < FEWEST_POINTS)
        return false;
    bool any = false;
    double first_weight = INFINITY;
    for (fine_t *fit = fits, finer; fit < fits + count; fit++) {
        if (!fit->is_open || aoresp__is_overdue(pair->watch) ||
            !refine_on_level(pair, fit->pose, fit->scales, PAIRINGS, &finer, NULL))
            continue;
        first_weight = fit == fits ? finer.weight : first_weight;
        if (finer.scales != fits->scales)
            aoresp__judge_twin(finding, finer.pose, sqrt(finer.scatter.at[6][6]),
                               finer.weight / first_weight);
        any |= fit->is_open = finer.doubt < fit->doubt;
        *fit = fit->is_open ? finer : *fit;
    }
    return any;
}

static void take_last_step(pair_t *pair, fine_t *fits, size_t count, finding_t *finding)
{
    const double growth = 16; /* of the time, from one level to the next */
    int rungs[2];
    find_last_rungs(pair, fits->pose.scale, rungs);
    int span = aoresp__rung_of(pair->match_voxels[1]) - rungs[1],
        levels = span > 0 ? 1 + (span - FEWEST_RUNGS_DOWN) / RUNGS_DOWN : 0;
    double seconds = 0;
    for (int left = levels; left-- > 0;) {
        double start = clock_of(pair->watch);
        if (!aoresp__report_progress(pair->watch, 0.6 + 0.4 / (left + 2)) ||
            aoresp__is_out_of_time(pair->watch, growth * seconds) ||
            !go_down(pair, rungs, left * RUNGS_DOWN, fits, count, finding))
            break;
        seconds = clock_of(pair->watch) - start;
    }
}

/* What the pose makes of the matches, whose levels may no longer be in use. */
static bool count_inliers(pair_t *pair, pose_t pose, aoresp_model *model)
{
    candidate_t candidate = aoresp__in_voxels(pair->match_voxels, pose);
    float sums[FIT_SUMS];
    if (!aoresp__fit_matches(pair, &candidate, sums))
        return false;
    model->inliers = (uint64_t)sums[FIT_COUNT], model->expected_by_chance = sums[FIT_CHANCE];
    model->rms = pair->match_voxels[1] * sqrt(sums[FIT_SQUARES] / higher(sums[FIT_COUNT], 1));
    return true;
}

size_t aoresp__finish_trials(pair_t *pair, finding_t *finding, aoresp_model *models)
{
    trials_t *trials = finding->trials;
    fine_t fits[AORESP_MAX_CANDIDATES + 1];
    size_t count = smaller(trials->count, larger(pair->options.max_candidates, 1)), kept = 0;
    for (size_t k = 0; k < count; k++)
        if (!refine_on_level(pair, trials->at[k].pose, asks_for(pair, AORESP_SCALE), 1, &fits[k],
                             &models[k].overlap))
            return 0;
    fits[count] = (fine_t){
        .pose = finding->rescaled.pose, .doubt = INFINITY, .scales = true, .is_open = true};
    if (!asks_for(pair, AORESP_COARSE))
        take_last_step(pair, fits, count + finding->doubts_scale, finding);
    for (size_t k = 0; k < count; k++) {
        if (!aoresp__is_distinct(pair, &fits[k].pose, trials->at, kept, ONE_POSE))
            continue;
        aoresp_model *model = &models[kept];
        *model = (aoresp_model){.overlap = models[k].overlap, .surface_rms = fits[k].surface_rms};
        aoresp__set_model_pose(pair, fits[k].pose, model);
        aoresp__set_covariance(pair, fits[k].pose, &fits[k].scatter, model);
        trials->at[kept++] = (trial_t){fits[k].pose, trials->at[k].touch};
        if (!count_inliers(pair, fits[k].pose, model))
            return 0;
    }
    return kept;
}
