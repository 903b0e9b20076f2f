/* The scans of a site: a sample of each, and all the points of a few. */
#include <stdio.h>
#include <stdlib.h>

#include "site.h"

/* The points that a sample has: several for each voxel of the search's finest level. */
enum { SAMPLED = 1 << 15 };

/* The scans whose points are in memory: a scan and its usual neighbours. */
enum { MOST_WHOLE = 6 };

/* Nearly all of a scan lies within this many of its radii, which hold half. */
#define REACH 1.5

static void drop(const station_t *station, aoresp_scan **scan)
{
    if (*scan && !station->is_callers) {
        aoresp__empty_scan(*scan);
        free(*scan);
    }
    *scan = NULL;
}

static aoresp_scan *load(site_t *site, size_t index, size_t most)
{
    watch_t *watch = site->watch;
    station_t *station = &site->stations[index];
    aoresp_surface surface = {.size = sizeof surface};
    if (!aoresp__report_progress(watch, 0)) /* which lets an interpreter see a signal first */
        return NULL;
    restore_floats(watch->callers_floats);
    bool cancels = site->given.load(site->given.user, index, &surface) != 0;
    watch->callers_floats = enter_default_floats();
    if (cancels)
        aoresp__fail(watch->fault, AORESP_ERROR_CANCELLED, "the loader gave up on the %s",
                     station->name);
    station->is_callers = surface.prepared && !station->sample;
    if (cancels || station->is_callers)
        return cancels ? NULL : surface.prepared;
    return aoresp__prepare(site->hands->pair.desk->sides, &surface, station->name, most);
}

bool aoresp__open_stations(site_t *site)
{
    const double share = 0.05; /* of the progress */
    size_t most = site->hands->pair.options.voxel > 0 ? 8 * SAMPLED : SAMPLED;
    for (size_t k = 0; k < site->count; k++) {
        station_t *station = &site->stations[k];
        *station = (station_t){.group = k, .pose.turn.w = 1};
        if (site->given.names)
            snprintf(station->name, sizeof station->name, "scan %s", site->given.names[k]);
        else
            snprintf(station->name, sizeof station->name, "scan %zu", k);
        if (!aoresp__report_progress(site->watch, share * (double)k / (double)site->count) ||
            !(station->sample = load(site, k, most)))
            return false;
    }
    return true;
}

void aoresp__close_stations(site_t *site)
{
    for (size_t k = 0; site->stations && k < site->count; k++) {
        drop(&site->stations[k], &site->stations[k].sample);
        drop(&site->stations[k], &site->stations[k].whole);
    }
}

bool aoresp__fetch_scans(site_t *site, const size_t *ends)
{
    for (size_t side = 0; side < 2; side++)
        site->stations[ends[side]].last_use = ++site->clock;
    for (size_t side = 0; side < 2 && !failed(site->watch->fault); side++) {
        station_t *wanted = &site->stations[ends[side]], *oldest = NULL;
        size_t held = 0;
        if (wanted->whole)
            continue;
        for (station_t *s = site->stations; s < site->stations + site->count; s++)
            if (s->whole)
                held++, oldest = !oldest || s->last_use < oldest->last_use ? s : oldest;
        if (held >= MOST_WHOLE)
            drop(oldest, &oldest->whole);
        wanted->whole = wanted->is_callers ? wanted->sample : load(site, ends[side], SIZE_MAX);
    }
    return !failed(site->watch->fault);
}

void aoresp__matrix_of(const site_t *site, const size_t *ends, move_t move, double *matrix)
{
    mat3 rotation = mat_of_quat(move.turn);
    double shift[3];
    vec_store(vec_add(vec_sub(site->stations[ends[1]].sample->centre,
                              mat_apply(rotation, site->stations[ends[0]].sample->centre)),
                      move.shift),
              shift);
    for (size_t i = 0; i < 3; i++)
        vec_store(rotation.row[i], matrix + 4 * i), matrix[4 * i + 3] = shift[i],
                                                                   matrix[12 + i] = 0;
    matrix[15] = 1;
}

double aoresp__nearness(const site_t *site, size_t from, size_t to, move_t move)
{
    return vec_length(move.shift) /
           (REACH * (site->stations[from].sample->radius + site->stations[to].sample->radius));
}
