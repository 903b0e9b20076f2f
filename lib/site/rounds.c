/* Which pairs of scans are registered in a round, on all threads. */
#include <stdatomic.h>
#include <stdlib.h>

#include "site.h"

/* The weight below which a link says nothing. */
#define WORTHLESS 0.15

/* A group is given partners for up to this many of its scans. Most of a large one lies far from any
 * other. */
enum { MOST_AT_THE_EDGE = 8 };

/* Pairs between two calls of the progress callback, for each thread. */
enum { BATCH = 8 };

typedef struct {
    site_t *site;
    round_kind kind;
    link_t *links; /* with only their ends at first */
    size_t count;
    atomic_size_t next;
} batch_t;

static void take_part(void *user, size_t thread)
{
    batch_t *batch = user;
    hand_t *hand = &batch->site->hands[thread];
    for (size_t k = batch->next++; k < batch->count && !failed(hand->pair.watch->fault);
         k = batch->next++) {
        const size_t *ends = batch->links[k].ends;
        move_t guess = move_between(batch->site, ends[0], ends[1]);
        batch->links[k] = aoresp__register_link(batch->site, hand, ends,
                                                batch->kind == ROUND_NEAR ? &guess : NULL,
                                                batch->kind == ROUND_FULL ? 0 : 1, false);
    }
}

static bool run_batch(batch_t *batch)
{
    site_t *site = batch->site;
    threads_t *threads = site->hands->pair.engine->device.threads;
    size_t limit = threads->limit, hands = smaller(site->hand_count, batch->count);
    threads->limit = hands > 1 ? 1 : limit, batch->next = 0;
    aoresp__run_together(threads, hands, take_part, batch);
    threads->limit = limit;
    for (size_t k = 1; k < hands; k++)
        if (failed(site->hands[k].pair.watch->fault))
            aoresp__fail(site->watch->fault, site->hands[k].pair.watch->fault->status, "%s",
                         site->hands[k].pair.watch->fault->message);
    for (link_t *link = batch->links;
         link < batch->links + batch->count && !failed(site->watch->fault); link++) {
        site->likeness[pair_index(site, link->ends[0], link->ends[1])] += (float)link->weight;
        link->is_used = batch->kind == ROUND_NEAR;
        if (link->is_used ? link->weight >= TRUSTED && fits_poses(site, link)
                          : link->weight >= WORTHLESS)
            aoresp__add_link(site, link);
    }
    return !failed(site->watch->fault);
}

typedef struct {
    size_t index;
    double promise;
} choice_t;

/* How much a round wants a pair. Below 0 it does not. What ties two groups together lies where each
 * ends, at scans that have few links. */
static double promise_of(const site_t *site, round_kind kind, size_t a, size_t b)
{
    const double unknown = 0.2; /* the likeness of scans of which nothing is known */
    size_t index = pair_index(site, a, b);
    if (a == b || site->tried[index] > kind || are_together(site, a, b) != (kind == ROUND_NEAR))
        return -1;
    if (kind == ROUND_NEAR)
        return 1 - aoresp__nearness(site, a, b, move_between(site, a, b));
    double ties = (double)((1 + smaller(site->stations[a].ties, STRONGEST)) *
                           (1 + smaller(site->stations[b].ties, STRONGEST)));
    return (site->likeness[index] + unknown) / (ties * ties);
}

/* Adds the `most` best pairs that begin in a group, or in a near round with one scan, and marks
 * them as tried. `pairs` has room for one more. */
static size_t choose_for(site_t *site, round_kind kind, size_t first, size_t most, choice_t *pairs)
{
    size_t count = 0;
    for (size_t a = first; a < (kind == ROUND_NEAR ? first + 1 : site->count); a++) {
        for (size_t b = 0; b < site->count && are_together(site, a, first); b++) {
            choice_t own = {pair_index(site, a, b), promise_of(site, kind, a, b)};
            size_t at = count;
            for (; at > 0 && pairs[at - 1].promise < own.promise; at--)
                pairs[at] = pairs[at - 1];
            pairs[at] = own, count += count < most && own.promise >= 0;
        }
    }
    for (size_t k = 0; k < count; k++)
        site->tried[pairs[k].index] = (uint8_t)(kind + 1);
    return count;
}

static size_t choose_pairs(site_t *site, round_kind kind, size_t partners, choice_t *pairs)
{
    size_t count = 0, largest = 0;
    for (const link_t *link = site->links;
         link < site->links + site->link_count && kind == ROUND_NEAR; link++)
        if (link->is_used || link->weight >= TRUSTED)
            site->tried[pair_index(site, link->ends[0], link->ends[1])] = ROUND_NEAR + 1;
    for (size_t k = 0; k < site->count; k++) {
        largest = aoresp__group_size(site, k) > aoresp__group_size(site, largest) ? k : largest;
        site->stations[k].ties = 0;
    }
    for (size_t k = 0; k < 2 * site->link_count; k++)
        site->stations[site->links[k / 2].ends[k % 2]].ties += site->links[k / 2].is_used;
    for (size_t k = 0; k < site->count; k++) {
        size_t scans =
            kind == ROUND_NEAR ? 1 : smaller(aoresp__group_size(site, k), MOST_AT_THE_EDGE);
        if (scans > 0 && (kind != ROUND_FULL || k != largest))
            count += choose_for(site, kind, k, scans * partners, pairs + count);
    }
    return count;
}

bool aoresp__link_scans(site_t *site, round_kind kind, size_t partners, double fraction)
{
    watch_t *watch = site->watch;
    choice_t *pairs = calloc(site->count * partners + 1, sizeof *pairs);
    size_t most = BATCH * site->hand_count;
    batch_t batch = {.site = site, .kind = kind, .links = malloc(most * sizeof(link_t))};
    size_t count = 0;
    if (pairs && batch.links)
        count = choose_pairs(site, kind, partners, pairs);
    else
        aoresp__out_of_memory(watch->fault, most * sizeof(link_t));
    double start = watch->fraction;
    for (size_t done = 0; done < count && !aoresp__is_out_of_time(watch, 0); done += most) {
        batch.count = smaller(count - done, most);
        for (size_t k = 0; k < batch.count; k++)
            batch.links[k] = (link_t){
                .ends = {pairs[done + k].index % site->count, pairs[done + k].index / site->count}};
        if (!aoresp__report_progress(watch,
                                     start + (fraction - start) * (double)done / (double)count) ||
            !run_batch(&batch))
            break;
    }
    free(pairs);
    free(batch.links);
    return !failed(watch->fault);
}
