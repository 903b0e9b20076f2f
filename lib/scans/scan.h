/* A scan: its points, what a survey has found of them, and the levels that it keeps. It belongs to
 * no device. */
#ifndef AORESP_SCAN_H
#define AORESP_SCAN_H

#include <stdatomic.h>

#include "input/problem.h"
/* After shared.h, whose types they use. */
#include "scans/levels.h"
#include "scans/poses.h"

/* The fewest points that a scan can be registered by. */
enum { FEWEST_POINTS = 32 };

/* The blocks of a level. Only one that is searched has the last three. */
enum { PART_BRICKS, PART_ROWS_AND_SURFELS, PART_FEATURES, PART_DOORS, PART_FIELD, LEVEL_PARTS };

typedef struct {
    double voxel;
    bool is_searched;
    extents_t size;
    size_t bytes[LEVEL_PARTS];
} level_t;

/* A level in host memory. It never changes once it is in a scan's list. */
typedef struct kept_level {
    level_t level;
    void *parts[LEVEL_PARTS];
    struct kept_level *next;
} kept_level_t;

struct aoresp_scan {
    aoresp_points points; /* checked */
    void *own_points;     /* NULL while they are the caller's */
    vec3 offset;          /* of the points, in the caller's frame; 0 but for a mesh */
    bool is_mesh, keeps_levels;
    size_t skipped;
    /* The rest is from a sample. */
    vec3 centre;           /* in the caller's frame. Every level and pose is about it. */
    double radius;         /* within which half the points lie */
    mat3 moment;           /* the mean of p p' about the centre, in radii */
    double rounding;       /* of the points' coordinates */
    double spacing;        /* the size of the cells that hold one point, on average */
    double cells[OCTAVES]; /* of the size radius / 2^octave that the surfaces pass through */
    double strays;         /* the share of the points */
    _Atomic(kept_level_t *) levels;
};

/* scan.c. Checks a caller's struct, and fills in its defaults. */
bool aoresp__copy_surface(fault_t *fault, const char *name, aoresp_surface *ours,
                          aoresp_points *points, const aoresp_surface *theirs);

/* Finds where the scan's points lie. */
bool aoresp__glance_at_scan(fault_t *fault, aoresp_scan *scan, const char *name);

/* Replaces the caller's points with a copy, or with a sample of `most` of them. */
bool aoresp__own_points(fault_t *fault, aoresp_scan *scan, size_t most);

/* Frees the scan's own points and its levels. No other thread may be using it. */
void aoresp__empty_scan(aoresp_scan *scan);

/* NULL if it keeps no such level. */
const kept_level_t *aoresp__kept_level(aoresp_scan *scan, double voxel, bool is_searched);

/* Any number of threads may do this at once, and none waits for another. */
void aoresp__keep_level(aoresp_scan *scan, kept_level_t *level);
void aoresp__free_level(kept_level_t *level);

/* ladder.c. The cells of this size that the scan's surfaces pass through, and the reverse. */
double aoresp__cells_at(const aoresp_scan *scan, double voxel);
double aoresp__voxel_for(const aoresp_scan *scan, double cells);

/* The voxel that holds this many of the scan's points. */
static inline double voxel_holding(const aoresp_scan *scan, double points)
{
    return scan->spacing * sqrt(points);
}

/* Voxels come from a ladder with this many rungs in each doubling, so that a map's level serves
 * every scan that is held against it. */
enum { RUNGS = 3 };

/* The rung that is nearest to a voxel, and the voxel of a rung. */
int aoresp__rung_of(double voxel);
double aoresp__voxel_on(int rung);

#endif
