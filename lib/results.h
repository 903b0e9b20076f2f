/* What an estimate leaves for the accessors. */
#ifndef AORESP_RESULTS_H
#define AORESP_RESULTS_H

#include "aoresp.h"

typedef struct {
    aoresp_status outcome;
    aoresp_model models[AORESP_MAX_MODELS]; /* or the best guess */
    size_t count, skipped;
    aoresp_votes votes;
    void *vote_storage;
} results_t;

#endif
