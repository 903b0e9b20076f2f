/* Where few matches are near the model, the first pass marks them, and the others read only those.
 */
#ifndef AORESP_SIEVE_H
#define AORESP_SIEVE_H

#include "refit.h"

typedef struct {
    change_t margin; /* the marks hold while the pose moves less; 0 if every pass reads all rows */
    bool is_marked;
    pose_t pose;   /* that they were made for */
    double finite; /* rows in the whole input */
} sieve_t;

sieve_t aoresp__sieve_for(job_t job, const lead_t *leads, size_t count);

/* Gives what aoresp__refit_pass() would. All passes of one sieve must have the same `labelling`. */
bool aoresp__sieved_pass(job_t job, sieve_t *sieve, fit_t *fits, size_t count, uint32_t labelling);

#endif
