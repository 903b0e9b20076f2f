/* From two scans to the poses that lay them on each other best. */
#ifndef AORESP_SCANS_SEARCH_H
#define AORESP_SCANS_SEARCH_H

#include "contact.h"

typedef enum {
    FINDING_NOTHING,   /* no level had enough surfaces to match, or time */
    FINDING_WEAK,      /* no pose scores enough */
    FINDING_RESCALED,  /* another scale fits clearly better */
    FINDING_LOOSE,     /* the best pose could slide or turn */
    FINDING_CONTESTED, /* a distinct pose comes close to it */
    FINDING_TRUSTED
} finding_kind;

typedef struct {
    finding_kind kind;
    trials_t *trials; /* distinct, and the best first */
    trial_t rescaled; /* the best with a free scale, if that was not asked for */
    trial_t leader;   /* the best when it was last judged */
    double lead;      /* its score over that which it needs: the most that any level has given it */
    bool is_sure;     /* so that no further level is needed */
    bool doubts_scale;  /* another scale may fit better, which the last step will tell */
    double voxel;       /* of the fixed level that was tried last */
    uint32_t counts[2]; /* of the moving and the fixed level then */
} finding_t;

/* Poses that put the scan within this many voxels of each other are one. */
#define ONE_POSE 4.0

/* plan.c. The voxels of the moving and the fixed scan at each level, coarse first. */
enum { MOST_LEVELS = 5 };
typedef struct {
    size_t count;
    double voxels[MOST_LEVELS][2];
} levels_t;

/* The coarse voxel that suits one scan. */
double aoresp__coarse_voxel(const aoresp_scan *scan);

/* Also decides which scan moves. */
levels_t aoresp__plan_levels(pair_t *pair);

/* With a free scale: lets the levels after this one suit the scale of the best pose so far. */
void aoresp__replan_scale(levels_t *levels, size_t level, double scale);

/* search.c. */
bool aoresp__search_scans(pair_t *pair, finding_t *finding);

/* Refines and judges one pose. */
bool aoresp__judge_guess(pair_t *pair, const double *guess, finding_t *finding);

/* How a pose lays the coarse levels on each other, once it has had a few steps to settle. It makes
 * no matches, and so has no score. */
bool aoresp__touch_at(pair_t *pair, const double *matrix, touch_t *touch);

/* verdict.c */
void aoresp__judge_trials(const pair_t *pair, finding_t *finding);

/* After the last step: the pose with a free scale has this relative `stddev` of it, and `gain`
 * times the weight of contact. */
void aoresp__judge_twin(finding_t *finding, pose_t twin, double stddev, double gain);

/* Sets the outcome, the message and the warnings. */
void aoresp__explain_finding(const pair_t *pair, const finding_t *finding, results_t *results);

/* finish.c. Makes models of the first trials, with the last step unless the call is coarse. Returns
 * how many distinct ones that leaves. */
size_t aoresp__finish_trials(pair_t *pair, finding_t *finding, aoresp_model *models);

/* registration.c. Checks a caller's options. */
bool aoresp__take_register_options(fault_t *fault, pair_t *pair,
                                   const aoresp_register_options *theirs);

/* One whole registration, for a pair that has its engine, desk, watch and options. Returns the best
 * pose's score over that which it needs. */
double aoresp__register(pair_t *pair, const aoresp_surface *source, const aoresp_surface *target,
                        results_t *results);

/* aoresp__touch_at(), for two prepared scans. */
bool aoresp__hold_together(pair_t *pair, aoresp_scan *const *scans, const double *matrix,
                           touch_t *touch);

void aoresp__free_desk(desk_t *desk, device_t *device);

#endif
