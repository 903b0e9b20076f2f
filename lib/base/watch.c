#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for clock_gettime() */
#include "watch.h"

#include <time.h>

/* Of the limit. A call promises twice the limit, and the rest is for misjudged times. */
#define OVERDUE 1.5

double aoresp__seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void aoresp__start_watch(watch_t *watch, aoresp_progress progress, void *user, double limit)
{
    *watch = (watch_t){.fault = watch->fault,
                       .progress = progress,
                       .user = user,
                       .callers_floats = watch->callers_floats,
                       .start = limit > 0 ? aoresp__seconds() : 0,
                       .limit = limit};
}

bool aoresp__report_progress(watch_t *watch, double fraction)
{
    watch->fraction = fraction > watch->fraction ? fraction : watch->fraction;
    if (failed(watch->fault) || !watch->progress)
        return !failed(watch->fault);
    restore_floats(watch->callers_floats);
    bool cancels = watch->progress(watch->user, watch->fraction) != 0;
    watch->callers_floats = enter_default_floats();
    return !cancels || aoresp__fail(watch->fault, AORESP_ERROR_CANCELLED,
                                    "the progress callback cancelled the call");
}

static bool would_pass(watch_t *watch, double seconds, double limits)
{
    bool passes =
        watch->limit > 0 && aoresp__seconds() + seconds - watch->start >= limits * watch->limit;
    watch->cut_short |= passes;
    return passes;
}

bool aoresp__is_out_of_time(watch_t *watch, double seconds)
{
    return watch->cut_short || would_pass(watch, 0, 1) || would_pass(watch, seconds, OVERDUE);
}

bool aoresp__is_overdue(watch_t *watch)
{
    return would_pass(watch, 0, OVERDUE);
}
