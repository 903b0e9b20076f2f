/* What watches over a call from its start to its end: the caller's progress callback and time
 * limit. */
#ifndef AORESP_BASE_WATCH_H
#define AORESP_BASE_WATCH_H

#include "fault.h"
#include "float_state.h"

typedef struct {
    fault_t *fault;
    aoresp_progress progress;
    void *user;
    float_state_t callers_floats; /* in which the callback runs */
    double fraction;              /* the highest that was reported */
    double start, limit;          /* in seconds; the limit is 0 if there is none */
    bool cut_short;               /* the limit has left some work undone */
} watch_t;

/* On a clock that never goes back. */
double aoresp__seconds(void);

/* The same, but 0 without a limit, which spares a small call the time to read it. */
static inline double clock_of(const watch_t *watch)
{
    return watch->limit > 0 ? aoresp__seconds() : 0;
}

/* For a watch that has its fault and the caller's floating-point state. */
void aoresp__start_watch(watch_t *watch, aoresp_progress progress, void *user, double limit);

/* Calls the progress callback. False if the call has failed or is cancelled. */
bool aoresp__report_progress(watch_t *watch, double fraction);

/* Ask before work that can be left undone. Is there no time for it, since the limit has passed or
 * `seconds` more would end far past it? The call then counts as cut short. */
bool aoresp__is_out_of_time(watch_t *watch, double seconds);

/* The same for the last fit, which may go on for half the limit longer than the search. */
bool aoresp__is_overdue(watch_t *watch);

#endif
