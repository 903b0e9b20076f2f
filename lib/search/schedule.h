/* How much each round of the search does, and how weak a model it could have missed. */
#ifndef AORESP_SCHEDULE_H
#define AORESP_SCHEDULE_H

#include "stages/candidates.h"

typedef struct {
    pool_state_t pool;
    double effort; /* pool rows that the votes are made for; 0 while anchors alone are tried */
    size_t disc_tiles, ball_tiles; /* 0 for a vote that is not cast */
    bool about_axis;               /* the angle vote about a known axis is cast */
    anchoring_t anchors;
    size_t tried;  /* anchors that count, with those of earlier rounds */
    double blind;  /* the share of a model that those may have dropped, beside a clump */
    size_t peaks;  /* that each of those hands to the polish */
    bool overlaps; /* close rivals are held against the surfaces */
    hearing_t hearing;
    size_t wanted; /* models still to find */
} round_t;

/* What a round has shown, for the plan of the next. */
typedef struct {
    size_t found_count; /* all that has claimed matches */
    size_t wanted;
    double top;       /* the best candidate's inliers */
    double lead;      /* the inliers that a pose needs to match the best open candidate, or 0 */
    double last_lead; /* that of the weakest that there is room for */
    bool clumped;     /* the best candidate's inliers share places */
    bool contested;   /* it has a rival that may be the better pose */
    bool slides;      /* the first model is of a scan, on which wrong matches slide */
    bool close;       /* only a larger sample can settle it */
} news_t;

round_t aoresp__first_round(const problem_t *problem, const device_t *device, bool weighted);

/* A round that only polishes and judges what it is given, on `rows` rows. */
round_t aoresp__second_look(const problem_t *problem, size_t rows);

round_t aoresp__next_round(const problem_t *problem, const device_t *device, const round_t *round,
                           const report_t *report, news_t news);

/* Is there nothing more to gain from a larger sample, a finer vote or more anchors? */
bool aoresp__is_last_round(const problem_t *problem, const round_t *round, const report_t *report);

/* The number of inliers, in the round's pool, above which a model is unlikely to have been missed.
 */
double aoresp__reach(const problem_t *problem, const round_t *round, const report_t *report);

/* Is a close call still to be held against the surfaces, or searched more deeply? */
bool aoresp__could_look_closer(const problem_t *problem, const round_t *round,
                               const report_t *report);

/* The share of the longest search that is done after this round. */
double aoresp__effort_spent(const problem_t *problem, const round_t *round);

#endif
