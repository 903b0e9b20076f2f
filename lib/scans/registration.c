/*   take both scans -> search their levels, or judge the guess -> the last step -> the words   */
#include <stdlib.h>
#include <string.h>

#include "base/sized.h"
#include "search.h"

#define REFUSE(...) aoresp__fail(fault, AORESP_ERROR_ARGUMENT, __VA_ARGS__)

/* A matrix that was printed with four digits is still a pose. */
#define ROUNDED 2e-3

static bool check_guess(fault_t *fault, const double *m, bool may_scale)
{
    mat3 linear = {{vec_of(m), vec_of(m + 4), vec_of(m + 8)}};
    for (size_t i = 0; i < 16; i++)
        if (!isfinite(m[i]))
            return REFUSE("the guess is no pose: row %zu holds %g", i / 4 + 1, m[i]);
    if (vec_length(vec_of(m + 12)) > ROUNDED || fabs(m[15] - 1) > ROUNDED)
        return REFUSE("the guess is no pose: its last row is %g %g %g %g, and not 0 0 0 1. Is it "
                      "transposed?",
                      m[12], m[13], m[14], m[15]);
    double scale = scale_of(linear);
    if (!(scale > 0))
        return REFUSE("the guess is no pose: it mirrors or flattens the scan");
    mat3 unit = mat_scale(linear, 1 / scale), square = mat_product(unit, mat_transpose(unit));
    for (size_t i = 0; i < 3; i++)
        if (!(fabs(vec_dot(square.row[i], square.row[i]) - 1) < 10 * ROUNDED &&
              fabs(vec_dot(unit.row[i], unit.row[(i + 1) % 3])) < 5 * ROUNDED))
            return REFUSE("the guess is no pose: its upper left 3 x 3 is not a rotation");
    return may_scale || fabs(scale - 1) < 5 * ROUNDED ||
           REFUSE("the guess has a scale of %g: pass --scale (scale=True, AORESP_SCALE) too",
                  scale);
}

bool aoresp__take_register_options(fault_t *fault, pair_t *pair,
                                   const aoresp_register_options *theirs)
{
    enum { SHARED = AORESP_AXIS | AORESP_PROFILE | AORESP_SCALE };
    aoresp_register_options *o = &pair->options;
    if (theirs && !aoresp__copy_sized(fault, "options", o, sizeof *o, theirs,
                                      SIZE_UP_TO(aoresp_register_options, max_candidates)))
        return false;
    if (!(o->voxel >= 0 && isfinite(o->voxel)))
        return REFUSE("the voxel is %g: give a positive size, or have it found from the data",
                      o->voxel);
    if (o->flags & ~(uint32_t)(SHARED | AORESP_KNOWN_TRANSLATION | AORESP_COARSE))
        return REFUSE("a registration takes only the flags AORESP_AXIS, AORESP_KNOWN_TRANSLATION, "
                      "AORESP_SCALE, AORESP_COARSE and AORESP_PROFILE");
    if (!asks_for(pair, AORESP_KNOWN_TRANSLATION) && vec_length(vec_of(o->translation)) != 0)
        return REFUSE("the options give a translation without AORESP_KNOWN_TRANSLATION: set the "
                      "flag, or zero it");
    if (asks_for(pair, AORESP_KNOWN_TRANSLATION) && asks_for(pair, AORESP_SCALE))
        return REFUSE("a free scale implies a free translation: leave out one or the other");
    aoresp_options shared = {.size = sizeof shared,
                             .noise_bound = 1,
                             .flags = o->flags & SHARED,
                             .max_candidates = o->max_candidates,
                             .time_limit = o->time_limit},
                   checked;
    memcpy(shared.axis, o->axis, sizeof o->axis);
    memcpy(shared.translation, o->translation, sizeof o->translation);
    if (asks_for(pair, AORESP_AXIS))
        pair->axis = vec_direction(vec_of(o->axis));
    return aoresp__check_options(fault, &checked, &shared) &&
           (!o->guess || check_guess(fault, o->guess, asks_for(pair, AORESP_SCALE)));
}

/* There is always a best guess: with nothing better, the caller's, or no turn at all. */
static void leave_results(pair_t *pair, finding_t *finding, results_t *results)
{
    size_t count = finding->kind == FINDING_NOTHING
                       ? 0
                       : aoresp__finish_trials(pair, finding, results->candidates);
    results->count = 1, results->candidate_count = smaller(count, pair->options.max_candidates);
    results->models[0] =
        count > 0 ? results->candidates[0] : (aoresp_model){.scale = 1, .stddev = PI};
    if (count == 0 && pair->options.guess) {
        aoresp__set_model_pose(pair, aoresp__pose_of_matrix(pair, pair->options.guess),
                               results->models);
    } else if (count == 0) {
        aoresp__set_rotation(results->models, (quat){1, 0, 0, 0});
        vec_store(vec_of(pair->options.translation), results->models[0].translation);
    }
    results->matches = pair->match_count;
    results->voxel = count > 0 ? pair->match_voxels[1] : finding->voxel;
    results->noise_bound = MATCH_BOUND * results->voxel;
    results->skipped = pair->moving->scan->skipped + pair->fixed->scan->skipped;
}

double aoresp__register(pair_t *pair, const aoresp_surface *source, const aoresp_surface *target,
                        results_t *results)
{
    side_t *sides = pair->desk->sides;
    aoresp_scan scans[2] = {0};
    finding_t finding = {.trials = &pair->desk->trials};
    finding.trials->count = 0;
    if (aoresp__report_progress(pair->watch, 0) &&
        aoresp__begin_side(&sides[SOURCE], source, &scans[SOURCE], "source") &&
        aoresp__report_progress(pair->watch, 0) &&
        aoresp__begin_side(&sides[TARGET], target, &scans[TARGET], "target") &&
        aoresp__end_surveys(sides, 2) &&
        (pair->options.guess ? aoresp__judge_guess(pair, pair->options.guess, &finding)
                             : aoresp__search_scans(pair, &finding))) {
        leave_results(pair, &finding, results);
        if (aoresp__report_progress(pair->watch, 1))
            aoresp__explain_finding(pair, &finding, results);
    }
    if (finding.kind == FINDING_NOTHING) /* all else has ended with a wait */
        aoresp__wait(&pair->engine->device);
    for (size_t k = 0; k < 2; k++) {
        aoresp__leave_side(&sides[k]);
        aoresp__empty_scan(&scans[k]);
    }
    return finding.lead;
}

bool aoresp__hold_together(pair_t *pair, aoresp_scan *const *scans, const double *matrix,
                           touch_t *touch)
{
    side_t *sides = pair->desk->sides;
    for (size_t k = 0; k < 2; k++)
        aoresp__enter_side(&sides[k],
                           &(aoresp_surface){.size = sizeof(aoresp_surface), .prepared = scans[k]},
                           NULL, "scan");
    aoresp__touch_at(pair, matrix, touch);
    for (size_t k = 0; k < 2; k++)
        aoresp__leave_side(&sides[k]);
    return !failed(pair->watch->fault);
}

void aoresp__free_desk(desk_t *desk, device_t *device)
{
    if (!desk)
        return;
    for (size_t i = 0; i < sizeof desk->buffers / sizeof *desk->buffers; i++)
        aoresp__release(device, &desk->buffers[i]);
    aoresp__free_side(&desk->sides[SOURCE]);
    aoresp__free_side(&desk->sides[TARGET]);
    free(desk->host_matches.block);
    free(desk->host_poses.block);
    free(desk->host_sums.block);
    free(desk->ranks.block);
    free(desk);
}
