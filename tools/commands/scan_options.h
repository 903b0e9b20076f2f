/* The options that `register` and `align` share. */
#ifndef AORESP_TOOLS_SCAN_OPTIONS_H
#define AORESP_TOOLS_SCAN_OPTIONS_H

#include "read/matches.h"

/* The first take a text as it is. */
enum {
    OPT_COLUMNS = 256,
    OPT_DEVICE,
    OPT_OUTPUT,
    OPT_PLOT,
    OPT_TRANSFORM,
    OPT_VOXEL,
    OPT_AXIS,
    OPT_COARSE,
    OPT_TRANSPOSED,
    OPT_SEED,
    OPT_THREADS,
    OPT_TIME_LIMIT,
    OPT_JSON,
    SCAN_OPTIONS_END
};

/* clang-format off */
#define SCAN_OPTIONS                                             \
    {"columns", required_argument, NULL, OPT_COLUMNS},           \
    {"device", required_argument, NULL, OPT_DEVICE},             \
    {"output", required_argument, NULL, OPT_OUTPUT},             \
    {"plot", required_argument, NULL, OPT_PLOT},                 \
    {"voxel", required_argument, NULL, OPT_VOXEL},               \
    {"axis", required_argument, NULL, OPT_AXIS},                 \
    {"coarse", no_argument, NULL, OPT_COARSE},                   \
    {"transposed", no_argument, NULL, OPT_TRANSPOSED},           \
    {"seed", required_argument, NULL, OPT_SEED},                 \
    {"threads", required_argument, NULL, OPT_THREADS},           \
    {"time-limit", required_argument, NULL, OPT_TIME_LIMIT},     \
    {"json", no_argument, NULL, OPT_JSON},                       \
    {"help", no_argument, NULL, 'h'}
/* clang-format on */

typedef struct {
    aoresp_register_options options;
    match_files_t files;
    const char *device, *output, *plot, *transform;
    bool json;
} scan_settings_t;

bool take_scan_option(scan_settings_t *s, int option, const char *name, const char *value);

#endif
