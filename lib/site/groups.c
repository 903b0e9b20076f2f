/* Each scan starts as a group of its own. Every link between two groups proposes one pose for them,
 * and the links that agree with it are its support. The best supported merge is made if the
 * surfaces bear it out, until none has enough. */
#include <stdlib.h>

#include "site.h"

/* Between two large groups, some of many best guesses agree by chance. So only the strongest links
 * are weighed, and only the strongest few that agree add up. */
enum { MOST_WEIGHED = 48, MOST_BACKERS = 5 };

/* A merge is held against the surfaces of up to this many pairs of scans, the nearest first. */
enum { MOST_HELD = 48 };

/* A merge needs this much support for each point that it leaves in the way, as a share of those
 * that touch. Warped scans of rooms leave a tenth, and wrong merges a third or more. */
#define CLASH_COST 8.0

/* Of the furthest that a scan lies from the first of its group. */
#define DRIFT_SHARE 0.1

/* Steps of the adjustment after a merge, which only has to keep drift from building up. */
enum { ITERATIONS = 20 };

typedef struct {
    link_t *link;
    size_t groups; /* the index of the two that it joins */
    move_t move;   /* from the frame of the later of them to that of the earlier */
    double support;
} proposal_t;

size_t aoresp__group_size(const site_t *site, size_t group)
{
    size_t size = 0;
    for (size_t k = group; k < site->count && site->stations[group].group == group; k++)
        size += site->stations[k].group == group;
    return size;
}

/* From one scan to another in the other group, if the groups were merged. */
static move_t move_under(const site_t *site, const proposal_t *merge, size_t from, size_t to)
{
    const station_t *a = &site->stations[from], *b = &site->stations[to];
    return chained(undone(b->pose),
                   chained(a->group > b->group ? merge->move : undone(merge->move), a->pose));
}

static bool agrees_within(const site_t *site, const proposal_t *merge, const link_t *link,
                          double drift)
{
    return aoresp__misfit(site, link, move_under(site, merge, link->ends[0], link->ends[1])) <=
           ONE_POSE + drift / link->voxel;
}

static bool agrees(const site_t *site, const proposal_t *merge, const link_t *link)
{
    return agrees_within(site, merge, link, 0);
}

/* Two groups that meet at both ends close a loop, and may have drifted apart along it. */
static double drift_of(const site_t *site, const proposal_t *merge)
{
    double reach = 0;
    for (const station_t *s = site->stations; s < site->stations + site->count; s++)
        if (s->group == merge->groups / site->count || s->group == merge->groups % site->count)
            reach = higher(vec_norm(s->pose.shift), reach);
    return DRIFT_SHARE * reach;
}

/* And then by falling weight. */
static int by_groups(const void *a, const void *b)
{
    const proposal_t *left = a, *right = b;
    return left->groups != right->groups
               ? (left->groups > right->groups) - (left->groups < right->groups)
               : by_weight(left->link, right->link);
}

static size_t list_proposals(const site_t *site, proposal_t *proposals)
{
    size_t count = 0;
    for (link_t *link = site->links; link < site->links + site->link_count; link++) {
        const station_t *a = &site->stations[link->ends[0]], *b = &site->stations[link->ends[1]];
        if (a->group == b->group || link->is_refuted)
            continue;
        move_t move = chained(b->pose, chained(link->move, undone(a->pose)));
        proposals[count++] = (proposal_t){link, pair_index(site, a->group, b->group),
                                          a->group > b->group ? move : undone(move), 0};
    }
    qsort(proposals, count, sizeof *proposals, by_groups);
    return count;
}

/* Best guesses err alike between scans that are alike, so the weak ones count for little. */
static double support_of(const link_t *link)
{
    return link->weight * link->weight / 2;
}

/* Two scans need what `register` does. Each further partner is one more chance of a fluke. */
static double least_support(const site_t *site)
{
    return TRUSTED * TRUSTED / 2 * pow((double)smaller(site->count - 1, MOST_PARTNERS), 0.25);
}

/* Of the proposals for two groups. Its support is less half that of the strongest rival. */
static proposal_t best_of(const site_t *site, proposal_t *first, size_t count)
{
    const proposal_t *end = first + smaller(count, MOST_WEIGHED);
    proposal_t best = *first;
    double rival = 0;
    for (proposal_t *p = first; p < end; p++) {
        size_t backers = 0;
        for (const proposal_t *other = first; other < end && backers < MOST_BACKERS; other++)
            if (agrees(site, p, other->link))
                p->support += support_of(other->link), backers++;
        best = p->support > best.support ? *p : best;
    }
    for (const proposal_t *p = first; p < end; p++)
        if (p->support > rival && !agrees(site, &best, p->link) && !agrees(site, p, best.link) &&
            !agrees_within(site, &best, p->link, drift_of(site, p)))
            rival = p->support;
    best.support -= rival / 2;
    return best;
}

typedef struct {
    size_t ends[2];
    double nearness;
} meeting_t;

static size_t list_meetings(const site_t *site, const proposal_t *merge, meeting_t *meetings)
{
    size_t count = 0;
    for (size_t a = 0; a < site->count; a++) {
        for (size_t b = 0;
             b < site->count && site->stations[a].group == merge->groups % site->count; b++) {
            if (site->stations[b].group != merge->groups / site->count)
                continue;
            meeting_t own = {{a, b}, aoresp__nearness(site, a, b, move_under(site, merge, a, b))};
            if (own.nearness >= 1 &&
                pair_index(site, a, b) !=
                    pair_index(site, merge->link->ends[0], merge->link->ends[1]))
                continue;
            size_t at = count;
            for (; at > 0 && meetings[at - 1].nearness > own.nearness; at--)
                meetings[at] = meetings[at - 1];
            meetings[at] = own, count = smaller(count + 1, MOST_HELD);
        }
    }
    return count;
}

static bool is_beside(const site_t *site, size_t scan, const link_t *link)
{
    size_t end = link->ends[are_together(site, scan, link->ends[1])];
    return aoresp__nearness(site, scan, end, move_between(site, scan, end)) < 1;
}

/* Clashes say nothing of two scans whose own link is trusted, nor of those beside a trusted link
 * that closes a long loop and misses only by its drift. */
static bool is_vouched_for(const site_t *site, const proposal_t *merge, const size_t *ends,
                           double drift)
{
    for (const link_t *link = site->links; link < site->links + site->link_count; link++) {
        if (link->weight < TRUSTED ||
            pair_index(site, site->stations[link->ends[0]].group,
                       site->stations[link->ends[1]].group) != merge->groups)
            continue;
        if (agrees(site, merge, link)
                ? pair_index(site, link->ends[0], link->ends[1]) ==
                      pair_index(site, ends[0], ends[1])
                : drift > ONE_POSE * link->voxel && agrees_within(site, merge, link, drift) &&
                      is_beside(site, ends[0], link) && is_beside(site, ends[1], link))
            return true;
    }
    return false;
}

static bool surfaces_agree(site_t *site, const proposal_t *merge)
{
    meeting_t meetings[MOST_HELD + 1];
    double touching = 0, clashing = 0, drift = drift_of(site, merge);
    size_t count = list_meetings(site, merge, meetings);
    for (const meeting_t *at = meetings; at < meetings + count; at++) {
        pair_t pair = site->hands->pair;
        double matrix[16];
        touch_t touch;
        aoresp__matrix_of(site, at->ends, move_under(site, merge, at->ends[0], at->ends[1]),
                          matrix);
        if (!aoresp__hold_together(&pair,
                                   (aoresp_scan *[]){site->stations[at->ends[0]].sample,
                                                     site->stations[at->ends[1]].sample},
                                   matrix, &touch))
            return false;
        touching += touch.touching,
            clashing += is_vouched_for(site, merge, at->ends, drift) ? 0 : touch.clashing;
    }
    return CLASH_COST * clashing <= merge->support * touching;
}

static void make_merge(site_t *site, const proposal_t *merge)
{
    size_t earlier = merge->groups / site->count, later = merge->groups % site->count;
    for (station_t *s = site->stations; s < site->stations + site->count; s++)
        if (s->group == later)
            s->group = earlier, s->pose = chained(merge->move, s->pose);
    aoresp__adjust_poses(site, earlier, ITERATIONS);
}

size_t aoresp__merge_groups(site_t *site)
{
    proposal_t *proposals = malloc((site->link_count + 1) * sizeof *proposals);
    size_t groups = 0;
    if (!proposals)
        return aoresp__out_of_memory(site->watch->fault, site->link_count * sizeof *proposals);
    while (aoresp__report_progress(site->watch, 0) && !aoresp__is_overdue(site->watch)) {
        size_t count = list_proposals(site, proposals);
        proposal_t best = {0};
        for (size_t first = 0, end = 0; first < count; first = end) {
            while (end < count && proposals[end].groups == proposals[first].groups)
                end++;
            proposal_t own = best_of(site, proposals + first, end - first);
            best = own.support > best.support ? own : best;
        }
        if (!best.link || best.support < least_support(site))
            break;
        bool holds = surfaces_agree(site, &best);
        for (const proposal_t *p = proposals; p < proposals + count; p++)
            if (p->groups == best.groups && agrees(site, &best, p->link))
                *(holds ? &p->link->is_used : &p->link->is_refuted) = true;
        if (holds)
            make_merge(site, &best);
    }
    free(proposals);
    for (size_t k = 0; k < site->count; k++)
        groups += site->stations[k].group == k;
    return groups;
}
