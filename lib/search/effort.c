#include "effort.h"

enum {
    FINEST_DISC_TILES = 24,
    CACHED_BALL_TILES = 24 /* past a core's cache, more rows cost less than finer cells */
};

/* With this many more inliers than the noise calls for, about 99 of 100 models made a peak. */
#define PEAK_MARGIN 8.0

/* Of the effort, past the cheap rounds: while the sample grows, and once only the grid does. */
#define SAMPLE_GROWTH 3.0
#define GRID_GROWTH 2.5

static bool votes_by_axis(const problem_t *problem)
{
    return problem->options.method == AORESP_METHOD_AXIS_ANGLE;
}

/* A grid is as fine as its votes pay for: a cell costs about as much to clear and search as a vote
 * does to cast. */
static size_t ball_tiles(double effort, bool whole)
{
    return (size_t)lower(0.5 * pow(effort, 0.375) + 0.5,
                         whole ? MAX_BALL_TILES : CACHED_BALL_TILES);
}

static size_t disc_tiles(double effort)
{
    return (size_t)lower(1.6 * pow(effort, 0.24) + 0.5, FINEST_DISC_TILES);
}

/* Cells should be neither empty nor smaller than the noise. */
size_t aoresp__useful_tiles(const problem_t *problem, const report_t *report, size_t sampled)
{
    double voters =
        (double)report->count * (double)aoresp__largest_sample(problem) / (double)sampled;
    return (size_t)clamp(lower(report->length, aoresp__tiles_for(voters)), COARSEST_TILES,
                         votes_by_axis(problem) ? FINEST_DISC_TILES : MAX_BALL_TILES);
}

void aoresp__plan_votes(const problem_t *problem, round_t *round, size_t tiles)
{
    round->about_axis = round->effort > 0 && problem->kind.has_axis;
    round->disc_tiles = round->ball_tiles = 0;
    if (round->effort == 0 || round->about_axis)
        return;
    if (votes_by_axis(problem))
        round->disc_tiles = smaller(disc_tiles(round->effort), tiles);
    else
        round->ball_tiles = smaller(ball_tiles(round->effort, is_whole(problem, round)), tiles);
}

size_t aoresp__vote_peaks(const problem_t *problem, const round_t *round)
{
    return ball_tiles(round->effort, is_whole(problem, round));
}

double aoresp__vote_reach(const round_t *round, const report_t *report)
{
    if (round->about_axis) /* three bins would have stood out of all the votes by 4 deviations */
        return MIN_PEAK + 4 * sqrt(3.0 * report->count / ANGLE_BINS);
    if (!round->disc_tiles && !round->ball_tiles)
        return INFINITY;
    /* Even on the highest background, its peak would have beaten the last one picked. */
    return higher(MIN_PEAK,
                  PEAK_MARGIN + (higher(report->last_score, 2) + 1) * sqrtf(report->background));
}

/* Would a vote with this effort make the open candidates certain? They grow with the sample, and
 * the reach only as the root of a cell's background. */
static bool would_settle(const round_t *round, const report_t *report, news_t news, double effort)
{
    const double luck = 0.9; /* of the next sample */
    double growth = effort / higher(report->count, 1),
           finer = round->ball_tiles ? (double)ball_tiles(effort, false) /
                                           (double)ball_tiles(round->effort, false)
                                     : 1,
           noise = aoresp__vote_reach(round, report) - PEAK_MARGIN;
    return !news.close && !news.clumped &&
           luck * news.last_lead * growth >= PEAK_MARGIN + noise * sqrt(growth) / finer;
}

/* The least that would settle it, or else the next step up, which is shorter where a round waits
 * for no driver. Once the sample is whole, only the grid gets finer. */
double aoresp__next_effort(const problem_t *problem, const device_t *device, const round_t *round,
                           const report_t *report, news_t news)
{
    /* Of several models, those that have shown are the lucky ones. In the GPU shape a small
     * step would leave most groups idle. */
    const double least = news.wanted > 1 || device->shape == SHAPE_GPU ? SAMPLE_GROWTH : 1.25,
                 step = 1.1;
    if (is_whole(problem, round))
        return higher(GRID_GROWTH * round->effort, SECOND_EFFORT);
    double last = higher(round->effort, report->count), effort = least * last,
           most = round->effort < SECOND_EFFORT
                      ? last * SECOND_EFFORT / FIRST_EFFORT
                      : higher(device->is_inline ? 0 : THIRD_EFFORT, SAMPLE_GROWTH * last);
    while (effort < most && !would_settle(round, report, news, effort))
        effort *= step;
    return lower(effort, most);
}
