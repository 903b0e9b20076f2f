#include "schedule.h"

#include "stages/sample.h"
#include "stages/workspace.h"

typedef struct {
    size_t pool_rows, disc_tiles, ball_tiles, peaks;
} level_t;

/* Each level can see a share two or three times smaller than the one before. Its grid is as fine as
 * its votes pay for: a cell costs about as much to clear and search as a vote does to cast. */
static const level_t LEVELS[] = {
    {128, 8, 0, 2}, /* the opening of `auto`: the axis and angle votes alone */
    {768, 8, FIRST_BALL_TILES, 8},
    {5120, 12, 12, 12},
    {12288, 16, 18, 16},
    {32768, 20, 25, 20},
    {81920, 24, MAX_BALL_TILES, 24},
    {SIZE_MAX, 24, MAX_BALL_TILES, 32},
};

enum {
    OPENING = 0,
    TOP_LEVEL = sizeof LEVELS / sizeof *LEVELS - 1,

    FIRST_ANCHORS = 96, /* enough to be sure of a model with a twentieth of the matches */
    SMALL_POOL = 512,   /* so cheap that every row may be an anchor */
    MIN_ANCHOR_ROWS = 512,
    MIN_RIGID_POOL = 8192, /* most real pairs have fewer matches, and are never sampled */
    ROWS_PER_ANCHOR = 4    /* gives the weakest model that the anchors can hit 20 inliers */
};

/* Anchors that should be inliers of a model before it counts as seen: all miss 1 time in 150. */
#define ANCHOR_HITS 5.0

/* Below this many inliers in a pool, a model does not reliably make a peak. */
#define MIN_PEAK 10.0

/* When all sources lie within about 15 degrees, or the bound is this fine, the vote's cells are far
 * coarser than the data. Anchors are not, so `auto` adds them. */
#define NARROW_FOCUS 0.98
#define FINE_LENGTH 100.0

static bool votes_by_axis(const problem_t *problem)
{
    return problem->options.method == AORESP_METHOD_AXIS_ANGLE;
}

/* Cells should be neither empty nor smaller than the noise. */
static size_t useful_tiles(const problem_t *problem, const report_t *report, size_t sampled)
{
    double voters =
        (double)report->count * (double)aoresp__largest_sample(problem) / (double)sampled;
    size_t finest =
        votes_by_axis(problem) ? LEVELS[TOP_LEVEL].disc_tiles : LEVELS[TOP_LEVEL].ball_tiles;
    return (size_t)clamp(fmin(report->length, aoresp__tiles_for(voters)), COARSEST_TILES,
                         (double)finest);
}

static bool wants_anchors(const problem_t *problem, const report_t *report)
{
    return problem->rigid || (problem->options.method == AORESP_METHOD_AUTO &&
                              (report->focus > NARROW_FOCUS || report->length > FINE_LENGTH));
}

/* Enough to hit the weakest model that is searched for, or that could make a peak among `rows`. */
static size_t anchor_limit(const problem_t *problem, size_t rows)
{
    double useful = fmax(SMALL_POOL, ANCHOR_HITS / MIN_PEAK * (double)rows);
    return smaller(rows,
                   (size_t)ceil(fmin(useful, ANCHOR_HITS / problem->options.min_inlier_share)));
}

static size_t anchors_tried(const round_t *round)
{
    return round->anchors.first + round->anchors.count;
}

static void plan_anchors(const problem_t *problem, round_t *round, size_t first, size_t end)
{
    end = smaller(smaller(end, first + ANCHOR_BATCH), anchor_limit(problem, problem->count));
    round->anchors = (slots_t){smaller(first, end), end - smaller(first, end)};
    round->anchor_rows = larger(MIN_ANCHOR_ROWS, ROWS_PER_ANCHOR * end);
}

/* `pass_rate` is the share of the sample that reaches the pool. */
static void plan_level(const problem_t *problem, round_t *round, double pass_rate, size_t tiles)
{
    const level_t *level = &LEVELS[round->level];
    double rows = problem->rigid ? (double)larger(MIN_RIGID_POOL, round->anchor_rows)
                                 : (double)level->pool_rows;
    rows = fmin(rows / pass_rate, (double)aoresp__largest_sample(problem));
    rows = fmax(rows, round->pool.sampling.count);
    round->pool.sampling = aoresp__scattered_rows(problem, (size_t)rows);
    bool by_axis = votes_by_axis(problem) || round->level == OPENING;
    round->disc_tiles = !problem->rigid && by_axis ? smaller(level->disc_tiles, tiles) : 0;
    round->ball_tiles = !problem->rigid && !by_axis ? smaller(level->ball_tiles, tiles) : 0;
    round->peaks = level->peaks + 2 * (round->wanted - 1);
}

round_t aoresp__first_round(const problem_t *problem)
{
    const double pass_rate = problem->rigid ? 1 : 0.5; /* a guess, until there is a report */
    round_t round = {.level = OPENING + 1, .wanted = problem->options.max_models};
    /* The opening is there to spare a larger sample, and can only settle on a majority. */
    if (problem->options.method == AORESP_METHOD_AUTO && !problem->rigid && round.wanted == 1 &&
        (double)problem->count > (double)LEVELS[round.level].pool_rows / pass_rate)
        round.level = OPENING;
    if (problem->rigid)
        plan_anchors(problem, &round, 0, FIRST_ANCHORS);
    plan_level(problem, &round, pass_rate, SIZE_MAX);
    if (has_flag(problem, AORESP_VOTE_ALL)) /* this round only measures the data for the vote */
        round.disc_tiles = round.ball_tiles = 0;
    return round;
}

bool aoresp__is_last_round(const problem_t *problem, const round_t *round, const report_t *report)
{
    size_t sampled = round->pool.sampling.count;
    bool whole = sampled == aoresp__largest_sample(problem);
    if (whole && report->count < minimal_set(problem))
        return true;
    if (wants_anchors(problem, report) &&
        anchors_tried(round) < anchor_limit(problem, whole ? report->count : problem->count))
        return false;
    size_t tiles = votes_by_axis(problem) ? round->disc_tiles : round->ball_tiles;
    return problem->rigid || (whole && tiles >= useful_tiles(problem, report, sampled));
}

double aoresp__reach(const problem_t *problem, const round_t *round, const report_t *report)
{
    if (aoresp__is_last_round(problem, round, report))
        return -INFINITY;
    double reach = INFINITY;
    if (round->level == OPENING && round->disc_tiles)
        reach = fmax(MIN_PEAK, report->count / 2.0); /* the axis vote is blind to small angles */
    else if (round->disc_tiles || round->ball_tiles)
        /* Even on the highest background, its peak would have beaten the last one picked. */
        reach = MIN_PEAK + (fmax(report->last_score, 2) + 1) * sqrtf(report->background);
    if (anchors_tried(round) > 0) {
        double rows = fmin(report->count, (double)round->anchor_rows);
        double share = fmax(ANCHOR_HITS / (double)anchors_tried(round), MIN_PEAK / fmax(rows, 1));
        reach = fmin(reach, share * report->count);
    }
    return reach;
}

round_t aoresp__next_round(const problem_t *problem, const round_t *round, const report_t *report,
                           size_t found_count, size_t wanted, double lead)
{
    round_t next = *round;
    size_t sampled = round->pool.sampling.count, tried = anchors_tried(round);
    bool claimed = found_count > round->pool.found_count;
    next.level =
        has_flag(problem, AORESP_VOTE_ALL) ? TOP_LEVEL : smaller(round->level + 1, TOP_LEVEL);
    next.wanted = wanted;
    next.pool.found_count = (uint32_t)found_count;

    if (wants_anchors(problem, report) && round->level != OPENING) {
        /* As many as would confirm the lead, growing so that rounds are few and short. */
        double needed = lead > 0 ? 1.1 * ANCHOR_HITS * report->count / lead : INFINITY;
        double so_far = (double)larger(tried, FIRST_ANCHORS);
        /* A claim renumbers the pool, so the anchors start again. */
        plan_anchors(problem, &next, claimed ? 0 : tried,
                     (size_t)(claimed ? so_far : clamp(needed, 1.5 * so_far, 3 * so_far)));
    } else {
        next.anchors = (slots_t){0};
    }
    plan_level(problem, &next, fmax(report->count, 1) / (double)sampled,
               useful_tiles(problem, report, sampled));
    return next;
}

double aoresp__effort_spent(const problem_t *problem, const round_t *round)
{
    const double search_share = 0.9; /* the refit takes the rest */
    return search_share * (problem->rigid ? (double)anchors_tried(round) /
                                                (double)anchor_limit(problem, problem->count)
                                          : pow(4, (double)round->level - TOP_LEVEL));
}
