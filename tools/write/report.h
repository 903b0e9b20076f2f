/* An estimate's answer, for people to read. */
#ifndef AORESP_TOOLS_REPORT_H
#define AORESP_TOOLS_REPORT_H

#include "common/scene.h"
#include "read/matches.h"

typedef struct {
    aoresp_context *context;
    aoresp_status status;
    size_t matches;
    double milliseconds;
    bool has_translation, has_scale, found_bound, lists_candidates, is_of_scans;
    const truth_t *truths; /* NULL unless --truth was given */
    size_t truth_count;
    const matches_t *input;
    int32_t *labels; /* NULL unless something needs them, like the next */
    float *residuals;
} answer_t;

/* How far the nearest model is from a true one. False if there is no model. */
bool error_from_truth(const answer_t *answer, size_t truth, double *degrees, double *distance);

/* Writers of an answer_t. The second gives the strongest model's 4 x 4 matrix. */
bool put_report(FILE *stream, const void *answer);
bool put_transform(FILE *stream, const void *answer);

#endif
