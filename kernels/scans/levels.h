/* What the host and the kernels for whole scans both need to know. This file is C11 and OpenCL C at
 * once. Every length is in voxels. */
#ifndef AORESP_KERNELS_SCANS_H
#define AORESP_KERNELS_SCANS_H

enum {
    INDEX_BITS = 17, /* of a match's key, below its distance */
    MAX_VOXELS = 1 << INDEX_BITS,
    BOX_POINTS = 16, /* neighbours in the order of a cloud, which share a bounding box */
    FEATURE_BINS = 8,
    FEATURE_ANGLES = 4,
    FEATURE_SIZE = FEATURE_ANGLES * FEATURE_BINS,
    MATCH_ROWS = 2 * MAX_LANES, /* features are padded with zeros to a multiple of this */
    MAX_PROBES = 128            /* of the table of voxels, after which a point is lost */
};

#define NORMAL_RADIUS 2.0f
#define FEATURE_RADIUS 5.0f

/* A slot of the table of voxels. The offsets are from its corner, in steps of 1 / OFFSET_STEPS. */
typedef struct {
    uint32_t key, count; /* the key is 0 in an empty slot */
    uint32_t offsets[3]; /* summed as integers, so that the points' order does not matter */
    uint32_t cell[3];    /* plus CELL_BIAS */
} voxel_t;

enum { OFFSET_STEPS = 256, CELL_BIAS = (1 << 20) + 512 };

/* What thinning counts. */
enum { THIN_VOXELS, THIN_FINITE, THIN_LOST, THIN_TALLIES };

/* The columns of a thinned cloud. A point without a normal has zeros there. */
enum { CLOUD_POINT = 0, CLOUD_NORMAL = 3, CLOUD_LOW = 6, CLOUD_HIGH = 9, CLOUD_COLUMNS = 12 };

/* Features lie in tiles of BOX_POINTS points, with each bin's values side by side. */
#define FEATURE_AT(row, bin)                                                                       \
    ((row) + ((row) / BOX_POINTS * (FEATURE_SIZE - 1) + (bin)) * BOX_POINTS)

/* The distance of two features is this less their product. Its exponent then has four bits. */
#define FEATURE_OFFSET 1.0001f
enum { DISTANCE_SHIFT = 5 };

/* The key of a point's match is the complement of (distance, index). This is the least that two
 * features with anything in common have. */
#define LEAST_KEY 0x10000000u

typedef struct {
    motion_t motion;
    float radius; /* within which a partner is sought */
    float cutoff; /* the distance along the normal at which a pair's weight reaches 0 */
    float doubt;  /* 1 to take from the sums of j j' what the normals' noise adds to them, else 0 */
} contact_t;

/* Cosine of the angle between normals that agree. */
#define AGREEING 0.8f

/* A point lies over the other scan if the nearest point there is within the first distance across
 * its normal, and then touches it within the second along that. */
#define OVER_DISTANCE 0.8f
#define TOUCH_DISTANCE 0.4f

/* With p a moved point about the pivot, n the mean normal of its pair and e their distance along
 * it, j = (p x n, n). */
enum {
    CONTACT_NORMAL,                     /* w j j', the lower triangle row by row */
    CONTACT_PULL = CONTACT_NORMAL + 21, /* w j e */
    CONTACT_WEIGHT = CONTACT_PULL + 6,  /* w */
    CONTACT_OVER,
    CONTACT_TOUCHING,
    CONTACT_NEAR, /* points within a voxel of the other scan */
    CONTACT_SUMS
};

#endif
