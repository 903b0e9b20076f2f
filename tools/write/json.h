/* The command's JSON. */
#ifndef AORESP_TOOLS_JSON_H
#define AORESP_TOOLS_JSON_H

#include "report.h"
#include "site.h"

/* A writer_t for an answer_t. */
bool put_answer_json(FILE *stream, const void *answer);

/* And for a site_answer_t. */
bool put_site_json(FILE *stream, const void *answer);

/* A writer_t for a scene_t: what `generate` knows, and `estimate --truth` reads. */
bool put_truth_json(FILE *stream, const void *scene);

typedef struct {
    const char *const *paths;
    const truth_t *truths; /* each from its scan's frame to a common one */
    size_t count;
} site_truth_t;

/* A writer_t for that. It gives the poses in the first scan's frame, as `align` does. */
bool put_site_truth_json(FILE *stream, const void *site);

/* Returns 0 or, after a complaint, an exit status. `truths` has room for AORESP_MAX_MODELS. */
int read_truth_json(const char *path, truth_t *truths, size_t *count);

#endif
