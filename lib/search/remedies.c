#include "remedies.h"

#include "stages/sample.h"

/* Inliers of which more than this share have a near neighbour come in clumps. */
#define CROWDED_SHARE 0.2

/* A rival with this share of the best score may be the better pose. */
#define CONTESTED_SHARE 0.6

enum {
    CLUMP_ROWS = 2048, /* enough to show clumps for what they are */
    SURFACE_ROWS =
        8192 /* and surfaces. Most real pairs have fewer matches, and are then not sampled. */
};

/* Weighing clumps can only lower a score. So without it, a candidate stands if its inliers are
 * apart, or are most of the matches. */
bool aoresp__is_clumped(const round_t *round)
{
    const report_t *report = &round->report;
    for (size_t k = 0; round->pool.even && k < smaller(round->count, round->wanted); k++) {
        const evidence_t *e = &report->evidence[k];
        if (e->crowded > CROWDED_SHARE * e->all.counted &&
            2.0 * e->all.inliers * report->count <= (double)e->candidate.scanned * report->usable)
            return true;
    }
    return false;
}

bool aoresp__is_contested(const problem_t *problem, const round_t *round)
{
    const evidence_t *e = round->report.evidence;
    return can_overlap(problem) && round->count > 1 &&
           (!round->pool.even || round->verdicts[1].kind == VERDICT_MODEL) &&
           e[1].candidate.score >= CONTESTED_SHARE * e[0].candidate.score;
}

/* Matches on a scan miss by one or two bounds about as often as they fit. Noise that the bound
 * covers leaves next to none there, and chance seven times what it puts within the bound. */
bool aoresp__slides(const problem_t *problem, const judged_t *model)
{
    const double often = 0.3, shell = 7;
    return problem->kind.rigid && model->near_misses > often + shell * model->expected_by_chance /
                                                                   higher(model->inliers, 1);
}

size_t aoresp__least_sample(const round_t *round)
{
    if (round->pool.uncovered)
        return COVER_ROWS;
    return round->overlaps ? SURFACE_ROWS : round->pool.even ? 0 : CLUMP_ROWS;
}
