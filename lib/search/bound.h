/* Finds the noise bound from the data. */
#ifndef AORESP_BOUND_H
#define AORESP_BOUND_H

#include "search.h"

/* Like aoresp__search(), but it leaves the problem and the frame with the bound that it took. */
bool aoresp__search_with_any_bound(job_t job, found_t *found);

#endif
