/* Refits the search's poses on all matches, and labels them. */
#ifndef AORESP_REFIT_H
#define AORESP_REFIT_H

#include "fit.h"
#include "search.h"

/* One pass: fills in the sums of each fit. `gathers` is of PASS_*, and without PASS_MOMENTS the
 * fits keep the moments that they have. `labelling` is one of LABELS_*. */
bool aoresp__refit_pass(aoresp_context *context, fit_t *fits, size_t count, uint32_t gathers,
                        uint32_t labelling);

/* Fills in the context's results, and leaves one fit for each lead. */
bool aoresp__refit(aoresp_context *context, const leads_t *leads, fit_t *fits);

#endif
