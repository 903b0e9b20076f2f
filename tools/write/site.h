/* Writers for the answer of an alignment. */
#ifndef AORESP_TOOLS_WRITE_SITE_H
#define AORESP_TOOLS_WRITE_SITE_H

#include "read/scan_files.h"

typedef struct {
    aoresp_context *context;
    aoresp_status status;
    double milliseconds;
    scan_files_t *files;
} site_answer_t;

const char *link_state_name(aoresp_link_state state);

bool put_site_report(FILE *stream, const void *answer);

/* A line for each file: its name, its group, and its 4 x 4 matrix. */
bool put_site_transforms(FILE *stream, const void *answer);

/* site_views.c. Both show the largest group, and read its files again. */
bool put_site_ply(FILE *stream, const void *answer);
bool put_site_plot(FILE *stream, const void *answer);

#endif
