/* The results of many problems, each kept in no more room than it needs. */
#ifndef AORESP_KEPT_H
#define AORESP_KEPT_H

#include "results.h"

typedef struct kept kept_t;

typedef struct {
    kept_t **kept;
    size_t count;
} shelf_t;

/* Makes room on an empty shelf. */
bool aoresp__open_shelf(fault_t *fault, shelf_t *shelf, size_t count);
void aoresp__empty_shelf(shelf_t *shelf);

/* NULL if there is no memory. The device's name is not copied. */
kept_t *aoresp__keep(const fault_t *fault, const results_t *results, const char *device);

/* The fault of a problem whose results could not be kept. */
void aoresp__fail_unkept(fault_t *fault);

/* Fills in a cleared fault and results, and returns the device's name. NULL restores as a lack of
 * memory. */
const char *aoresp__restore(const kept_t *kept, fault_t *fault, results_t *results);

#endif
