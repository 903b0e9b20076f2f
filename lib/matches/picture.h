#ifndef AORESP_PICTURE_H
#define AORESP_PICTURE_H

#include "refit/fit.h"
#include "results.h"
#include "stages/workspace.h"

/* Votes once more, for people to look at: the axis vote of a large sample on a fine disc, and the
 * angle vote about the axis of each result. `first` is the pose of the first. Changes the input's
 * frame, so it comes last. */
bool aoresp__keep_votes(job_t job, const pose_t *first, results_t *results);

#endif
