/* The command's JSON. */
#ifndef AORESP_TOOLS_JSON_H
#define AORESP_TOOLS_JSON_H

#include "report.h"

/* A writer_t for an answer_t. */
bool put_answer_json(FILE *stream, const void *answer);

/* A writer_t for a scene_t: what `generate` knows, and `estimate --truth` reads. */
bool put_truth_json(FILE *stream, const void *scene);

/* Returns 0 or, after a complaint, an exit status. `truths` has room for AORESP_MAX_MODELS. */
int read_truth_json(const char *path, truth_t *truths, size_t *count);

#endif
