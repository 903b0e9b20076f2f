/* A candidate passes when the number of poses that would do as well on randomly paired matches,
 * the "number of false alarms" of a-contrario detection, is expected to be far below 1. */
#include "verdict.h"

/* Gives a model in about 1 of 1000 all-outlier scenes; tests/test_verdict.c holds it to that. */
#define MAX_FALSE_ALARMS 0.01

/* A count of re-paired hits below this is good to no better than a quarter. */
#define FEW_HITS 16

/* Standard deviations by which a candidate must lead its best rival, if that is all it beats. */
#define LEAD_DEVIATIONS 1.05

/* A clear majority. */
#define MAJORITY 0.6

/* Two swapped names give this many sources their own partner, which a pose from few matches may
 * miss by as much as the shell. */
#define SWAPPED 2.0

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
    return lower(0, count * log(mean) - mean - log_factorial(count) - log1p(-mean / (count + 1)));
}

/* Rows, and the inliers among them. */
typedef struct {
    const support_t *support;
    double rows;
    double rate;     /* at which a row fits by chance */
    double nearness; /* the mean of 1 / the distance by which a re-paired row misses */
    int chosen;      /* matches that fix what is free */
    int spare;       /* distances in which those must agree with each other */
} chance_test_t;

/* A source that meets its own partner again, as it does when names are swapped or all pairs are
 * listed, is no chance. Chance also fills the shell around the bound, by its width at the least, so
 * hits count only as far as the shell bears them out. A small pool may have no hit at all, so they
 * are backed up by the shell, and by an even spread. */
static chance_test_t test_of(const support_t *support, const float *sums, bool rigid)
{
    const double inside = SHELL_INSIDE, outside = SHELL_OUTSIDE;
    double pairs = sums[CHANCE_PAIRS] + 1.0, hits = sums[CHANCE_HITS],
           shell = higher(sums[CHANCE_SHELL] - SWAPPED, 0);
    /* Hits are taken at their upper limit. On a sphere the shell is sound, and a few hits overrule
     * it only if they must. A body may be a volume or a surface, and there it is not. */
    hits =
        lower(hits + (!rigid && hits < FEW_HITS ? -1 : 1) * sqrt(hits), shell / (outside - inside));
    double wide = shell / (rigid ? outside * outside * outside - inside * inside * inside
                                 : outside * outside - inside * inside);
    double measured = higher(hits, wide) / pairs,
           isotropic = sums[CHANCE_ISOTROPIC] / higher(sums[CHANCE_ROWS], 1);
    /* On a disc or a sphere with the nearness n, the share n^2 / 4 would fit. */
    double nearness =
        (sums[CHANCE_NEARNESS] + 2 * shell / (inside + outside)) / higher(pairs - 1, 1);
    double even = lower(nearness * nearness / 4, 1 / pairs);
    double rate =
        clamp(higher(rigid ? measured + even : higher(measured, even), isotropic), 1e-30, 1);
    return (chance_test_t){
        support, sums[CHANCE_ROWS], rate, higher(nearness, 2 * sqrt(isotropic)), 0, 0};
}

/* Any `chosen` of the rows could have fixed the pose, had they agreed with each other. The other
 * `places` must then fit by chance, helped by a pose that is free to move towards them. */
static bool beats_random_pairing(const chance_test_t *e, double places, double mean)
{
    double poses = places, agreement = e->nearness > 0 ? lower(2 * e->nearness, 1) : 1;
    for (int k = 0; k < e->spare; k++)
        poses *= agreement;
    for (int k = 0; k < e->chosen; k++)
        poses *= higher(e->rows - k, 1) / (k + 1);
    return log(poses / MAX_FALSE_ALARMS) + log_tail(places - e->chosen, mean) < 0;
}

/* That bound on the poses is far too high for a scan, whose matches are not independent. The best
 * distinct pose shows what chance really reached. */
static bool beats_its_rival(double places, double mean, double rival_share)
{
    const double fewest = 3; /* that any pose has */
    double ahead = places - mean, behind = higher(ahead * rival_share, fewest);
    return ahead - behind > LEAD_DEVIATIONS * sqrt(higher(ahead, 0) + behind + 2 * mean);
}

/* Readings of one place count once, on both sides of the comparison. */
static bool beats_chance(const chance_test_t *e, double rival_share)
{
    const support_t *s = e->support;
    double distinct = s->counted > 0 ? s->places / s->counted : 1, places = s->inliers * distinct;
    double mean = e->rate * higher(e->rows - e->chosen, 1) * distinct;
    return places > e->chosen - 0.5 &&
           (beats_random_pairing(e, places, mean) || beats_its_rival(places, mean, rival_share));
}

verdict_t aoresp__verdict(const problem_t *problem, const report_t *report,
                          const evidence_t *evidence, const chance_t *chance, bool everything,
                          double rival_share)
{
    bool rigid = problem->kind.rigid;
    chance_test_t all = test_of(&evidence->all, chance->all, rigid);
    all.chosen = (int)minimal_set(problem);
    /* Heights along a known axis are no test: on level ground they all agree. */
    all.spare = (2 + rigid) * all.chosen - (int)freedoms(problem) - (int)problem->kind.has_axis;
    double inliers = evidence->all.inliers, strays = evidence->off_line.inliers,
           read = all.rows / higher(report->count, 1);
    double usable = read * (report->usable - report->trivial);
    verdict_t verdict = {VERDICT_CHANCE, all.rate,
                         (inliers - all.rate * all.rows) / higher(read, 1e-9)};

    /* Where most rows agree there is no choice of matches for chance to exploit. */
    bool is_majority =
        inliers >= MAJORITY * usable && inliers - all.chosen >= usable - inliers + !everything;
    bool all_agree = everything && report->usable >= (uint32_t)all.chosen &&
                     inliers + report->trivial == report->usable;
    if (!is_majority && !all_agree && !beats_chance(&all, rival_share))
        return verdict;

    /* Given the line, one match fixes the turn about it, and the others must bear that out. */
    chance_test_t off_line = test_of(&evidence->off_line, chance->off_line, rigid);
    off_line.chosen = 1;
    off_line.spare = 1 + rigid - (int)problem->kind.has_axis;
    if ((is_majority && strays > 0 && 2 * strays >= off_line.rows + usable - all.rows) ||
        beats_chance(&off_line, rival_share))
        verdict.kind = VERDICT_MODEL;
    else if (strays <= STRAY_SHARE * inliers)
        verdict.kind = VERDICT_LINE;
    return verdict;
}
