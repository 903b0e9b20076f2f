/* Finds the places that were read several times: see kernels/noise/repeats.cl. */
#ifndef AORESP_REPEATS_H
#define AORESP_REPEATS_H

#include "workspace.h"

/* Both take the size of a place in bounds. The first returns the share of a sample's rows that are
 * readings of one. */
double aoresp__repeated_share(job_t job, size_t rows, double cell);

/* Gives the input its weights by place. */
bool aoresp__weigh_places(job_t job, double cell);

#endif
