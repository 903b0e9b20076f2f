/* Two scans that are held against each other. The smaller one moves, whichever is the source. */
#ifndef AORESP_PAIR_H
#define AORESP_PAIR_H

#include "base/symmetric.h"
#include "matches/solve.h"
#include "refit/fit.h"
#include "side.h"

enum { MOST_ANCHORS = 4096, MOST_TRIALS = 256 };

/* With a free scale, a pose that makes one level's voxels this many of the other's has collapsed.
 */
#define MOST_RESCALING 2.5

/* How well a pose lays two levels on each other. The counts are of points, over both scans. */
typedef struct {
    double touching, clashing;
    double firm;      /* of the moving scan's touching points, those against its loosest shift */
    double tightness; /* the share of the contact against its loosest motion, shift or turn */
    double agreeing;  /* the matches that it fits, by their weights */
    double score;
} touch_t;

/* Added to the points that clash, so that a small contact without any is not a strong one. */
#define USUAL_CLASHES 10

/* A pose takes the moving scan onto the fixed one: each about its centre, in the caller's units. */
typedef struct {
    pose_t pose;
    touch_t touch;
} trial_t;

typedef struct {
    trial_t at[MOST_TRIALS];
    size_t count;
} trials_t;

/* What registrations on one engine use again. */
typedef struct {
    side_t sides[2];
    union {
        struct {
            buffer_t matches, anchors, poses, sums, fits, partners, scratch;
        };
        buffer_t buffers[7];
    };
    room_t host_matches, host_poses, host_sums, ranks;
    problem_t problem; /* of the estimator */
    results_t estimate;
    trials_t trials;
} desk_t;

typedef struct {
    engine_t *engine;
    desk_t *desk;
    watch_t *watch;
    aoresp_register_options options; /* checked */
    vec3 axis;                       /* of length 1, if it is known */
    size_t most_levels;              /* that are tried; 0 means all */
    side_t *moving, *fixed;
    bool is_swapped;                   /* the target moves */
    uint32_t match_rows, match_stride; /* on the desk, where some rows are no match */
    uint32_t voter_rows;               /* the first of them, from which poses are proposed */
    size_t match_count;
    double match_voxels[2]; /* of the moving and the fixed level that they are from */
} pair_t;

static inline bool asks_for(const pair_t *pair, uint32_t flag)
{
    return (pair->options.flags & flag) != 0;
}

/* frames.c. Between the caller's frames, a trial's, and the voxels of the levels that are in use.
 */
pose_t aoresp__pose_of_matrix(const pair_t *pair, const double *matrix);
void aoresp__set_model_pose(const pair_t *pair, pose_t pose, aoresp_model *model);
void aoresp__set_covariance(const pair_t *pair, pose_t pose, const symmetric_t *scatter,
                            aoresp_model *model);
candidate_t aoresp__in_voxels(const double *voxels, pose_t pose);
pose_t aoresp__off_levels(const pair_t *pair, const candidate_t *candidate);
known_t aoresp__known(const pair_t *pair);

/* The nearest pose that keeps to the axis and the translation, if they are known. */
pose_t aoresp__constrained(const pair_t *pair, pose_t pose);

/* The RMS distance between the places where two poses put a scan. */
double aoresp__displacement(const aoresp_scan *scan, const pose_t *a, const pose_t *b);

/* Is a pose more than this many voxels from each of some trials? */
bool aoresp__is_distinct(const pair_t *pair, const pose_t *pose, const trial_t *others,
                         size_t count, double voxels);

/* Sorts trials by their scores, and keeps up to `most` that lie `voxels` apart. */
void aoresp__keep_distinct(const pair_t *pair, trials_t *trials, size_t most, double voxels);

/* match.c. Matches the levels' features, and leaves the matches on the desk and on the host. */
bool aoresp__match_levels(pair_t *pair);

/* Its launches, which find the keys of the rows. Both sides' keys must be cleared, and the mask
 * must cover both counts. False if the time ran out. */
bool aoresp__match_one_way(pair_t *pair, side_t *rows, size_t row_count, side_t *columns,
                           size_t column_count, uint32_t mask);

/* The FIT_SUMS of one pose. */
bool aoresp__fit_matches(pair_t *pair, const candidate_t *pose, float *sums);

/* propose.c. Each adds to the trials. */
bool aoresp__propose_by_estimate(pair_t *pair, double least_share, trials_t *trials);
bool aoresp__propose_by_vote(pair_t *pair, size_t anchors, size_t most, trials_t *trials);

/* The vote itself: the best pose about each of these matches. */
bool aoresp__vote_turns(pair_t *pair, const uint32_t *anchors, size_t count, candidate_t *poses);

/* The bits of a match's key that an index below this count needs. */
static inline uint32_t mask_for(size_t count)
{
    uint32_t mask = 1;
    while (mask + 1 < count)
        mask = 2 * mask + 1;
    return mask;
}

static inline const float *match_column(const pair_t *pair, size_t column)
{
    return (const float *)pair->desk->host_matches.block + column * pair->match_stride;
}

#define ARGS_MATCHES(pair, rows)                                                                   \
    ARG_BUFFER((pair)->desk->matches), ARG((pair)->match_stride), ARG_UINT(rows)

#endif
