/* The matches' verdict is not enough: rooms in different buildings have corners and desks in
 * common. A true pose also lays the surfaces on each other wherever both scans have seen them. */
#include "verdict.h"

#include <stdio.h>

/* Of the points that lie over the other scan, a true pose has at least this share touch it. */
#define LEAST_TOUCHING 0.5

/* With less of the contact against some motion, the surfaces leave that motion open. */
#define LEAST_FIRMNESS 0.002

/* A rival with this share of the matches' score is worth a warning. It is less than for an
 * estimate, since rooms that are built alike have several poses that touch well. */
#define CLOSE_RIVAL 0.65

/* Scans whose radii differ by more than this are probably in different units. */
#define OTHER_UNITS 20.0

static void explain_failure(const scan_t *scans, const touch_t *touch, const watch_t *watch,
                            const results_t *results)
{
    double ratio = scans[TARGET].radius / scans[SOURCE].radius;
    char seen[256], advice[256] =
                        "Check that the scans overlap, and that they share more than floors and "
                        "walls. If they do, try another voxel, or give the axis";
    if (watch->cut_short) {
        snprintf(seen, sizeof seen, "no pose was certain within the time limit of %g s",
                 watch->limit);
        snprintf(advice, sizeof advice, "Allow more time");
    } else if (!touch) {
        snprintf(seen, sizeof seen,
                 "with a voxel of %.3g the scans keep %u and %u points, and too few of them lie on "
                 "surfaces to match",
                 results->voxel, scans[SOURCE].tally[THIN_VOXELS],
                 scans[TARGET].tally[THIN_VOXELS]);
        snprintf(
            advice, sizeof advice,
            "A voxel should be about twice the spacing of the points, and leave thousands of them");
    } else if (results->outcome == AORESP_OK) {
        snprintf(seen, sizeof seen,
                 "%llu matches agree on a pose, but where it lays one scan over the other, only "
                 "%.0f %% of the points touch",
                 (unsigned long long)results->models[0].inliers, 100 * touch->share);
    } else {
        snprintf(seen, sizeof seen,
                 "no pose stands out from chance: the best fits %llu of the %zu matches between "
                 "the scans' features",
                 (unsigned long long)results->models[0].inliers, results->matches);
    }
    if (higher(ratio, 1 / ratio) > OTHER_UNITS)
        snprintf(advice, sizeof advice,
                 "The %s is about %.0f times the size of the %s: check that both have the same "
                 "units, such as metres and not millimetres",
                 ratio > 1 ? "target" : "source", higher(ratio, 1 / ratio),
                 ratio > 1 ? "source" : "target");
    aoresp__fail(watch->fault, AORESP_NO_CONSENSUS, "%s. %s", seen, advice);
}

void aoresp__judge_scans(const scan_t *scans, const touch_t *touch, const aoresp_options *options,
                         const watch_t *watch, results_t *results)
{
    clear_fault(watch->fault);
    results->warning_count = 0;
    if (!touch) {
        results->count = 1, results->outcome = AORESP_NO_CONSENSUS;
        results->models[0] = (aoresp_model){.scale = 1, .stddev = PI};
        aoresp__set_rotation(results->models, (quat){1, 0, 0, 0});
        vec_store(vec_of(options->translation), results->models[0].translation);
    }
    if (!touch || results->outcome != AORESP_OK || touch->share < LEAST_TOUCHING) {
        explain_failure(scans, touch, watch, results);
        results->outcome = AORESP_NO_CONSENSUS;
    } else if (touch->firmness < LEAST_FIRMNESS) {
        warn(results, AORESP_WARNING_UNCONSTRAINED, "unconstrained",
             "the scans could slide or turn along the surfaces that they share, as on a bare floor "
             "or in a corridor: check the pose against other data, or scan more of the scene");
    } else if (results->rival_share >= CLOSE_RIVAL) {
        warn(results, AORESP_WARNING_AMBIGUOUS, "ambiguous",
             "a distinct pose fits the matches about as well: ask for candidates, and check them "
             "against other data");
    }
    warn_of_time(watch, results);
}
