/* A candidate passes when the number of poses that would do as well on randomly paired matches,
 * the "number of false alarms" of a-contrario detection, is expected to be far below 1. */
#include "verdict.h"

/* Gives a model in about 1 of 1000 all-outlier scenes; tests/test_verdict.c holds it to that. */
#define MAX_FALSE_ALARMS 0.01

/* A count of re-paired hits below this is good to no better than a quarter. */
#define FEW_HITS 16

/* Consensus counts as a line only if so few inliers stray from it. A blurred one is just weak. */
#define STRAY_SHARE 0.1

/* ln Gamma(x + 1) by Gosper's form of Stirling's formula. lgamma() writes a global. */
static double log_factorial(double x)
{
    return x * log(x) - x + 0.5 * log((2 * x + 1.0 / 3) * PI);
}

/* ln P(X >= count) for a Poisson X, bounded by a geometric series. */
static double log_tail(double count, double mean)
{
    if (count <= mean)
        return 0;
    return fmin(0, count * log(mean) - mean - log_factorial(count) - log1p(-mean / (count + 1)));
}

/* A small pool may have no re-paired hit at all, so the count at the bound is backed up by the
 * count at a wider radius, and by what uniform directions would give. */
static double chance_rate(const evidence_t *e, bool rigid)
{
    double pairs = e->pairs + 1.0, isotropic = e->isotropic_hits / fmax(e->mass, 1e-9);
    double wide = e->wide_pair_hits / pow(WIDE_RADIUS, rigid ? 3 : 2);
    /* Hits are taken at their upper limit. On a sphere the wide count is sound, and a few hits
     * overrule it only if they must. A body may be a volume or a surface, and there it is not. */
    double hits =
        e->pair_hits + (!rigid && e->pair_hits < FEW_HITS ? -1 : 1) * sqrt((double)e->pair_hits);
    double measured = fmax(hits, wide) / pairs;
    return clamp(rigid ? measured + fmin(isotropic, 1 / pairs) : fmax(measured, isotropic), 1e-30,
                 1);
}

/* Any `chosen` of the rows could have fixed the pose, had they agreed with each other. The other
 * inliers must then fit by chance, helped by a pose that is free to move towards them. */
static bool beats_chance(const evidence_t *e, double rows, int chosen, bool rigid)
{
    if (e->inlier_mass <= chosen - 0.5)
        return false;
    /* Each pair of chosen matches must agree in its distance: one pair, or three. */
    double rate = chance_rate(e, rigid), agreement = rigid ? 8 * rate : 4 * sqrt(rate);
    double log_poses = log(fmin(agreement, 1)) + log((double)e->inlier_mass);
    for (int k = 0; k < chosen; k++)
        log_poses += log(fmax(rows - k, 1) / (k + 1));
    return log_poses + log_tail((double)e->inlier_mass - chosen, rate * e->mass) <
           log(MAX_FALSE_ALARMS);
}

verdict_t aoresp__verdict(const problem_t *problem, const report_t *report,
                          const finding_t *finding, bool everything)
{
    const evidence_t *all = &finding->all, *off_line = &finding->off_line;
    int chosen = (int)minimal_set(problem);
    double rows = finding->rows, rate = chance_rate(all, problem->rigid);
    verdict_t verdict = {VERDICT_CHANCE, rate,
                         (all->inliers - rate * rows) * report->count / fmax(rows, 1)};

    /* When every match agrees there is no choice of matches for chance to exploit. */
    if (everything && report->usable >= (uint32_t)chosen && all->inliers == rows &&
        finding->candidate.score >= 0 && report->count + report->trivial == report->usable)
        verdict.kind = off_line->inliers > 0 && rows >= chosen ? VERDICT_MODEL : VERDICT_LINE;
    else if (!beats_chance(all, rows, chosen, problem->rigid))
        verdict.kind = VERDICT_CHANCE;
    /* Given the line, one match fixes the turn about it, and the others must bear that out. */
    else if (beats_chance(off_line, rows * off_line->mass / all->mass, 1, problem->rigid))
        verdict.kind = VERDICT_MODEL;
    else if (off_line->inliers <= STRAY_SHARE * all->inliers)
        verdict.kind = VERDICT_LINE;
    return verdict;
}
