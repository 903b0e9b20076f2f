/* Holds each kernel against a plain reference, on any device. `aoresp selftest` and the tests both
 * run these. */
#ifndef AORESP_TOOLS_SELFTEST_H
#define AORESP_TOOLS_SELFTEST_H

#include <stdbool.h>

#include "aoresp.h"

enum { KERNEL_CHECKS = 31, SCENE_CHECKS = 10 };

typedef struct {
    const char *name;
    char problem[512]; /* empty if it passed */
} outcome_t;

/* Each runs the check with this index on `count` matches, at least 7. */
bool check_kernel(aoresp_context *context, size_t index, size_t count, outcome_t *outcome);
bool check_scene(aoresp_context *context, size_t index, size_t count, outcome_t *outcome);

#endif
