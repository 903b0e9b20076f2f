/* What the checks of the kernels for whole scans share. */
#ifndef AORESP_TOOLS_SELFTEST_SCANS_H
#define AORESP_TOOLS_SELFTEST_SCANS_H

#include "rig.h"

/* A scan as the device has thinned and described it. */
typedef struct {
    size_t count, stride;
    const float *cloud, *histograms, *features;
} seen_t;

/* Replaces the rig's scene with two scans, and takes them as far as their features. */
bool see_scans(rig_t *rig, seen_t *seen);

static inline vec3 column_at(const seen_t *seen, size_t column, size_t row)
{
    const float *p = seen->cloud + column * seen->stride + row;
    return (vec3){p[0], p[seen->stride], p[2 * seen->stride]};
}

static inline vec3 gap_between(const seen_t *seen, size_t from, size_t to)
{
    return vec_sub(column_at(seen, CLOUD_POINT, to), column_at(seen, CLOUD_POINT, from));
}

#endif
