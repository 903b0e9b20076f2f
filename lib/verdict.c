/* A candidate passes when the number of poses that would do as well on randomly paired matches,
 * the "number of false alarms" of a-contrario detection, is expected to be far below 1. */
#include "verdict.h"

/* Gives a model in about 1 of 1000 all-outlier scenes; tests/test_verdict.c holds it to that. */
#define MAX_FALSE_ALARMS 0.002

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
static double chance_rate(const finding_t *f, bool rigid)
{
    double pairs = f->pairs + 1.0, isotropic = f->isotropic_hits / fmax(f->mass, 1e-9);
    double wide = f->wide_pair_hits / pow(WIDE_RADIUS, rigid ? 3 : 2);
    double measured = fmax(f->pair_hits + sqrt(f->pair_hits), wide) / pairs;
    /* A body's points fill a volume more often than a sphere, so there it is only a last resort. */
    double rate = rigid ? measured + fmin(isotropic, 1 / pairs) : fmax(measured, isotropic);
    return clamp(rate, 1e-30, 1);
}

/* Any `chosen` of the rows could have fixed the pose, had they agreed with each other. The other
 * inliers must then fit by chance, helped by a pose that is free to move towards them. */
static bool beats_chance(double inliers, double rows, double expected, int chosen, double agreement)
{
    if (inliers <= chosen - 0.5)
        return false;
    double log_poses = log(fmin(agreement, 1)) + log(inliers);
    for (int k = 0; k < chosen; k++)
        log_poses += log(fmax(rows - k, 1) / (k + 1));
    return log_poses + log_tail(inliers - chosen, expected) < log(MAX_FALSE_ALARMS);
}

verdict_t aoresp__verdict(const problem_t *problem, const report_t *report,
                          const finding_t *finding, bool everything)
{
    const finding_t *f = finding;
    int chosen = (int)minimal_set(problem);
    double rate = chance_rate(f, problem->rigid), expected = rate * f->mass;
    verdict_t verdict = {VERDICT_CHANCE, rate,
                         (f->inliers - rate * f->rows) * report->count / fmax(f->rows, 1)};

    /* When every match agrees there is no choice of matches for chance to exploit. */
    if (everything && f->inliers == f->rows && report->count + report->trivial == report->usable &&
        report->usable >= (uint32_t)chosen) {
        verdict.kind =
            f->off_line_inliers > 0 && f->inliers >= chosen ? VERDICT_MODEL : VERDICT_LINE;
        return verdict;
    }
    /* Each pair of chosen matches must agree in its distance: one pair, or three. */
    double agreement = problem->rigid ? 8 * rate : 4 * sqrt(rate);
    if (!beats_chance(f->inlier_mass, f->rows, expected, chosen, agreement))
        return verdict;
    /* Given the line, one match fixes the turn about it, and the others must bear that out. */
    bool fixed = beats_chance(f->off_line_inlier_mass, f->rows * f->off_line_mass / f->mass,
                              rate * f->off_line_mass, 1, agreement);
    if (fixed)
        verdict.kind = VERDICT_MODEL;
    else if (f->off_line_inliers <= STRAY_SHARE * f->inliers)
        verdict.kind = VERDICT_LINE;
    return verdict;
}
