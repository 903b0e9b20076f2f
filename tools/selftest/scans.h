/* What the checks of the kernels for whole scans share. */
#ifndef AORESP_TOOLS_SELFTEST_SCANS_H
#define AORESP_TOOLS_SELFTEST_SCANS_H

#include "rig.h"

/* A level as the device has made it. */
typedef struct {
    side_t *side;
    size_t count;
    const float *rows, *surfels, *histograms, *features;
} seen_t;

/* Replaces the rig's scene with two scans, and takes them as far as their fields. The source moves.
 */
bool see_scans(rig_t *rig, seen_t *seen);

/* The true pose between the levels, in their voxels. */
pose_t true_level_pose(const rig_t *rig);

static inline vec3 surfel_point(const seen_t *seen, size_t row)
{
    return vec_of_floats(seen->surfels + row * SURFEL_SIZE + SURFEL_POINT);
}

static inline vec3 surfel_normal(const seen_t *seen, size_t row)
{
    return vec_of_floats(seen->surfels + row * SURFEL_SIZE + SURFEL_NORMAL);
}

static inline double roughness_of(const seen_t *seen, size_t row)
{
    return seen->surfels[row * SURFEL_SIZE + SURFEL_ROUGHNESS];
}

static inline vec3 gap_between(const seen_t *seen, size_t from, size_t to)
{
    return vec_sub(surfel_point(seen, to), surfel_point(seen, from));
}

static inline vec3 column_point(const float *columns, size_t stride, size_t row)
{
    return (vec3){columns[row], columns[stride + row], columns[2 * stride + row]};
}

static inline vec3 floor_of(vec3 p)
{
    return (vec3){floor(p.x), floor(p.y), floor(p.z)};
}

static inline const float *rarities_of(const seen_t *seen)
{
    return seen->features + FEATURE_SIZE * padded_count(seen->side);
}

/* The product of two features. */
double likeness(const seen_t *a, size_t i, const seen_t *b, size_t j);

/* The row within a radius that is nearest to a point, or ABSENT. */
uint32_t nearest_row(const seen_t *seen, vec3 point, double radius, bool needs_normal);

#endif
