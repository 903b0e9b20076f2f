/*   for each level, coarse first:
 *       propose poses;  refine them all briefly;  score their contact
 *       stop if the best is good, and no distinct pose comes close */
#include "search.h"

/* What a level spends. */
typedef struct {
    double least_share; /* of the matches, down to which the estimator searches */
    size_t anchors, proposals;
    size_t finalists; /* that are refined on more points, and scored on all */
} effort_t;

/* The sample and the steps for all proposals, and for the finalists. */
#define BRIEFLY ((settling_t){192, 6, 3, SIZE_MAX, false})
#define CLOSELY ((settling_t){512, 9, 2.5f, SIZE_MAX, true})

/* A guess may be off by several voxels. */
#define FROM_A_GUESS ((settling_t){1024, 24, 3.0f, SIZE_MAX, false})

/* A pose that follows from other poses may be off by about one. */
#define SLIGHTLY ((settling_t){256, 3, 2, SIZE_MAX, true})

/* Finalists that are also tried with a free scale, beside the best such pose so far. */
enum { TWINS = 2 };

/* The share of a call's progress that the search stands for. */
#define PROGRESS 0.6

static bool may_go_on(const pair_t *pair, double fraction)
{
    return aoresp__report_progress(pair->watch, PROGRESS * fraction) &&
           !aoresp__is_out_of_time(pair->watch, 0);
}

/* False if it has too little to match, if the time ran out, or after a fault. */
static bool match_at(pair_t *pair, const double *voxels, double fraction, finding_t *finding)
{
    side_t *sides[] = {pair->moving, pair->fixed};
    finding->voxel = voxels[1];
    for (size_t k = 0; k < 2; k++) {
        if (!may_go_on(pair, fraction) || !aoresp__use_level(sides[k], voxels[k], true))
            return false;
        finding->counts[k] = sides[k]->level.size.count;
    }
    return smaller(finding->counts[0], finding->counts[1]) >= FEWEST_POINTS &&
           may_go_on(pair, fraction) && aoresp__match_levels(pair) &&
           pair->match_count >= FEWEST_POINTS;
}

static bool score_finalists(pair_t *pair, finding_t *finding)
{
    trials_t *trials = finding->trials;
    settling_t how = CLOSELY;
    size_t count = trials->count, twins = asks_for(pair, AORESP_SCALE) ? 0 : smaller(TWINS, count);
    how.first_scaling = asks_for(pair, AORESP_SCALE) ? 0 : count;
    for (size_t k = 0; k < twins; k++)
        trials->at[trials->count++] = trials->at[k];
    if (finding->rescaled.touch.score > 0)
        trials->at[trials->count++] = finding->rescaled;
    if (!aoresp__settle(pair, trials, how))
        return false;
    finding->rescaled = (trial_t){.pose.scale = 1};
    for (size_t k = count; k < trials->count; k++)
        if (trials->at[k].touch.score > finding->rescaled.touch.score)
            finding->rescaled = trials->at[k];
    trials->count = count;
    aoresp__keep_distinct(pair, trials, count, ONE_POSE);
    aoresp__judge_trials(pair, finding);
    return true;
}

/* A twin may owe its lead to where it has settled, and not to its scale. */
static bool decide(pair_t *pair, finding_t *finding)
{
    if (!score_finalists(pair, finding) || finding->kind != FINDING_RESCALED)
        return !failed(pair->watch->fault);
    trials_t *trials = finding->trials;
    trials->at[trials->count] = trials->at[1 % trials->count], trials->count++;
    trials->at[1] = finding->rescaled, trials->at[1].pose.scale = 1;
    return score_finalists(pair, finding);
}

/* The finalists of the level before are proposed again. */
static bool try_level(pair_t *pair, effort_t effort, finding_t *finding)
{
    trials_t *trials = finding->trials;
    settling_t how = BRIEFLY;
    how.first_scaling = asks_for(pair, AORESP_SCALE) ? 0 : SIZE_MAX;
    if ((effort.least_share < 1 &&
         !aoresp__propose_by_estimate(pair, effort.least_share, trials)) ||
        !aoresp__propose_by_vote(pair, effort.anchors, effort.proposals, trials) ||
        trials->count == 0 || !aoresp__settle(pair, trials, how))
        return false;
    aoresp__keep_distinct(pair, trials, effort.finalists, ONE_POSE / 2);
    return decide(pair, finding);
}

static size_t levels_to_try(const pair_t *pair, const levels_t *levels)
{
    return pair->most_levels ? smaller(pair->most_levels, levels->count) : levels->count;
}

bool aoresp__search_scans(pair_t *pair, finding_t *finding)
{
    const effort_t coarse = {0.04, 300, 28, 5}, fine = {0.05, 1400, 100, 16};
    levels_t levels = aoresp__plan_levels(pair);
    size_t count = levels_to_try(pair, &levels);
    for (size_t level = 0; level < count && !finding->is_sure; level++) {
        if (match_at(pair, levels.voxels[level], (double)level / (double)count, finding) &&
            try_level(pair, level == 0 && levels.count > 1 ? coarse : fine, finding) &&
            asks_for(pair, AORESP_SCALE))
            aoresp__replan_scale(&levels, level, finding->trials->at[0].pose.scale);
    }
    return !failed(pair->watch->fault);
}

bool aoresp__judge_guess(pair_t *pair, const double *guess, finding_t *finding)
{
    levels_t levels = aoresp__plan_levels(pair);
    trials_t *trials = finding->trials;
    settling_t how = FROM_A_GUESS;
    double *voxels = levels.voxels[levels_to_try(pair, &levels) - 1];
    trials->at[trials->count++] = (trial_t){.pose = aoresp__pose_of_matrix(pair, guess)};
    if (asks_for(pair, AORESP_SCALE))
        voxels[0] = voxels[1] / trials->at[0].pose.scale, how.first_scaling = 0;
    if (match_at(pair, voxels, 0, finding) && aoresp__settle(pair, trials, how))
        decide(pair, finding);
    return !failed(pair->watch->fault);
}

bool aoresp__touch_at(pair_t *pair, const double *matrix, touch_t *touch)
{
    levels_t levels = aoresp__plan_levels(pair);
    trials_t *trials = &pair->desk->trials;
    trials->at[0] = (trial_t){.pose = aoresp__pose_of_matrix(pair, matrix)}, trials->count = 1;
    pair->match_rows = 0;
    if (aoresp__use_level(pair->moving, levels.voxels[0][0], true) &&
        aoresp__use_level(pair->fixed, levels.voxels[0][1], true) &&
        smaller(pair->moving->level.size.count, pair->fixed->level.size.count) >= FEWEST_POINTS)
        aoresp__settle(pair, trials, SLIGHTLY);
    else
        aoresp__wait(&pair->engine->device);
    *touch = trials->at[0].touch;
    return !failed(pair->watch->fault);
}
