/* What the host and the kernels both need to know. This file is C11 and OpenCL C at once.
 *
 * On the device every length is in units of the noise bound, so a match is an inlier when its
 * residual is at most 1. */
#ifndef AORESP_KERNELS_SHARED_H
#define AORESP_KERNELS_SHARED_H

#ifdef __OPENCL_C_VERSION__
typedef uchar uint8_t;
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
    MAX_JUDGED = 64,     /* the most that are judged in one round, or accepted in all */
    TILE = 4,            /* cells along the edge of a tile, which holds at most one peak */
    GRID_BORDER = 5,     /* extra cells along a grid's edge, for the rim and the background */
    NEARBY_CELLS = 7680, /* 30 KiB, which leaves the driver room within a GPU's 32 KiB */
    GRID_OVERREAD = 8,   /* cells that a vector load may read past a grid */
    LINE_WORDS = 16,     /* a cache line, on which each copy of a grid begins */
    BRICK_CELLS = 64,    /* see bricks.cl */
    CLUMP_GRIDS = 4,     /* see clump.cl */
    CLUMP_TABLES = CLUMP_GRIDS + 2,
    CLUMP_SLOTS = 8,
    FEWEST_CLUMP_BITS = 12,
    SURFACE_BITS = 6,    /* the table of overlap.cl has 2^this bits for each slot of one of those */
    OVERLAP_ROWS = 8192, /* targets that are held against it */
    PEAK_BLOCK = 128,    /* tiles that one team searches */
    SLAB_TILES = 3,      /* or, in bricks, layers of tiles: their cells stay in a core's cache */
    PART_ROWS = 1024,    /* rows for one team, where a GPU shares out a pass over the pool */
    SURVIVORS = 1024,    /* matches that an anchor keeps; more add nothing to its vote */

    SLAB_LAYERS = SLAB_TILES * TILE + GRID_BORDER,

    TINY_POOL = 32, /* so small that every minimal set is tried */
    /* A team's scratch is a small pool. Its columns are as long as the pool's, or as these, which
     * allow for the step by which filling it may overshoot. */
    NEAR_STRIDE = GATHER_ROWS + PART_ROWS + MAX_LANES,
    SURVIVOR_STRIDE = SURVIVORS + GPU_TEAM + MAX_LANES
};

/* Beyond this length a float's rounding is a good part of the bound. */
#define MAX_RESOLVED_LENGTH 2097152.0f

/* Doubles are cut to this distance from their centre, so that a finite row stays finite. */
#define MAX_WIDE_SIZE 1e22f

/* Beyond this one it shows in the residuals, which doubles are spared: see lib/matches/fine.c. */
#define MAX_EXACT_LENGTH 262144.0f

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
    /* If not 0, the weights are given as sigmas, and are (sigma / that)^2 up to most_weight. */
    float sigma, most_weight;
} frame_t;

/* Sample row j is input row (start + j * step) mod total. */
typedef struct {
    uint32_t start, step, total, count;
} sampling_t;

/* The motions that a search admits, beyond rotations about the origin. */
typedef struct {
    uint32_t rigid;    /* there is a translation */
    uint32_t mirrors;  /* the scale may be negative, which makes a reflection */
    float most_scale;  /* the scale is free from 1 / this to this; 0 if it is fixed */
    uint32_t has_axis; /* rotations are about `axis` alone */
    float axis[3];
} kind_t;

/* target = rotation (source - pivot) + image, with the scale in the matrix. For a pure rotation
 * both points are the origin. */
typedef struct {
    float rotation[9];
    float pivot[3], image[3];
} motion_t;

typedef struct {
    float quaternion[4]; /* x, y, z, w */
    float pivot[3], image[3], scale;
    float moment[6]; /* mean of p p' over the inliers, p as in the sums below: xx yy zz xy xz yz */
    float spread;    /* how far off the rotation may be, in radians */
    float score;     /* support less chance; negative in an empty slot */
    float overlap;   /* the factor in the score from overlap.cl, or 1 */
    /* Once it is polished, scratch `home` holds the `near` rows near it, of the pool's first
     * `scanned`. */
    uint32_t home, near, scanned;
} candidate_t;

/* Anchors to try: see anchors/run.cl. */
typedef struct {
    uint32_t first, count;    /* the rows to try, going round the pool */
    uint32_t rows;            /* the start of the pool that they are tried on */
    uint32_t plain;           /* for a probe: past this many, only the leader's inliers are tried */
    float share;              /* of those rows, that the weakest model sought has */
    float least;              /* the share below which a pose is dropped */
    uint32_t begin, end, run; /* those of one launch, and how many each team takes */
} anchoring_t;

/* A stereographic accumulator: the unit disc of axes, or the unit ball of rotations. */
typedef struct {
    uint32_t tiles;               /* along one edge */
    uint32_t side;                /* cells along one edge: TILE * tiles + GRID_BORDER */
    uint32_t cells;               /* side squared, or cubed */
    uint32_t ball;                /* 1 for the joint vote, 0 for the axis vote */
    uint32_t steps;               /* votes that one match casts */
    float radius;                 /* of the unit disc or ball, in cells */
    float edge;                   /* the radius, in cells, out to which there are votes */
    float grading;                /* g in vote.cl: 1 for even cells */
    float overshoot;              /* how far past the equator a circle is followed, as a sine */
    float unit;                   /* the vote of a match of weight 1 */
    uint32_t copies_at;           /* the word where a CPU's further copies of the grid begin */
    uint32_t bricks, brick_cells; /* for bricks.cl: along one edge, and their cells; 0 for none */
    uint32_t carries_at;          /* the word where the carries of such a copy begin */
} grid_t;

typedef struct {
    float score;      /* excess over the background, in standard deviations */
    float background; /* in matches */
    uint32_t cell;
} peak_t;

/* Targets nearer than this to each other are one place, read more than once. Those nearer than the
 * second radius lower each other's clump weight. */
#define PLACE_RADIUS 1.0f
#define CROWD_RADIUS 3.0f

/* An inlier may be a repeat if one in TWIN_SHARE of the others is this near in (source, target)
 * space. */
#define TWIN_RADIUS 0.5f
enum { TWIN_SHARE = 40 };

/* Inliers, and of the first few of them: how many those are, and how many places they count for. */
typedef struct {
    float inliers, counted, places;
} support_t;

typedef struct {
    candidate_t candidate;
    float squared_residuals; /* of the inliers */
    float near_misses;       /* rows from one bound to two away */
    float pull;              /* the length of the sum of the near misses' residuals */
    float crowded;  /* of the counted inliers, those with another of them within CROWD_RADIUS */
    float repeated; /* and those that may be repeats */
    float line[6];  /* a point on the line that most inliers are near, and its direction */
    support_t all, off_line;
} evidence_t;

/* What chance would give a candidate.  */
enum {
    CHANCE_ROWS,

    CHANCE_ISOTROPIC, /* that would fit if directions were uniform: from the origin, or from an
                         earlier model */
    CHANCE_PAIRS,     /* of sources that were paired with the target of another row */
    CHANCE_HITS,      /* of those, that fit */
    CHANCE_SHELL,     /* that miss by SHELL_INSIDE to SHELL_OUTSIDE */
    CHANCE_NEARNESS,  /* over the distance, of those that miss by more */

    CHANCE_SUMS
};

typedef struct {
    float all[CHANCE_SUMS], off_line[CHANCE_SUMS];
} chance_t;

/* The cells in which overlap.cl marks the sources: for the overlap, and for what a model covers. */
#define FINE_CELL 0.45f
#define COARSE_CELL 2.5f
#define COVER_CELL 1.0f

/* Past the noise of a true partner, and wide enough to be hit in a pool of a few dozen. */
#define SHELL_INSIDE 1.5f
#define SHELL_OUTSIDE 4.0f

/* What the screen finds in a part of the sample. */
enum {
    TALLY_KEPT,
    TALLY_USABLE,
    TALLY_TRIVIAL,
    TALLY_UNRESOLVED,
    TALLY_NEARNESS,
    TALLY_HEADING,
    TALLIES = TALLY_HEADING + 3
};

/* What the host reads back from a round, with the chances. */
typedef struct {
    uint32_t count;      /* rows in the pool */
    uint32_t usable;     /* sampled rows that are finite and have a weight */
    uint32_t trivial;    /* of those, so near the origin that they fit every rotation */
    uint32_t unresolved; /* of those, too long for floats to resolve the bound */
    float length;        /* harmonic mean of the pool's source lengths */
    float focus;         /* length of the mean source direction: 1 when all point one way */
    float background;    /* the highest under any peak that was picked */
    float last_score;    /* of the weakest peak that was picked */
    evidence_t evidence[MAX_JUDGED];
} report_t;

/* Sums of a weighted fit, with p = scale R (source - pivot), r = target - image - p and g = p x r.
 */
enum {
    SUM_TORQUE,                 /* w g */
    SUM_GAP = SUM_TORQUE + 3,   /* w r, rigid only */
    SUM_WEIGHT = SUM_GAP + 3,   /* w */
    SUM_MOMENT,                 /* w p p', six entries */
    SUM_POINT = SUM_MOMENT + 6, /* w p, rigid only */
    SUM_SLOPE = SUM_POINT + 3,  /* -dw/d(r.r) g.g: how the weights flatten the cost */
    SUM_NOISE,                  /* w^2 g.g */
    SUM_STRETCH,                /* w p.r, rigid only */
    SUM_INLIERS,
    SUM_INLIER_WEIGHT,
    SUM_SQUARES, /* r.r over the inliers */
    SUM_NEAR,    /* rows within two bounds */
    SUM_FINITE,  /* rows that are not skipped */
    REFIT_SUMS
};

typedef struct {
    motion_t motion;
    /* A match within `radius` has the weight (1 - falloff r.r)^2. */
    float radius, falloff;
    float unit; /* the bound, in the caller's units */
    /* The last step moves a point p by at most sqrt(turn_margin p.p + shift_margin). */
    float turn_margin, shift_margin;
} refit_model_t;

/* What a refit pass does besides its sums.  */
enum {
    PASS_LABELS = 1,
    PASS_NO_MODEL = 2,     /* every label is -1 */
    PASS_THIN = 4,         /* reads only the first 1 / THINNING of each block */
    PASS_DEFER = 8,        /* does not count, but marks, the rows within the margin of the bound */
    PASS_MARKED = 16,      /* reads only the marked rows */
    PASS_RESIDUALS = 32,   /* writes floats in place of the labels: see aoresp_options */
    PASS_LAST = 64,        /* for the host: no other pass follows, so the labels can start back */
    PASS_OWN_BOUNDS = 128, /* a row's bound is 1 / sqrt(its weight) */
    THINNING = 16
};

/* With x = sharpness r.r, a row's density is the sum of those of an inlier, a blunder and a target
 * that has nothing to do with its source:
 *
 *     inlier (1 + x)^-(4 + dimensions / 2),  blunder (1 + BLUNDER_SHARPNESS x)^-(dimensions / 2),
 *     stranger */
typedef struct {
    motion_t motion;
    float sharpness, inlier, blunder, stranger;
    uint32_t dimensions;
    /* A second group of inliers, with a noise of its own. `rival` is 0 if there is none. */
    motion_t rival_motion;
    float rival_sharpness, rival;
} mixture_t;

/* The tables of noise/repeats.cl: the rows in each small cell, the complement of the first of them,
 * and the rows in each large cell. */
enum { PLACES_ROWS, PLACES_FIRST, PLACES_ABOUT, PLACES_TABLES };

/* A place has this many readings, and one in PLACE_SHARE of those in a cell PLACE_SURROUNDINGS
 * times as wide. */
enum { FEWEST_READINGS = 4, PLACE_SHARE = 16, PLACE_SURROUNDINGS = 48 };

/* Blunders are equally likely at every scale from 8 standard deviations on. */
#define BLUNDER_SHARPNESS 0.125f

/* With s the probability that a row is an inlier, u = 1 / (1 + x), and w = s u times its weight. */
enum {
    MIX_WEIGHT,                 /* w */
    MIX_POINT,                  /* w p */
    MIX_GAP = MIX_POINT + 3,    /* w r */
    MIX_MOMENT = MIX_GAP + 3,   /* w p p', six entries */
    MIX_CROSS = MIX_MOMENT + 6, /* w p r', row by row */
    MIX_MISFIT = MIX_CROSS + 9, /* w r.r */
    MIX_ROWS,                   /* that are usable */
    MIX_INLIERS,                /* s */
    MIX_SQUARES,                /* s r.r */
    MIX_CORE,                   /* s u */
    MIX_CORE_SQUARES,           /* s u r.r */
    MIX_BLUNDERS,
    MIX_LOG,   /* of the density */
    MIX_WORST, /* no sum: the largest r.r of a row that may be an inlier */
    MIX_SUMS
};

typedef struct {
    float sum, positive;
    uint32_t first_bad; /* a row of the input, or UINT32_MAX */
} weight_survey_t;

#endif
