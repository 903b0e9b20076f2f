/* Readings of one place are one observation: zeros for a missing depth, a frozen fix, a station
 * that was read many times. */
#ifndef AORESP_READINGS_H
#define AORESP_READINGS_H

#include "search/search.h"

/* What is needed to count each row again. */
typedef struct {
    aoresp_status outcome; /* of the search on all rows */
    float weight_scale;
    double scatter; /* the bound that held the readings, as a length; 0 if it is not known */
} repeats_t;

/* After a search. If its best pose rests on repeats, makes one reading stand for each place, and
 * returns true: the search must then be made again. */
bool aoresp__merge_readings(job_t job, const found_t *found, repeats_t *repeats);

/* Moves fits to the means of the readings, and labels and counts every row. The models keep the
 * covariance that they have by places. */
bool aoresp__count_readings(job_t job, const repeats_t *repeats, bool are_models, fit_t *fits,
                            size_t count, aoresp_model *models);

#endif
