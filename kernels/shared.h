/* What the host and the kernels both need to know. This file is C11 and OpenCL C at once.
 *
 * On the device every length is in units of the noise bound, so a match is an inlier when its
 * residual is at most 1. */
#ifndef AORESP_KERNELS_SHARED_H
#define AORESP_KERNELS_SHARED_H

#ifdef __OPENCL_C_VERSION__
typedef uint uint32_t;
typedef long int64_t;
typedef ulong uint64_t;
#else
#include <stdint.h>
#endif

enum {
    MAX_LANES = 16,
    GPU_TEAM = 128,      /* work-items in a group: half of what every GPU allows */
    POOL_COLUMNS = 8,    /* source xyz, target xyz, the caller's weight, the clump weight */
    GATHER_ROWS = 4096,  /* matches that a team keeps near one pose; more add nothing to a fit */
    ANGLE_BINS = 180,    /* two degrees each */
    MAX_FINDINGS = 64,   /* candidates judged in one round: twice AORESP_MAX_MODELS */
    TILE = 4,            /* cells along the edge of a tile, which holds at most one peak */
    VOTE_GROUP = 6,      /* votes that a CPU casts together; a circle has a multiple of them */
    GRID_BORDER = 5,     /* extra cells along a grid's edge, for the rim and the background */
    ANCHOR_TILES = 4,    /* an anchor's grid: 21^3 cells, which stay in a core's cache */
    GRID_OVERREAD = 8,   /* cells that a vector load may read past a grid */
    SAMPLE_BLOCK = 1024, /* rows that one team draws */
    CLUMP_BLOCK = 512,   /* rows that one team weighs */
    CLUMP_GRIDS = 4,     /* see clump.cl */
    CLUMP_TABLES = CLUMP_GRIDS + 2,
    PEAK_BLOCK = 128,   /* tiles that one team searches */
    CELL_BLOCK = 16384, /* cells that one team clears or merges */
    /* A team's scratch is a column of row numbers, then a small pool. Its columns are as long as
     * the pool's, or as this, which allows for the step by which appending may overshoot. */
    SCRATCH_COLUMNS = 1 + POOL_COLUMNS,
    MAX_SCRATCH_STRIDE = GATHER_ROWS + GPU_TEAM + MAX_LANES
};

/* Beyond this length a float's rounding is a good part of the bound. */
#define MAX_RESOLVED_LENGTH 2097152.0f

/* Doubles are cut to this distance from their centre, so that a finite row stays finite. */
#define MAX_WIDE_SIZE 1e22f

/* Where the rows of one chunk of the input lie, in bytes. */
typedef struct {
    int64_t offset, row_stride, axis_stride;
    uint64_t wide; /* they are doubles */
} layout_t;

typedef struct {
    layout_t source, target;
    uint64_t weight_offset, label_offset;
    uint32_t first, count; /* the chunk's rows within the whole input */
} span_t;

/* device point = (input point - centre) * scale - shift. The centre takes out what is large, where
 * subtraction is exact; the shift holds the digits that the centre has no room for. */
typedef struct {
    uint64_t wide_centre[3]; /* the bits of a centre for doubles, whose `centre` is then 0 */
    float centre[3], shift[3], scale, unused;
} origin_t;

typedef struct {
    origin_t source, target;
    float direction_length; /* if not 0, each device point is then scaled to this length */
    float weight_scale;     /* 1 / the mean weight, or 0 if there are no weights */
} frame_t;

/* Sample row j is input row (start + j * step) mod total. */
typedef struct {
    uint32_t start, step, total, count;
} sampling_t;

/* target = R (source - pivot) + image. For a pure rotation both points are the origin. */
typedef struct {
    float rotation[9];
    float pivot[3], image[3];
} motion_t;

typedef struct {
    float quaternion[4]; /* x, y, z, w */
    float pivot[3], image[3];
    float moment[6]; /* mean of p p' over the inliers, p = R (source - pivot): xx yy zz xy xz yz */
    float spread;    /* how far off the rotation may be, in radians */
    float score;     /* support less chance; negative in an empty slot */
} candidate_t;

/* A stereographic accumulator: the unit disc of axes, or the unit ball of rotations. */
typedef struct {
    uint32_t tiles;  /* along one edge */
    uint32_t side;   /* cells along one edge: TILE * tiles + GRID_BORDER */
    uint32_t cells;  /* side squared, or cubed */
    uint32_t ball;   /* 1 for the joint vote, 0 for the axis vote */
    uint32_t steps;  /* votes that one match casts */
    float radius;    /* of the unit disc or ball, in cells */
    float overshoot; /* how far past the equator a circle is followed, as a sine */
    float unit;      /* the vote of a match of weight 1 */
} grid_t;

typedef struct {
    float score;      /* excess over the background, in standard deviations */
    float background; /* in matches */
    uint32_t cell;
} peak_t;

/* The evidence from one part of the pool. "Mass" is a count in which clumped matches weigh less. */
typedef struct {
    float mass;
    float inliers, inlier_mass;
    float pairs, pair_hits, wide_pair_hits; /* mass of re-paired matches, and of those that fit */
    float isotropic_hits;                   /* mass that would fit if directions were uniform */
} evidence_t;

typedef struct {
    candidate_t candidate;
    float rows;              /* of the pool, that were read */
    float squared_residuals; /* of the inliers */
    float near_misses;       /* rows from one bound to two away */
    evidence_t all;
    evidence_t off_line; /* of the rows away from the line that most inliers are near */
} finding_t;

/* The radius of `wide_pair_hits`: large enough to be hit in a pool of a few dozen. */
#define WIDE_RADIUS 4.0f

/* All that the host reads back from a round. */
typedef struct {
    uint32_t count;      /* rows in the pool */
    uint32_t usable;     /* sampled rows that are finite and have a weight */
    uint32_t trivial;    /* of those, so near the origin that they fit every rotation */
    uint32_t unresolved; /* of those, longer than MAX_RESOLVED_LENGTH */
    float length;        /* harmonic mean of the pool's source lengths */
    float focus;         /* length of the mean source direction: 1 when all point one way */
    float background;    /* the highest under any peak that was picked */
    float last_score;    /* of the weakest peak that was picked */
    finding_t findings[MAX_FINDINGS];
} report_t;

/* Sums of a weighted fit, with p = R (source - pivot), r = target - image - p and g = p x r. */
enum {
    SUM_TORQUE,                 /* w g */
    SUM_GAP = SUM_TORQUE + 3,   /* w r, rigid only */
    SUM_WEIGHT = SUM_GAP + 3,   /* w */
    SUM_MOMENT,                 /* w p p', six entries */
    SUM_POINT = SUM_MOMENT + 6, /* w p, rigid only */
    FIT_SUMS = SUM_POINT + 3,
    SUM_SLOPE = FIT_SUMS, /* -dw/d(r.r) g.g: how the weights flatten the cost */
    SUM_NOISE,            /* w^2 g.g */
    SUM_BASE,             /* w over the matches that the four sums before it were taken from */
    SUM_INLIERS,
    SUM_INLIER_WEIGHT,
    SUM_SQUARES, /* r.r over the inliers */
    SUM_FINITE,  /* rows that are not skipped */
    REFIT_SUMS
};

typedef struct {
    motion_t motion;
    float radius; /* where the fit's weight reaches zero */
    /* The last step moves a point p by at most sqrt(turn_margin p.p + shift_margin). */
    float turn_margin, shift_margin;
} refit_model_t;

/* What a refit pass does. It may add up more than it is asked for. */
enum {
    PASS_MOMENTS = 1,   /* the sums before SUM_INLIERS */
    PASS_COUNTS = 2,    /* the sums from there on, and the labels */
    PASS_NO_MODEL = 4,  /* every label is -1 */
    PASS_THIN = 8,      /* reads only the first 1 / THINNING of each block */
    PASS_DEFER = 16,    /* does not count, but marks, the rows within the margin of the bound */
    PASS_DEFERRED = 32, /* reads only the marked rows */
    THINNING = 16
};

typedef struct {
    float sum, positive;
    uint32_t first_bad; /* a row of the input, or UINT32_MAX */
} weight_survey_t;

#endif
