/* Writers for the answer_t of a registration. */
#ifndef AORESP_TOOLS_WRITE_SCANS_H
#define AORESP_TOOLS_WRITE_SCANS_H

#include "report.h"

/* The moved source and then the target, as doubles with colours. */
bool put_merged_ply(FILE *stream, const void *answer);

/* A PNG of the scans before and after the model, or the best guess. */
bool put_scans_plot(FILE *stream, const void *answer);

#endif
