/* Refits the search's poses on all matches, and labels them. */
#ifndef AORESP_REFIT_H
#define AORESP_REFIT_H

#include "fit.h"
#include "search.h"

/* One pass, which fills in the sums of each fit. `gathers` is made of PASS_*. */
bool aoresp__refit_pass(aoresp_context *context, fit_t *fits, size_t count, uint32_t gathers);

/* Fills in the context's results, and leaves one fit for each lead. */
bool aoresp__refit(aoresp_context *context, const leads_t *leads, fit_t *fits);

#endif
