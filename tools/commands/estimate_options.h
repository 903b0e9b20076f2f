/* The command line of `aoresp estimate`. */
#ifndef AORESP_TOOLS_ESTIMATE_OPTIONS_H
#define AORESP_TOOLS_ESTIMATE_OPTIONS_H

#include "read/matches.h"

typedef struct {
    aoresp_options options;
    match_files_t files;
    const char *device, *labels, *residuals, *transform, *plot, *truth;
    bool has_bound, has_translation, json;
    uint64_t models, repeat;
} settings_t;

/* Returns GO_ON or an exit status. */
int parse_estimate_options(int argc, char **argv, settings_t *settings);

#endif
