/* The launches that match two levels' features, both ways. */
#include "pair.h"

/* Pairs of features between two looks at the clock and the callback. */
enum { WATCHED_PAIRS = 1 << 25 };

/* Past this many pairs, only the first rows of the smaller level are matched, which are patches
 * from all over it. So the time grows with the larger level alone. */
enum { MOST_PAIRS = 1 << 27, FEWEST_MATCHED = 512 };

/* The larger level's matches help to propose poses, unless it has this many times as many: most of
 * them then have no partner. */
enum { MOST_UNEVEN = 4 };

enum { GPU_COLUMNS = 128 }; /* for one team */

static void launch_match(pair_t *pair, side_t *rows, size_t begin, size_t end, side_t *columns,
                         size_t count, uint32_t mask)
{
    const size_t teams_per_core = 3; /* so that a slow core holds up less */
    device_t *device = &pair->engine->device;
    size_t teams = blocks_of(end - begin, GPU_TEAM) * blocks_of(count, GPU_COLUMNS);
    double cost = (double)(end - begin) * (double)count;
    if (device->shape != SHAPE_GPU) /* the least of all keys is the same however they are shared */
        teams = smaller(blocks_of(end - begin, MATCH_ROWS),
                        teams_per_core * aoresp__cores_for(device, cost));
    aoresp__reserve(device, &pair->desk->scratch,
                    (device->shape == SHAPE_GPU ? 1 : teams * count) * sizeof(uint32_t));
    SHARE(device, KERNEL_MATCH, teams, cost, ARG_BUFFER(rows->parts[PART_FEATURES]),
          ARG_UINT(begin), ARG_UINT(end), ARG_BUFFER(columns->parts[PART_FEATURES]),
          ARG_UINT(count), ARG(mask), ARG_BUFFER(rows->keys), ARG_BUFFER(columns->keys),
          ARG_BUFFER(pair->desk->scratch));
}

bool aoresp__match_one_way(pair_t *pair, side_t *rows, size_t row_count, side_t *columns,
                           size_t column_count, uint32_t mask)
{
    size_t slice = MATCH_ROWS * blocks_of(WATCHED_PAIRS, MATCH_ROWS * column_count);
    for (size_t begin = 0; begin < row_count; begin += slice) {
        if (begin > 0 &&
            (!aoresp__wait(&pair->engine->device) || aoresp__is_out_of_time(pair->watch, 0) ||
             !aoresp__report_progress(pair->watch, 0)))
            return false;
        launch_match(pair, rows, begin, smaller(begin + slice, row_count), columns, column_count,
                     mask);
    }
    return true;
}

static bool list_matches(pair_t *pair, size_t from_moving, uint32_t mask)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    side_t *moving = pair->moving, *fixed = pair->fixed;
    size_t from_fixed = fixed->level.size.count, rows = from_moving + from_fixed,
           stride = blocks_of(rows, MATCH_ROWS) * MATCH_ROWS + MAX_LANES,
           bytes = sizeof(float) * (MATCH_WEIGHT + 1) * stride;
    pair->match_rows = (uint32_t)rows, pair->match_stride = (uint32_t)stride;
    pair->voter_rows = (uint32_t)(from_fixed > MOST_UNEVEN * from_moving ? from_moving : rows);
    aoresp__reserve(device, &desk->matches, sizeof(float) * MATCH_COLUMNS * stride);
    aoresp__make_room(device->fault, &desk->host_matches, bytes, false);
    SHARE(device, KERNEL_LIST_MATCHES, teams_over(moving, rows, PART_ROWS), 10.0 * (double)rows,
          ARGS_ROWS(moving), ARG_BUFFER(moving->parts[PART_FEATURES]), ARG_BUFFER(moving->keys),
          ARG_UINT(from_moving), ARGS_ROWS(fixed), ARG_BUFFER(fixed->parts[PART_FEATURES]),
          ARG_BUFFER(fixed->keys), ARG_UINT(rows), ARG(mask), ARG_BUFFER(desk->matches),
          ARG_UINT(stride));
    aoresp__read(device, &desk->matches, 0, desk->host_matches.block, bytes);
    if (!aoresp__wait(device))
        return false;
    for (size_t row = 0; row < rows; row++)
        pair->match_count += match_column(pair, MATCH_WEIGHT)[row] > 0;
    return true;
}

bool aoresp__match_levels(pair_t *pair)
{
    device_t *device = &pair->engine->device;
    side_t *moving = pair->moving, *fixed = pair->fixed;
    size_t all = padded_count(fixed),
           some = smaller(padded_count(moving),
                          larger(MOST_PAIRS / all / MATCH_ROWS * MATCH_ROWS, FEWEST_MATCHED));
    uint32_t mask = mask_for(larger(all, some));
    for (side_t *side = pair->desk->sides; side < pair->desk->sides + 2; side++) {
        aoresp__reserve(device, &side->keys, padded_count(side) * sizeof(uint32_t));
        aoresp__clear(side->work, &side->keys, padded_count(side));
    }
    pair->match_count = pair->match_rows = 0;
    pair->match_voxels[0] = moving->level.voxel, pair->match_voxels[1] = fixed->level.voxel;
    return aoresp__match_one_way(pair, fixed, all, moving, some, mask) &&
           (device->shape != SHAPE_GPU ||
            aoresp__match_one_way(pair, moving, some, fixed, all, mask)) &&
           list_matches(pair, smaller(some, moving->level.size.count), mask);
}

bool aoresp__fit_matches(pair_t *pair, const candidate_t *pose, float *sums)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    aoresp__reserve(device, &desk->poses, sizeof *pose);
    aoresp__reserve(device, &desk->fits, FIT_SUMS * sizeof *sums);
    aoresp__write(device, &desk->poses, pose, sizeof *pose);
    LAUNCH(device, KERNEL_FIT_MATCHES, 1, ARGS_MATCHES(pair, pair->match_rows),
           ARG_UINT(CHANCE_PAIRINGS), ARG_BUFFER(desk->poses), ARG_BUFFER(desk->fits));
    aoresp__read(device, &desk->fits, 0, sums, FIT_SUMS * sizeof *sums);
    return aoresp__wait(device);
}
