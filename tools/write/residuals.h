/* Each match's distance from its model. These are writers of an answer_t that has residuals. */
#ifndef AORESP_TOOLS_RESIDUALS_H
#define AORESP_TOOLS_RESIDUALS_H

#include "report.h"

/* Up to this many are part of the report. */
enum { REPORTED_RESIDUALS = 20 };

bool put_residuals_report(FILE *stream, const void *answer);
bool put_residuals_csv(FILE *stream, const void *answer);
bool put_residuals_npy(FILE *stream, const void *answer);

#endif
