#include "kept.h"

#include <stdlib.h>
#include <string.h>

struct kept {
    aoresp_status status, outcome;
    double noise_bound;
    size_t count, candidate_count, skipped, matches;
    size_t warning_count;
    aoresp_warning warnings[MAX_WARNINGS]; /* a message is NULL if it is the fault's */
    const char *device;
    aoresp_model models[]; /* then the candidates, then the fault's message */
};

bool aoresp__open_shelf(fault_t *fault, shelf_t *shelf, size_t count)
{
    shelf->kept = calloc(count + (count == 0), sizeof(kept_t *));
    shelf->count = shelf->kept ? count : 0;
    return shelf->kept || aoresp__out_of_memory(fault, count * sizeof(kept_t *));
}

void aoresp__empty_shelf(shelf_t *shelf)
{
    for (size_t k = 0; k < shelf->count; k++)
        free(shelf->kept[k]);
    free(shelf->kept);
    *shelf = (shelf_t){0};
}

kept_t *aoresp__keep(const fault_t *fault, const results_t *results, const char *device)
{
    size_t count = results->count, candidates = results->candidate_count,
           text = strlen(fault->message) + 1;
    kept_t *kept = malloc(sizeof *kept + (count + candidates) * sizeof(aoresp_model) + text);
    if (!kept)
        return NULL;
    *kept = (kept_t){.status = fault->status,
                     .outcome = results->outcome,
                     .noise_bound = results->noise_bound,
                     .count = count,
                     .candidate_count = candidates,
                     .skipped = results->skipped,
                     .matches = results->matches,
                     .warning_count = results->warning_count,
                     .device = device};
    for (size_t k = 0; k < kept->warning_count; k++) {
        kept->warnings[k] = results->warnings[k];
        if (kept->warnings[k].message == fault->message)
            kept->warnings[k].message = NULL;
    }
    memcpy(kept->models, results->models, count * sizeof(aoresp_model));
    memcpy(kept->models + count, results->candidates, candidates * sizeof(aoresp_model));
    memcpy(kept->models + count + candidates, fault->message, text);
    return kept;
}

void aoresp__fail_unkept(fault_t *fault)
{
    aoresp__out_of_memory(fault, sizeof(kept_t));
}

const char *aoresp__restore(const kept_t *kept, fault_t *fault, results_t *results)
{
    if (!kept) {
        aoresp__fail_unkept(fault);
        return NULL;
    }
    const char *message = (const char *)(kept->models + kept->count + kept->candidate_count);
    fault->status = kept->status;
    memcpy(fault->message, message, strlen(message) + 1);
    results->outcome = kept->outcome;
    results->noise_bound = kept->noise_bound;
    results->count = kept->count;
    results->candidate_count = kept->candidate_count;
    results->skipped = kept->skipped;
    results->matches = kept->matches;
    for (const aoresp_warning *w = kept->warnings; w < kept->warnings + kept->warning_count; w++)
        warn(results, w->code, w->name, w->message ? w->message : fault->message);
    memcpy(results->models, kept->models, kept->count * sizeof(aoresp_model));
    memcpy(results->candidates, kept->models + kept->count,
           kept->candidate_count * sizeof(aoresp_model));
    return kept->device;
}
