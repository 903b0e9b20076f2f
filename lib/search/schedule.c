#include "schedule.h"

#include "effort.h"

enum {
    /* The first round's anchors see a model with a quarter of the matches. Where a round means a
     * wait for a driver, or the strongest model need not be the largest, they see a twentieth. */
    FEWEST_ANCHORS = 16,
    SURE_ANCHORS = 96,
    OPENING_ANCHORS = 512, /* beyond this many, the votes find a rotation sooner */
    SMALL_POOL = 512,      /* so cheap that every row may be an anchor */
    ROWS_PER_ANCHOR = 4,   /* gives the weakest model that the anchors can hit 20 inliers */
    GPU_ROWS_PER_ANCHOR = 64,
    GROWTH = 4,
    EVEN_ROWS = 2048,   /* a sample up to this is not weighed for clumps until it shows some */
    CLUMP_ROWS = 2048,  /* enough to show clumps for what they are */
    WHOLE_ROWS = 8192,  /* most real pairs have fewer matches, and are then not sampled */
    CLOSE_RIVALS = 12,  /* that go from one round of a close call to the next */
    DEEP_ANCHORS = 512, /* that a close call gets at the least */
};

/* Up to this share of the input, a vote's sample too is weighed only once it shows clumps. */
#define EVEN_SHARE 0.125

/* Anchors that should be inliers of a model before it counts as seen: all miss 1 time in 150. */
#define ANCHOR_HITS 5.0

/* A round costs the square of its anchors, so past the cheap ones they grow more slowly. */
#define LATE_GROWTH 2.5

/* Of the weakest model sought. A weaker pose neither ends the search nor is a rival. */
#define LEAST_SHARE 0.4

/* Anchors drop a pose with under 0.4 of the best score. Where that was a clump's, one with less
 * than this share of its inliers may have been the truth. */
#define BLIND_SHARE 0.4

/* When all sources lie within about 15 degrees, or the bound is this fine, the vote's cells are far
 * coarser than the data. Anchors are not, so `auto` adds them, as it does for a tiny pool. */
#define NARROW_FOCUS 0.98
#define FINE_LENGTH 100.0

/* The stereographic votes are for rotations about the origin. */
static bool by_anchors_alone(const problem_t *problem)
{
    return problem->kind.rigid || problem->kind.mirrors;
}

/* Surfaces tell rival poses of one scan apart, and say nothing of bodies that move apart. */
static bool can_overlap(const problem_t *problem)
{
    return problem->kind.rigid && !problem->kind.mirrors && problem->options.max_models == 1;
}

static bool wants_anchors(const problem_t *problem, const report_t *report)
{
    return by_anchors_alone(problem) ||
           (problem->options.method == AORESP_METHOD_AUTO &&
            (report->focus > NARROW_FOCUS || report->length > FINE_LENGTH ||
             report->count <= TINY_POOL));
}

/* Enough to hit the weakest model that is searched for, or that could make a peak among `rows`. */
static size_t anchor_limit(const problem_t *problem, size_t rows)
{
    double useful = higher(SMALL_POOL, ANCHOR_HITS / MIN_PEAK * (double)rows);
    return smaller(smaller(rows, ANCHOR_BATCH),
                   (size_t)lower(useful, ANCHOR_HITS / problem->options.min_inlier_share + 1));
}

/* Brings the anchors that count from `kept` up to `tried`, with rows that no round has just taken.
 * `pool` is the most rows that the pool can have. */
static void plan_anchors(const problem_t *problem, round_t *round, size_t kept, size_t tried,
                         size_t pool)
{
    size_t limit = anchor_limit(problem, pool);
    bool tries_every_set = tried >= limit && limit <= TINY_POOL;
    round->tried = tried = smaller(tried, limit);
    /* With the share w, n anchors all miss (1 - w)^n of the time. */
    float share = (float)(ANCHOR_HITS / ((double)tried + ANCHOR_HITS / 2));
    size_t count = tries_every_set ? tried : tried - smaller(kept, tried);
    /* About a known axis through the origin, every anchor would cast the same vote. */
    if (problem->kind.has_axis && !problem->kind.rigid)
        count = 1;
    round->anchors =
        (anchoring_t){.first = round->anchors.first + round->anchors.count,
                      .count = (uint32_t)count,
                      .rows = (uint32_t)(ROWS_PER_ANCHOR * larger(tried, FEWEST_ANCHORS)),
                      .share = share,
                      .least = tries_every_set ? 0 : (float)LEAST_SHARE * share};
}

static void plan_hearing(const problem_t *problem, round_t *round)
{
    enum {
        QUICKLY_COUNTED = 16,
        COUNTED = 128,
        PAIRS_PER_ROW = 4,
        FEWEST_PAIRS = 64,
        MOST_PAIRS = 16384
    };
    /* Spare ones, for those that fail and to show a rival. */
    round->hearing.claimers = round->wanted + larger(1, round->wanted / 2);
    round->hearing.count = larger(round->overlaps ? CLOSE_RIVALS : round->hearing.claimers,
                                  problem->options.max_candidates);
    round->hearing.counted = round->pool.even && (round->anchors.least > 0 || round->effort > 0)
                                 ? QUICKLY_COUNTED
                                 : COUNTED;
    round->hearing.pairs =
        round->effort == 0 && round->anchors.least > 0
            ? smaller(larger(FEWEST_PAIRS, PAIRS_PER_ROW * round->tried), MOST_PAIRS)
        : round->pool.even && round->effort > 0 ? MOST_PAIRS / 4
                                                : MOST_PAIRS;
}

/* `pass_rate` is the share of the sample that reaches the pool. */
static void plan_round(const problem_t *problem, round_t *round, double pass_rate, size_t tiles,
                       size_t least_sample)
{
    double rows = higher(round->effort, round->anchors.rows) / pass_rate;
    rows = higher(rows, (double)least_sample);
    round->pool.even &= (round->effort <= FIRST_EFFORT && rows <= EVEN_ROWS) ||
                        (round->effort > 0 && rows <= EVEN_SHARE * (double)problem->count);
    if (round->effort == 0 && !round->pool.even)
        rows = higher(rows, round->overlaps || round->wanted > 1 ? WHOLE_ROWS : CLUMP_ROWS);
    rows = higher(lower(rows, (double)aoresp__largest_sample(problem)), round->pool.sampling.count);
    round->pool.sampling = scattered_rows(problem, (size_t)rows);

    aoresp__plan_votes(problem, round, tiles);
    size_t peaks = round->effort > 0  ? aoresp__vote_peaks(problem, round)
                   : round->pool.even ? (round->tried > FEWEST_ANCHORS ? 4 : 2)
                                      : (round->overlaps ? 16 : 4) + round->tried / 32;
    round->peaks = larger(peaks + 2 * (round->wanted - 1), 2 * problem->options.max_candidates);
    plan_hearing(problem, round);
}

round_t aoresp__first_round(const problem_t *problem, const device_t *device, bool weighted)
{
    const aoresp_options *o = &problem->options;
    bool gpu = device->shape == SHAPE_GPU, single = o->max_models == 1 && o->max_candidates == 0;
    round_t round = {.wanted = o->max_models,
                     .pool.even = single && !has_flag(problem, AORESP_VOTE_ALL),
                     .overlaps = o->max_candidates > 0 && can_overlap(problem)};
    bool large = is_large(o, problem->count);
    bool opens =
        o->method == AORESP_METHOD_AUTO && single && !large && !has_flag(problem, AORESP_VOTE_ALL);
    if (by_anchors_alone(problem) || opens) {
        size_t count = round.overlaps                             ? DEEP_ANCHORS
                       : device->is_inline && single && !weighted ? FEWEST_ANCHORS
                                                                  : SURE_ANCHORS;
        /* A GPU tries a few waves of anchors in less time than a second round takes. */
        if (gpu)
            count =
                larger(count, smaller(problem->count / GPU_ROWS_PER_ANCHOR,
                                      by_anchors_alone(problem) ? 2 * GPU_TEAMS : OPENING_ANCHORS));
        plan_anchors(problem, &round, 0, count, problem->count);
    } else {
        round.effort = gpu && large ? GPU_EFFORT : FIRST_EFFORT;
        round.pool.even &= !(gpu && large); /* clumps that went unweighed would cost it a round */
    }
    /* The pass rate is a guess, until there is a report. A slow second round is worth more rows. */
    plan_round(problem, &round, single && !gpu ? 1 : 0.5, SIZE_MAX, 0);
    /* While there are more rows to draw, a pose this weak can settle nothing. */
    if (!problem->kind.rigid && !is_whole(problem, &round))
        round.anchors.fewest = (float)(0.6 * MIN_PEAK);
    if (has_flag(problem, AORESP_VOTE_ALL)) { /* this round only measures the data for the vote */
        round.disc_tiles = round.ball_tiles = 0;
        round.about_axis = false;
    }
    return round;
}

round_t aoresp__second_look(const problem_t *problem, size_t rows)
{
    round_t round = {.pool = {.sampling = scattered_rows(problem, rows), .even = true},
                     .wanted = 1};
    plan_hearing(problem, &round);
    round.hearing.count = 1;
    round.hearing.pairs = smaller(round.hearing.pairs, 4 * rows);
    return round;
}

static bool has_tried_all_anchors(const problem_t *problem, const round_t *round,
                                  const report_t *report)
{
    size_t limit = anchor_limit(problem, report->count);
    return is_whole(problem, round) && round->tried >= limit && round->blind == 0 &&
           (limit > TINY_POOL || round->anchors.least == 0);
}

bool aoresp__is_last_round(const problem_t *problem, const round_t *round, const report_t *report)
{
    if (!is_whole(problem, round))
        return false;
    if (report->count < minimal_set(problem) && round->effort > 0)
        return true;
    if (wants_anchors(problem, report) && !has_tried_all_anchors(problem, round, report))
        return false;
    return by_anchors_alone(problem) || round->about_axis ||
           round->disc_tiles + round->ball_tiles >=
               aoresp__useful_tiles(problem, report, round->pool.sampling.count);
}

/* Among clumps, a rotation with fewer inliers lies in a shallow valley with several minima. Anchors
 * may stop in any of them, so the votes get their turn. */
static double least_for_anchors(const problem_t *problem, const round_t *round,
                                const report_t *report)
{
    const double few = 16, faint_share = 0.02;
    return round->effort == 0 && !round->pool.even && !by_anchors_alone(problem)
               ? lower(few, faint_share * report->usable)
               : 0;
}

double aoresp__reach(const problem_t *problem, const round_t *round, const report_t *report)
{
    if (aoresp__is_last_round(problem, round, report))
        return -INFINITY;
    double reach = aoresp__vote_reach(round, report);
    if (round->tried > 0) {
        bool sees_all = is_whole(problem, round) && round->anchors.rows >= report->count;
        double rows = higher(lower(report->count, round->anchors.rows), 1);
        double share = round->anchors.least == 0 ? 0 : round->anchors.share;
        reach = lower(reach, higher(higher(share, round->blind), sees_all ? 0 : MIN_PEAK / rows) *
                                 report->count);
    }
    return higher(reach, least_for_anchors(problem, round, report));
}

/* Did the screen leave the anchors far fewer rows than they were planned for? Then they have shown
 * little. It also tells of lengths that vary, as a scan's do, and so of clumps. */
static bool ran_short(const problem_t *problem, const round_t *round, const report_t *report)
{
    return !is_whole(problem, round) && 2 * report->count < round->anchors.rows;
}

/* A pool that shows the lead this well stays as it is. The anchors that make the lead certain are
 * then known exactly, and one more round ends the search. A rigid pose needs two true anchors,
 * which a small pool too often lacks. */
static bool keeps_pool(const problem_t *problem, const round_t *round, news_t news)
{
    const double well = 13;
    return !problem->kind.rigid && round->effort == 0 && round->pool.even && news.lead >= well &&
           !news.clumped && !news.close && news.found_count == round->pool.found_count;
}

/* With a lead, the anchors go on until they would have hit a model as strong. Without one they
 * start afresh, since a pose that was too weak to keep may count now. After a claim, as many as
 * before see a weaker model. */
static size_t next_anchors(const problem_t *problem, const round_t *round, const report_t *report,
                           news_t news, size_t limit, size_t *kept)
{
    const double margin =
        keeps_pool(problem, round, news) ? 1 : 1.15; /* for the luck of the next sample */
    double before = higher((double)round->tried,
                           round->effort > 0 ? (double)SURE_ANCHORS / GROWTH : FEWEST_ANCHORS);
    bool claimed = news.found_count > round->pool.found_count;
    bool saw_all = is_whole(problem, round) && round->anchors.rows >= report->count &&
                   round->anchors.least * (double)report->count <= MIN_PEAK;
    bool had_rows = !ran_short(problem, round, report);
    bool at_limit = round->tried >= limit;
    bool may_be_blind = round->blind > 0 && (at_limit || news.lead < round->blind * report->count);
    *kept = (news.lead > 0 || saw_all || at_limit) && had_rows && !may_be_blind && !claimed
                ? round->tried
                : 0;
    if (claimed || news.lead == 0)
        return (size_t)(before * (claimed                     ? 1
                                  : !had_rows                 ? 2
                                  : 2 * before < SURE_ANCHORS ? GROWTH
                                                              : LATE_GROWTH));
    /* A pool that is weighed for the first time, or held against the surfaces, may settle it. */
    bool is_new = news.clumped || (news.contested && !round->overlaps);
    double least = is_new           ? before
                   : news.contested ? higher(DEEP_ANCHORS, 2 * before)
                                    : margin * before;
    return (size_t)higher(
        lower(margin * ANCHOR_HITS * report->count / news.lead, (is_new ? 2 : GROWTH) * before),
        least);
}

round_t aoresp__next_round(const problem_t *problem, const device_t *device, const round_t *round,
                           const report_t *report, news_t news)
{
    round_t next = *round;
    bool same_pool = keeps_pool(problem, round, news);
    /* Where a round is cheap, too few anchors cost less than too many, so hope for the best. */
    if (device->is_inline && round->pool.even && !is_whole(problem, round) && !same_pool)
        news.lead += sqrt(news.lead);
    size_t pool = is_whole(problem, round) ? larger(report->count, 1) : problem->count;
    size_t sampled = round->pool.sampling.count, kept = 0,
           anchors = next_anchors(problem, round, report, news, anchor_limit(problem, pool), &kept);
    next.wanted = news.wanted;
    next.pool.found_count = (uint32_t)news.found_count;
    next.overlaps |= news.contested;
    next.pool.even &= !news.clumped && !ran_short(problem, round, report);
    next.pool.uncovered |= news.slides;
    bool exhausted = has_tried_all_anchors(problem, round, report) && !news.clumped;
    if (has_flag(problem, AORESP_VOTE_ALL))
        next.effort = higher(FULL_EFFORT, (double)problem->count);
    else if (round->effort > 0)
        next.effort = aoresp__next_effort(problem, device, round, report, news);
    else if (!by_anchors_alone(problem) &&
             (anchors > OPENING_ANCHORS || exhausted ||
              (news.lead > 0 && news.lead < least_for_anchors(problem, round, report))))
        next.effort = report->count > FIRST_EFFORT ? SECOND_EFFORT : FIRST_EFFORT;

    next.blind = kept == 0      ? 0
                 : news.clumped ? BLIND_SHARE * news.top / report->count
                                : round->blind;
    if (next.effort == 0 || wants_anchors(problem, report)) {
        plan_anchors(problem, &next, kept, anchors, pool);
        if (same_pool && kept > 0)
            next.anchors.rows = round->anchors.rows;
    } else {
        next.anchors = (anchoring_t){0};
        next.tried = 0;
    }
    /* A round that would add nothing else takes a larger sample. */
    bool adds = next.tried > round->tried || next.pool.found_count > round->pool.found_count ||
                news.clumped;
    size_t least_sample = next.effort == 0 && (news.close || !adds) ? GROWTH * sampled : 0;
    least_sample = larger(least_sample, next.pool.uncovered ? COVER_ROWS : 0);
    plan_round(problem, &next, higher(report->count, 1) / (double)sampled,
               aoresp__useful_tiles(problem, report, sampled), least_sample);
    return next;
}

bool aoresp__could_look_closer(const problem_t *problem, const round_t *round,
                               const report_t *report)
{
    return can_overlap(problem) && !round->pool.even &&
           !(round->overlaps &&
             round->tried >= smaller(DEEP_ANCHORS, anchor_limit(problem, report->count)));
}

double aoresp__effort_spent(const problem_t *problem, const round_t *round)
{
    const double search_share = 0.9; /* the refit takes the rest */
    return search_share *
           (by_anchors_alone(problem)
                ? (double)round->tried / (double)anchor_limit(problem, problem->count)
                : lower(round->effort /
                            higher(FULL_EFFORT, (double)aoresp__largest_sample(problem)),
                        1));
}
