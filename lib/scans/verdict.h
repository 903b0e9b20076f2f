/* Do two scans belong together? */
#ifndef AORESP_SCANS_VERDICT_H
#define AORESP_SCANS_VERDICT_H

#include "matches/results.h"
#include "surfaces.h"

static inline bool is_too_thin(const scan_t *scans)
{
    return scans[SOURCE].tally[THIN_VOXELS] < FEWEST_POINTS ||
           scans[TARGET].tally[THIN_VOXELS] < FEWEST_POINTS;
}

/* Replaces the estimate's outcome, message and warnings with those of the registration. `touch` is
 * NULL if it came to no estimate. */
void aoresp__judge_scans(const scan_t *scans, const touch_t *touch, const aoresp_options *options,
                         const watch_t *watch, results_t *results);

#endif
