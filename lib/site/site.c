/*   look at each scan
 *   while there are several groups, first on the coarse level and at last on all:
 *       link their likeliest pairs;  merge groups;  link the scans that the poses put together
 *   refine the links;  adjust all poses                                                         */
#include "site.h"

#include <stdlib.h>

/* Returns the groups that are left. */
static size_t run_round(site_t *site, round_kind kind, size_t partners, double fraction)
{
    size_t groups =
        aoresp__link_scans(site, kind, partners, fraction) ? aoresp__merge_groups(site) : 0;
    return aoresp__link_scans(site, ROUND_NEAR, PARTNERS, fraction + 0.02) ? groups : 0;
}

static void link_and_merge(site_t *site)
{
    size_t groups = site->count,
           partners = site->count <= MOST_PARTNERS + 1 ? MOST_PARTNERS : PARTNERS;
    if (partners < MOST_PARTNERS && !aoresp__compare_stations(site))
        return;
    for (size_t had = 0; had < MOST_PARTNERS && groups > 1; had += partners)
        groups = run_round(site, ROUND_COARSE, partners, 0.4 + 0.003 * (double)had);
    if (groups > 1)
        run_round(site, ROUND_FULL, PARTNERS, 0.65);
}

/* By falling size, and then by their first scans. */
static size_t number_groups(const site_t *site, aoresp_placement *placements)
{
    size_t groups = 0;
    for (size_t size = site->count, next = 0; size > 0; size = next, next = 0) {
        for (size_t k = 0; k < site->count; k++) {
            size_t own = aoresp__group_size(site, k);
            placements[k].group = own == size ? groups++ : placements[k].group;
            next = own < size ? larger(own, next) : next;
        }
    }
    for (size_t k = 0; k < site->count; k++)
        placements[k].group = placements[site->stations[k].group].group;
    return groups;
}

static void leave_links(const site_t *site, const bool *on_loop, alignment_t *alignment)
{
    aoresp_link *links = alignment->links.block;
    for (size_t k = 0; k < site->link_count; k++) {
        const link_t *link = &site->links[k];
        bool counts = counts_for_poses(site, link);
        if (counts || link->is_used || link->weight >= TRUSTED)
            links[alignment->link_count++] =
                (aoresp_link){.size = sizeof *links,
                              .source = link->ends[0],
                              .target = link->ends[1],
                              .model = link->model,
                              .state = !counts      ? AORESP_LINK_CONTRADICTED
                                       : on_loop[k] ? AORESP_LINK_CONFIRMED
                                                    : AORESP_LINK_UNCONFIRMED};
    }
}

static void leave_results(const site_t *site, alignment_t *alignment, results_t *results)
{
    fault_t *fault = site->watch->fault;
    room_t on_loop = {0};
    clear_results(fault, results);
    if (aoresp__make_room(fault, &alignment->placements, site->count * sizeof(aoresp_placement),
                          true) &&
        aoresp__make_room(fault, &alignment->links, (site->link_count + 1) * sizeof(aoresp_link),
                          false) &&
        aoresp__make_room(fault, &on_loop, site->link_count + 1, false) &&
        aoresp__find_loops(site, on_loop.block)) {
        aoresp_placement *placements = alignment->placements.block;
        size_t groups = number_groups(site, placements), first = 0;
        for (size_t k = site->count; k-- > 0;) {
            const station_t *station = &site->stations[k];
            aoresp__matrix_of(site, (size_t[]){k, station->group}, station->pose,
                              (double *)placements[k].transform);
            results->skipped += station->sample->skipped,
                first = placements[k].group == 0 ? k : first;
        }
        alignment->scan_count = site->count;
        leave_links(site, on_loop.block, alignment);
        warn_of_time(site->watch, results);
        if (groups > 1)
            aoresp__fail(fault, AORESP_NO_CONSENSUS,
                         "the scans form %zu groups that cannot be tied together with confidence, "
                         "and the largest has %zu of the %zu. %s",
                         groups, aoresp__group_size(site, first), site->count,
                         site->watch->cut_short ? "Allow more time"
                                                : "Check that the others are of this site and in "
                                                  "its units, or scan what lies between them");
    }
    free(on_loop.block);
}

void aoresp__align_site(site_t *site, alignment_t *alignment, results_t *results)
{
    fault_t *fault = site->watch->fault;
    site->count = site->given.count;
    site->stations = calloc(site->count, sizeof *site->stations);
    site->likeness = calloc(site->count * site->count, sizeof *site->likeness);
    site->tried = calloc(site->count, site->count);
    site->link_room = site->count;
    site->links = calloc(site->link_room, sizeof *site->links);
    if (!site->stations || !site->likeness || !site->tried || !site->links)
        aoresp__out_of_memory(fault, site->count * site->count * sizeof *site->likeness);
    else if (aoresp__open_stations(site) && !site->given.links)
        link_and_merge(site);
    else if (!failed(fault) && aoresp__take_links(site))
        aoresp__merge_groups(site);
    if (!failed(fault) && aoresp__finish_groups(site) && aoresp__report_progress(site->watch, 1))
        leave_results(site, alignment, results);
    aoresp__close_stations(site);
    free(site->stations);
    free(site->likeness);
    free(site->tried);
    free(site->links);
}
