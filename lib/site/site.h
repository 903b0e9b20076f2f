/* Many scans, the links between them, and the groups that those tie together. */
#ifndef AORESP_SITE_H
#define AORESP_SITE_H

#include <string.h>

#include "scans/search.h"

/* A rigid motion between frames that are each about a scan's centre. */
typedef struct {
    quat turn;
    vec3 shift;
} move_t;

static inline vec3 turned_by(quat turn, vec3 v)
{
    return mat_apply(mat_of_quat(turn), v);
}

/* b, and then a. */
static inline move_t chained(move_t a, move_t b)
{
    return (move_t){quat_unit(quat_product(a.turn, b.turn)),
                    vec_add(turned_by(a.turn, b.shift), a.shift)};
}

static inline move_t undone(move_t m)
{
    return (move_t){quat_inverse(m.turn), turned_by(quat_inverse(m.turn), vec_scale(m.shift, -1))};
}

typedef struct {
    char name[96];
    aoresp_scan *sample; /* enough of its points for the coarse levels */
    aoresp_scan *whole; /* NULL unless it is in memory. Both are the caller's if it was prepared. */
    bool is_callers;
    size_t ties;            /* its links that are used */
    size_t last_use, group; /* a group goes by the number of its first scan */
    move_t pose;            /* into that scan's frame */
} station_t;

/* In a site of up to this many other scans, every pair is tried. In a larger one each round gives a
 * scan a few more partners, until it has had as many. */
enum { MOST_PARTNERS = 60, PARTNERS = 10 };

/* A scan's strongest links, which hold it well enough. */
enum { STRONGEST = 4 };

/* From here on a link is trusted by itself. */
#define TRUSTED 1.0

typedef struct {
    size_t ends[2]; /* the source and the target */
    move_t move;
    double weight; /* from 0 to 2 */
    double voxel;  /* that it is judged in */
    aoresp_model model;
    symmetric_t information; /* of a turn about the source's centre, and a shift */
    bool is_used;            /* in the adjustment */
    bool is_refuted, is_refined;
} link_t;

/* For qsort(): the strongest first. */
static inline int by_weight(const void *a, const void *b)
{
    const link_t *left = a, *right = b;
    return left->weight != right->weight
               ? (left->weight < right->weight) - (left->weight > right->weight)
               : memcmp(left->ends, right->ends, sizeof left->ends);
}

/* What one thread registers with. Its watch has no callback. */
typedef struct {
    pair_t pair;
    results_t *results;
} hand_t;

typedef struct {
    aoresp_site given;
    watch_t *watch;
    hand_t *hands; /* the first is the calling thread's */
    size_t hand_count;
    size_t count, clock;
    station_t *stations;
    /* count x count, with the lower number first: how likely two scans are to overlap, and one more
     * than the last kind of round that has tried them. */
    float *likeness;
    uint8_t *tried;
    link_t *links;
    size_t link_count, link_room;
} site_t;

/* What the accessors hand out. */
typedef struct {
    room_t placements, links;
    size_t scan_count, link_count;
} alignment_t;

static inline size_t pair_index(const site_t *site, size_t a, size_t b)
{
    return smaller(a, b) * site->count + larger(a, b);
}

static inline bool are_together(const site_t *site, size_t a, size_t b)
{
    return site->stations[a].group == site->stations[b].group;
}

/* From one scan to another, as their poses have it. */
static inline move_t move_between(const site_t *site, size_t from, size_t to)
{
    return chained(undone(site->stations[to].pose), site->stations[from].pose);
}

/* site.c. For a site that has what is given, its watch and its hands. */
void aoresp__align_site(site_t *site, alignment_t *alignment, results_t *results);

/* stations.c. Looks at every scan once. */
bool aoresp__open_stations(site_t *site);
void aoresp__close_stations(site_t *site);

/* Brings all the points of two scans into memory, and lets go of those that were longest unused. */
bool aoresp__fetch_scans(site_t *site, const size_t *ends);

/* A move between two scans as a 4 x 4 matrix between the caller's frames. */
void aoresp__matrix_of(const site_t *site, const size_t *ends, move_t move, double *matrix);

/* How near two scans are if the first is moved: below 1 they may overlap. */
double aoresp__nearness(const site_t *site, size_t from, size_t to, move_t move);

/* likeness.c */
bool aoresp__compare_stations(site_t *site);

/* rounds.c. The kinds of pair that are registered. */
typedef enum {
    ROUND_COARSE, /* in different groups, on the coarse level */
    ROUND_FULL,   /* the same on all levels, for scans outside the largest group */
    ROUND_NEAR    /* in one group and near each other, from the guess that their poses give */
} round_kind;

/* Registers more pairs, up to `partners` for a scan. The progress goes on to `fraction`. */
bool aoresp__link_scans(site_t *site, round_kind kind, size_t partners, double fraction);

/* links.c. Registers the samples of two scans on up to `levels` levels, or all their points.
 * `guess` may be NULL. */
link_t aoresp__register_link(const site_t *site, hand_t *hand, const size_t *ends,
                             const move_t *guess, size_t levels, bool is_whole);
void aoresp__add_link(site_t *site, const link_t *link);

/* Adds those that the caller has given. */
bool aoresp__take_links(site_t *site);

/* Gives a link the last step, on all the points. */
bool aoresp__refine_link(site_t *site, link_t *link);

/* In voxels: how far a move puts the link's source from where the link does. */
double aoresp__misfit(const site_t *site, const link_t *link, move_t move);

static inline bool fits_poses(const site_t *site, const link_t *link)
{
    return are_together(site, link->ends[0], link->ends[1]) &&
           aoresp__misfit(site, link, move_between(site, link->ends[0], link->ends[1])) <= ONE_POSE;
}

/* Weak links count only if they were needed. */
static inline bool counts_for_poses(const site_t *site, const link_t *link)
{
    return (link->is_used || link->weight >= TRUSTED) && fits_poses(site, link);
}

/* groups.c. Merges groups until none has the support. Returns how many are left. */
size_t aoresp__merge_groups(site_t *site);

size_t aoresp__group_size(const site_t *site, size_t group);

/* adjust.c. Moves the scans of one group, or of ALL_GROUPS, to where the links that are used have
 * them best. Returns the sum of those links' squared errors, in their own deviations. */
#define ALL_GROUPS SIZE_MAX
double aoresp__adjust_poses(site_t *site, size_t group, size_t iterations);

/* loops.c. Refines and uses enough links to hold each group, and closes the loops that have drifted
 * apart. */
bool aoresp__finish_groups(site_t *site);

/* Sets `on_loop` for each link: is it on a loop of links that count? */
bool aoresp__find_loops(const site_t *site, bool *on_loop);

#endif
