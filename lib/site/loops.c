/* The links that hold a group together, and the loops that they form. */
#include <stdlib.h>
#include <string.h>

#include "site.h"

/* A trusted link that the poses miss closes a loop if they can bend to it for less than this many
 * squared deviations, of the size that the other links show. Six would be usual. */
#define BENDING 100.0

/* Radians by which a loop may have drifted. */
#define MOST_DRIFT 0.35

/* Enough for conjugate gradients to pass along a chain of all scans several times. */
static size_t all_iterations(const site_t *site)
{
    return 12 * site->count;
}

/* Of the links that fit the poses: each scan's strongest, and those that close a long loop. The
 * marks of the pairs serve to look up those that are chosen.
 */
static void choose_links(site_t *site)
{
    qsort(site->links, site->link_count, sizeof *site->links, by_weight);
    memset(site->tried, 0, site->count * site->count);
    for (link_t *link = site->links; link < site->links + site->link_count; link++) {
        size_t counts[2] = {0, 0}, shared = 0;
        if (!link->is_used && !(link->weight >= TRUSTED && fits_poses(site, link)))
            continue;
        for (size_t k = 0; k < site->count; k++) {
            bool first = site->tried[pair_index(site, link->ends[0], k)],
                 second = site->tried[pair_index(site, link->ends[1], k)];
            counts[0] += first, counts[1] += second, shared += first && second;
        }
        link->is_used =
            smaller(counts[0], counts[1]) < STRONGEST || shared == 0 || link->is_refined;
        site->tried[pair_index(site, link->ends[0], link->ends[1])] = link->is_used;
    }
}

static bool wants_last_step(site_t *site, const link_t *link)
{
    return !link->is_refined && !asks_for(&site->hands->pair, AORESP_COARSE) &&
           !aoresp__is_out_of_time(site->watch, 0);
}

/* The next is one whose scans were used last, so that few are loaded twice. */
static bool refine_links(site_t *site)
{
    double start = site->watch->fraction;
    for (size_t done = 0;; done++) {
        link_t *next = NULL;
        size_t left = 0, latest = 0;
        for (link_t *link = site->links; link < site->links + site->link_count; link++) {
            const station_t *a = &site->stations[link->ends[0]],
                            *b = &site->stations[link->ends[1]];
            size_t recency = 1 + (a->whole ? a->last_use : 0) + (b->whole ? b->last_use : 0);
            if (link->is_used && wants_last_step(site, link))
                left++, next = recency > latest ? link : next, latest = larger(recency, latest);
        }
        if (!next)
            return true;
        if (!aoresp__report_progress(site->watch,
                                     start + (1 - start) * (double)done / (double)(done + left)) ||
            !aoresp__refine_link(site, next))
            return false;
    }
}

static void close_loops(site_t *site, move_t *saved)
{
    double squares = aoresp__adjust_poses(site, ALL_GROUPS, all_iterations(site)), spare = 0;
    for (size_t k = 0; k < site->link_count; k++)
        spare += site->links[k].is_used;
    spare = 6 * higher(spare - (double)site->count + 1, 1);
    for (link_t *link = site->links; link < site->links + site->link_count; link++) {
        quat off = quat_product(
            link->move.turn, quat_inverse(move_between(site, link->ends[0], link->ends[1]).turn));
        if (link->is_used || link->weight < TRUSTED ||
            !are_together(site, link->ends[0], link->ends[1]) || fits_poses(site, link) ||
            fabs(off.w) < cos(MOST_DRIFT / 2) || aoresp__is_out_of_time(site->watch, 0))
            continue;
        if (!aoresp__report_progress(site->watch, 0) ||
            (wants_last_step(site, link) && !aoresp__refine_link(site, link)))
            return;
        for (size_t k = 0; k < site->count; k++)
            saved[k] = site->stations[k].pose;
        link->is_used = true;
        double bent = aoresp__adjust_poses(site, ALL_GROUPS, all_iterations(site));
        link->is_used = bent - squares <= BENDING * higher(squares / spare, 1);
        squares = link->is_used ? bent : squares;
        for (size_t k = 0; k < site->count && !link->is_used; k++)
            site->stations[k].pose = saved[k];
    }
}

bool aoresp__finish_groups(site_t *site)
{
    move_t *saved = malloc(site->count * sizeof *saved);
    if (!saved)
        return aoresp__out_of_memory(site->watch->fault, site->count * sizeof *saved);
    if (site->link_count > 0)
        choose_links(site);
    if (refine_links(site))
        close_loops(site, saved);
    free(saved);
    return !failed(site->watch->fault);
}

/* Each link that is not in a spanning tree closes a loop with the tree's path between its ends. */
bool aoresp__find_loops(const site_t *site, bool *on_loop)
{
    struct {
        size_t depth, parent, link; /* the depth is 0 until the tree reaches it */
    } *tree = calloc(site->count, sizeof *tree);
    if (!tree)
        return aoresp__out_of_memory(site->watch->fault, site->count * sizeof *tree);
    for (size_t k = 0; k < site->link_count; k++)
        on_loop[k] = counts_for_poses(site, &site->links[k]);
    for (size_t root = 0; root < site->count; root++) {
        bool grows = tree[root].depth == 0;
        for (tree[root].depth += grows; grows;) {
            grows = false;
            for (size_t k = 0; k < 2 * site->link_count; k++) {
                size_t from = site->links[k / 2].ends[k % 2],
                       to = site->links[k / 2].ends[!(k % 2)];
                if (on_loop[k / 2] && tree[from].depth > 0 && tree[to].depth == 0)
                    tree[to].depth = tree[from].depth + 1, tree[to].parent = from,
                    tree[to].link = k / 2, on_loop[k / 2] = false, grows = true;
            }
        }
    }
    for (size_t k = 0; k < site->link_count; k++) {
        size_t ends[2] = {site->links[k].ends[0], site->links[k].ends[1]};
        while (on_loop[k] && ends[0] != ends[1]) {
            size_t *deeper = &ends[tree[ends[1]].depth > tree[ends[0]].depth];
            on_loop[tree[*deeper].link] = true, *deeper = tree[*deeper].parent;
        }
    }
    free(tree);
    return true;
}
