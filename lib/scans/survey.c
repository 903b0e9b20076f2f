/* How many cells of each size a scan's surfaces pass through, from a sample of its points. */
#include "side.h"

/* The points that are surveyed: several for each coarse voxel. */
enum { SURVEYED = 4096 };

/* The cells of which `points` at random would fill `filled`: filled = cells (1 -
 * e^(-points/cells)).
 */
static double cells_behind(double filled, double points, double most)
{
    double low = filled, high = higher(most, filled);
    for (int step = 0; step < 16; step++) {
        double middle = sqrt(low * high);
        *(middle * (1 - exp(-points / middle)) < filled ? &low : &high) = middle;
    }
    return high;
}

/* Where the sample has one point to a cell, 1 - 1/e of as many cells are filled. Repeats of a point
 * count once, as they do in the finest octave. */
static double crowded_octave(const uint32_t *counts, double strays)
{
    double wanted = strays + (1 - exp(-1)) * (counts[2 * (OCTAVES - 1)] - strays);
    size_t octave = 1;
    while (octave < OCTAVES - 1 && counts[2 * octave] < wanted)
        octave++;
    double below = counts[2 * (octave - 1)], above = higher(counts[2 * octave], below + 1);
    return (double)octave - clamp((above - wanted) / (above - below), 0, 1);
}

/* A point that is alone even in a cell four times the size is on no surface at that size. Where
 * most points are alone the sample says little, and the count goes on growing as on a surface.
 * Where the density is uneven, as about a lidar, the cells that were met once tell how many were
 * missed (after Chao, 1984). */
static void read_counts(aoresp_scan *scan, const uint32_t *counts, double share)
{
    double points = counts[2 * (OCTAVES - 1)], strays = counts[2] - counts[3];
    for (size_t octave = 0; octave < OCTAVES; octave++) {
        const uint32_t *wider = counts + 2 * (octave > 2 ? octave - 2 : 0);
        double alone = wider[0] - wider[1], filled = higher(counts[2 * octave] - alone, 1),
               before = octave ? scan->cells[octave - 1] : 0;
        double most = octave == 0 ? filled : before * (2 * filled > points - alone ? 4 : 8);
        double twice = higher(counts[2 * octave + 1], 1), once = higher(filled - twice, 0),
               even = cells_behind(filled, points - alone, most),
               uneven = lower(filled + once * once / twice, most);
        scan->cells[octave] =
            2 * alone > points ? higher(4 * before, 1) : higher(higher(even, uneven), 1.1 * before);
    }
    scan->strays = strays / higher(points, 1);
    scan->spacing = scan->radius * exp2(-crowded_octave(counts, strays)) * sqrt(share);
}

void aoresp__queue_survey(side_t *side, size_t count)
{
    device_t *device = device_of(side);
    aoresp__reserve(device, &side->sums, sizeof(uint32_t) * OCTAVES * SURVEY_WORDS);
    aoresp__clear(side->work, &side->sums, OCTAVES * SURVEY_WORDS);
    aoresp__clear(side->work, &side->tally, 2 * OCTAVES);
    SHARE(device, KERNEL_SURVEY, OCTAVES * parts_of(side->work, count, 4 * GPU_TEAM, GPU_TEAMS),
          4.0 * OCTAVES * (double)count, ARG_BUFFER(side->drawn), ARG(side->drawn_stride),
          ARG(side->drawn_count), ARG_UINT(count), ARG_BUFFER(side->sums), ARG_BUFFER(side->tally));
}

bool aoresp__begin_survey(side_t *side)
{
    device_t *device = device_of(side);
    if (!aoresp__draw_points(side, 0))
        return false;
    aoresp__read(device, &side->tally, 0, &side->survey.finite, sizeof side->survey.finite);
    side->survey.rows = smaller(side->drawn_count, SURVEYED);
    aoresp__queue_survey(side, side->survey.rows);
    aoresp__read(device, &side->tally, 0, side->survey.counts, sizeof side->survey.counts);
    side->survey.is_queued = true;
    return !failed(device->fault);
}

bool aoresp__end_surveys(side_t *sides, size_t count)
{
    bool any = false;
    for (size_t k = 0; k < count; k++)
        any |= sides[k].survey.is_queued;
    if (any && !aoresp__wait(device_of(sides)))
        return false;
    for (side_t *side = sides; side < sides + count; side++) {
        if (!side->survey.is_queued)
            continue;
        aoresp_scan *scan = side->scan;
        scan->skipped += scan->points.count - side->survey.finite;
        read_counts(scan, side->survey.counts,
                    (double)side->survey.rows / (double)scan->points.count);
        side->survey.is_queued = false;
    }
    return true;
}
