/* The stereographic votes, as a proposer: the joint vote, or the axis vote and then the angle vote,
 * or about a known axis the angle vote alone. More effort buys more voters and finer cells. */
#include "proposer.h"
#include "stages/sample.h"

enum {
    FINEST_DISC_TILES = 24,
    CACHED_BALL_TILES = 24 /* past a core's cache, more rows cost less than finer cells */
};

/* With this many more inliers than the background calls for, about 99 of 100 models made a peak. */
#define PEAK_MARGIN 8.0

/* When all sources lie within about 15 degrees, or this many bounds from the origin, even the
 * finest cells are far coarser than the data. */
#define NARROW_FOCUS 0.98
#define FINE_LENGTH 100.0

static bool by_axis(const problem_t *problem)
{
    return problem->options.method == AORESP_METHOD_AXIS_ANGLE;
}

static double least_effort(const problem_t *problem)
{
    return problem->kind.has_axis ? 64 : 640; /* fewer would leave the coarsest grid empty */
}

/* Cells should be neither empty nor smaller than the noise. */
static double finest_tiles(const outlook_t *o)
{
    double tiles = lower(o->report ? o->report->length : INFINITY, aoresp__tiles_for(o->most_rows));
    return floor(
        clamp(tiles, COARSEST_TILES, by_axis(o->problem) ? FINEST_DISC_TILES : MAX_BALL_TILES));
}

/* A grid is as fine as its votes pay for: a cell costs about as much to clear and search as a vote
 * does to cast. That is as effort^(1/4) for the disc, and effort^(3/8) for the ball. */
static double tiles_at(const outlook_t *o, level_t level)
{
    double root = sqrt(sqrt(level.effort)),
           tiles = by_axis(o->problem) ? 1.45 * root : 0.5 * root * sqrt(root);
    return lower(floor(tiles + 0.5),
                 lower(finest_tiles(o), level.is_whole ? MAX_BALL_TILES : CACHED_BALL_TILES));
}

/* The inliers that the luckiest cell gets from evenly spread outliers. */
static double even_background(const outlook_t *o, level_t level)
{
    if (o->problem->kind.has_axis) /* four deviations of three bins */
        return 4 * sqrt(3 * level.rows / ANGLE_BINS);
    double tiles = tiles_at(o, level);
    return 4.2 * sqrt(level.rows / (by_axis(o->problem) ? tiles : tiles * tiles));
}

/* Outliers are seldom even, so the last vote's own figure sets the scale: on its highest
 * background, a peak had to beat the last one that was picked. */
static double background(const outlook_t *o, level_t level)
{
    if (o->last.rows == 0 || o->problem->kind.has_axis)
        return even_background(o, level);
    double measured = (higher(o->report->last_score, 2) + 1) * sqrtf(o->report->background);
    return measured * even_background(o, level) / even_background(o, o->last);
}

/* If the votes were asked for by name, nothing else will look closer. */
static bool is_conclusive(const outlook_t *o)
{
    const report_t *report = o->report;
    return !report || !may_use_anchors(o->problem) ||
           (report->focus <= NARROW_FOCUS && report->length <= FINE_LENGTH &&
            o->most_rows > TINY_POOL);
}

static double reach(const outlook_t *o, level_t level)
{
    bool is_finest =
        level.is_whole && (o->problem->kind.has_axis || tiles_at(o, level) == finest_tiles(o));
    if (is_finest && is_conclusive(o))
        return 0;
    return higher(MIN_PEAK, PEAK_MARGIN + background(o, level)) / higher(level.rows, 1);
}

/* The votes, the cells, and the polish of a peak for each tile along the edge. */
static double cost(const outlook_t *o, level_t level)
{
    double tiles = tiles_at(o, level), side = TILE * tiles + GRID_BORDER;
    if (o->problem->kind.has_axis)
        return 10 * level.rows;
    return 4 * tiles * level.rows + 1.5 * side * side * (by_axis(o->problem) ? 1 : side) +
           tiles * (1500 + level.rows / 2);
}

static grid_t grid_at(const outlook_t *o, level_t level, const order_t *order, bool ball)
{
    size_t voters =
        has_flag(o->problem, AORESP_VOTE_ALL) ? o->problem->count : order->pool.sampling.count;
    return aoresp__grid((size_t)tiles_at(o, level), ball, voters);
}

static void vote_jointly(job_t job, grid_t ball, order_t *order)
{
    aoresp__vote(job.problem, job.input, job.work, order->pool, ball);
    aoresp__pick_peaks(job.work, ball, &job.work->proposals,
                       take_slots(order, larger(ball.tiles, FIRST_BALL_TILES) + order->spare));
}

/* One axis may carry several models. */
static void vote_by_axis_and_angle(job_t job, grid_t disc, order_t *order)
{
    size_t per_axis = order->spare > 0 ? 4 : 2, axes = smaller(6 + order->spare, MAX_AXES / 2);
    aoresp__vote(job.problem, job.input, job.work, order->pool, disc);
    aoresp__pick_peaks(job.work, disc, &job.work->axes, (slots_t){0, axes});
    aoresp__vote_angles(job.problem, job.input, job.work, order->pool, axes, disc.unit);
    aoresp__pick_angles(job.work, axes, take_slots(order, axes * per_axis));
}

static void vote_about_the_axis(job_t job, float unit, order_t *order)
{
    aoresp__write(job.work->device, &job.work->axes, &job.problem->half_turn, sizeof(candidate_t));
    aoresp__vote_angles(job.problem, job.input, job.work, order->pool, 1, unit);
    aoresp__pick_angles(job.work, 1, take_slots(order, 2 + order->spare));
}

static bool propose(job_t job, outlook_t *o, level_t level, order_t *order)
{
    if (o->problem->kind.has_axis)
        vote_about_the_axis(job, grid_at(o, level, order, false).unit, order);
    else if (by_axis(o->problem))
        vote_by_axis_and_angle(job, grid_at(o, level, order, false), order);
    else
        vote_jointly(job, grid_at(o, level, order, true), order);
    return !o->problem->watch->cut_short || !aoresp__is_sliced(o->problem, order->pool);
}

const proposer_t aoresp__votes = {least_effort, reach, cost, propose, .watches_the_time = false};
