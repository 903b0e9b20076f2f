/* What the host and the kernels for whole scans both need to know of a level: a scan that is
 * thinned to one voxel. This file is C11 and OpenCL C at once. Every length is in voxels. */
#ifndef AORESP_KERNELS_LEVELS_H
#define AORESP_KERNELS_LEVELS_H

enum {
    MAX_VOXELS = 1 << 22, /* of a level, which leaves a match's key ten bits for its distance */
    MAX_REACH = 1 << 19,  /* from a scan's centre, where a float still resolves 1/16 */
    BRICK_EDGE = 4,
    BRICK_VOXELS = BRICK_EDGE * BRICK_EDGE * BRICK_EDGE,
    OFFSET_STEPS = 1024, /* to which a point is rounded within its voxel */
    MAX_PROBES = 96,     /* of the table of bricks, after which it counts as too small */
    FEATURE_BINS = 8,
    FEATURE_ANGLES = 4,
    FEATURE_SIZE = FEATURE_ANGLES * FEATURE_BINS,
    FEATURE_TILE = 16,
    MATCH_ROWS = 2 * MAX_LANES, /* features are padded with zeros to a multiple of this */
    RARITY_SAMPLE = 64
};

/* Added to a voxel's coordinates. It puts the centre in the middle of a block: see index.cl. */
enum { VOXEL_BIAS = MAX_REACH + 512 * BRICK_EDGE };

/* The x of a drawn point that is not finite, or is a stray. */
#define NOWHERE 1e30f

/* No row, or no slot. */
#define ABSENT 0xffffffffu

/* The survey counts cells of a scan's radius, and of each half of that. */
enum { OCTAVES = 12, SURVEY_BITS = 17, SURVEY_WORDS = 2 << (SURVEY_BITS - 5) };

/* A slot of the index. The rows of a brick lie together, in the order of their bits. */
typedef struct {
    uint32_t key; /* 0 in an empty slot */
    uint32_t first, count;
    uint32_t mask[2];
    uint32_t corner[3]; /* with the bias, in bricks */
} brick_t;

/* What thinning counts. */
enum { THIN_BRICKS, THIN_LOST, THIN_VOXELS, THIN_FIELD, THIN_TALLIES };

/* A voxel that has fewer than this in the 27 bricks about it is a stray return. */
enum { FEWEST_ABOUT = 6 };

/* A level's rows are three columns of coordinates, for walks, and then a surfel for each, for
 * look-ups. A point that is on no surface has zeros for its normal. Its roughness is the variance
 * of its neighbours along that. */
enum { SURFEL_POINT = 0, SURFEL_ROUGHNESS = 3, SURFEL_NORMAL = 4, SURFEL_SIZE = 8 };
enum { ROW_FLOATS = 3 + SURFEL_SIZE };

typedef struct {
    uint32_t count, stride;   /* the rows, and the floats from one column to the next */
    uint32_t bits, door_bits; /* the index has 2^bits slots, and the field 2^door_bits */
} extents_t;

#define NORMAL_RADIUS 2.0f
#define FEATURE_RADIUS 5.0f
#define FIELD_RADIUS 4.0f

enum { FEWEST_FOR_A_NORMAL = 4 };

/* Neighbours whose second variance is about this share of their first lie along a line. */
#define LINE_SHARE 0.06f

/* Features lie in tiles, with each bin's values side by side. */
#define FEATURE_AT(row, bin)                                                                       \
    ((row) + ((row) / FEATURE_TILE * (FEATURE_SIZE - 1) + (bin)) * FEATURE_TILE)

/* Features that are this far apart, as 1 less their product, are half alike. */
#define ALIKE 0.03f

/* The distance of two features is this less their product. Its exponent then has four bits. */
#define FEATURE_OFFSET 1.0001f
enum { DISTANCE_SHIFT = 5 };

/* The key of a point's match is the complement of (distance, index). This is the least that two
 * features with anything in common have. */
#define LEAST_KEY 0x10000000u

/* A triangle of a mesh, and where its share of the points ends. */
typedef struct {
    float corner[3], edges[2][3];
    uint32_t end;
} facet_t;

#endif
