/* Would another kind of motion explain far more of the matches than the one that was asked for? */
#ifndef AORESP_CAUSE_H
#define AORESP_CAUSE_H

#include "search.h"

typedef struct {
    aoresp_warning_code code;    /* 0 if there is no such motion */
    double inliers, own_inliers; /* of that motion, and of the kind that was asked for */
    double scale;
    bool is_open;                        /* the time ran out before it was known */
    bool needs_scale, needs_translation; /* too, where it is mirrored */
} cause_t;

typedef struct {
    size_t anchors;    /* 0 unless it is queued */
    float gain, least; /* in score over the model; the second calls for a closer look */
    candidate_t model;
} probe_t;

/* The kind with a translation, a mirror and a scale of up to this, as far as the problem allows. */
kind_t aoresp__wider_kind(const problem_t *problem, float most_scale);

/* What a pose of a wider kind has that was not asked for. */
cause_t aoresp__cause_of(const problem_t *asked, const judged_t *judged);

/* Queues a quick look beside the search's models. The next wait completes it, and until then the
 * probe must stay where it is. */
void aoresp__queue_probe(job_t job, const found_t *found, probe_t *probe);

/* Searches for the other kinds, if there is no model or the probe has seen something. `inliers` is
 * what the kind that was asked for explains. */
bool aoresp__find_cause(job_t job, const probe_t *probe, bool has_model, double inliers,
                        cause_t *cause);

#endif
