/* Which scans of a large site are likely to overlap? A few features of each scan are its signature.
 * Each of them votes for the scans that have the features most like it. */
#include <stdlib.h>
#include <string.h>

#include "input/extent.h"
#include "site.h"

enum { SIGNATURE = 128, VOTES = 4 };

/* So that scans which overlap come to about the weight of a trusted link. */
#define VOTE (8.0f / SIGNATURE)

/* The best scans for one feature so far, with their match keys. */
typedef struct {
    uint32_t keys[VOTES], scans[VOTES];
} ballot_t;

static double usual_voxel(const site_t *site, double *voxels)
{
    for (size_t k = 0; k < site->count; k++)
        voxels[k] = aoresp__coarse_voxel(site->stations[k].sample);
    return aoresp__nth_least(voxels, site->count, site->count / 2);
}

static bool use_station(site_t *site, side_t *side, size_t index, double voxel)
{
    aoresp_surface surface = {.size = sizeof surface, .prepared = site->stations[index].sample};
    return aoresp__report_progress(site->watch, 0) &&
           aoresp__enter_side(side, &surface, NULL, site->stations[index].name) &&
           aoresp__use_level(side, voxel, true);
}

/* A point without a feature is rare too. */
static float worth_of(const float *features, const float *rarities, size_t row)
{
    float sum = 0;
    for (size_t bin = 0; bin < FEATURE_BINS; bin++)
        sum += features[FEATURE_AT(row, bin)];
    return sum > 0 ? rarities[row] : 0;
}

/* The rarest feature of each run of rows. */
static void sign(const kept_level_t *kept, size_t first, float *signatures)
{
    size_t count = kept->level.size.count;
    const float *features = kept->parts[PART_FEATURES];
    for (size_t k = 0; k < SIGNATURE && count >= SIGNATURE; k++) {
        const float *rarities =
            features + (size_t)FEATURE_SIZE * (kept->level.size.stride - MAX_LANES);
        size_t best = k * count / SIGNATURE;
        for (size_t row = best; row < (k + 1) * count / SIGNATURE; row++)
            best =
                worth_of(features, rarities, row) > worth_of(features, rarities, best) ? row : best;
        for (size_t bin = 0; bin < FEATURE_SIZE; bin++)
            signatures[FEATURE_AT(first + k, bin)] = features[FEATURE_AT(best, bin)];
    }
}

static void enter_vote(ballot_t *ballot, uint32_t key, uint32_t scan)
{
    for (size_t k = VOTES; k-- > 0 && key > ballot->keys[k];) {
        if (k + 1 < VOTES)
            ballot->keys[k + 1] = ballot->keys[k], ballot->scans[k + 1] = ballot->scans[k];
        ballot->keys[k] = key, ballot->scans[k] = scan;
    }
}

/* The signatures stand in for the features of the second side. */
static void hold_ballots(site_t *site, double voxel, const float *signatures, ballot_t *ballots,
                         uint32_t *keys)
{
    pair_t *pair = &site->hands->pair;
    side_t *scan = pair->desk->sides, *all = scan + 1;
    device_t *device = device_of(scan);
    size_t rows = site->count * SIGNATURE;
    all->parts = all->mirrored;
    aoresp__mirror(device, &all->mirrored[PART_FEATURES], signatures,
                   sizeof(float) * FEATURE_SIZE * rows);
    aoresp__reserve(device, &all->keys, rows * sizeof *keys);
    for (uint32_t k = 0;
         k < site->count && !failed(device->fault) && !aoresp__is_out_of_time(site->watch, 0);
         k++) {
        if (use_station(site, scan, k, voxel) && scan->level.size.count > 0) {
            aoresp__reserve(device, &scan->keys, padded_count(scan) * sizeof *keys);
            aoresp__clear(scan->work, &scan->keys, padded_count(scan));
            aoresp__clear(scan->work, &all->keys, rows);
            aoresp__match_one_way(pair, all, rows, scan, padded_count(scan),
                                  mask_for(padded_count(scan)));
            aoresp__read(device, &all->keys, 0, keys, rows * sizeof *keys);
            for (size_t row = 0, end = aoresp__wait(device) ? rows : 0; row < end; row++)
                if (row / SIGNATURE != k && keys[row] >= LEAST_KEY)
                    enter_vote(&ballots[row], keys[row], k);
        }
        aoresp__leave_side(scan);
    }
    aoresp__wait(device);
}

bool aoresp__compare_stations(site_t *site)
{
    fault_t *fault = site->watch->fault;
    side_t *side = site->hands->pair.desk->sides;
    size_t rows = site->count * SIGNATURE, bytes = sizeof(float) * FEATURE_SIZE * rows;
    float *signatures = aligned_alloc(64, bytes);
    ballot_t *ballots = calloc(rows, sizeof *ballots);
    double *scratch = calloc(rows, sizeof *scratch);
    if (signatures && ballots && scratch) {
        double voxel = usual_voxel(site, scratch);
        memset(signatures, 0, bytes);
        for (size_t k = 0;
             k < site->count && !failed(fault) && !aoresp__is_out_of_time(site->watch, 0); k++) {
            if (use_station(site, side, k, voxel))
                sign(aoresp__kept_level(side->scan, voxel, true), k * SIGNATURE, signatures);
            aoresp__wait(device_of(side));
            aoresp__leave_side(side);
        }
        hold_ballots(site, voxel, signatures, ballots, (uint32_t *)scratch);
        for (size_t row = 0; row < rows; row++)
            for (size_t k = 0; k < VOTES && ballots[row].keys[k]; k++)
                site->likeness[pair_index(site, row / SIGNATURE, ballots[row].scans[k])] +=
                    VOTE / (float)(k + 1);
    } else {
        aoresp__out_of_memory(fault, bytes);
    }
    free(signatures);
    free(ballots);
    free(scratch);
    return !failed(fault);
}
