/* What the host and the kernels both need to know of two levels that are held against each other.
 * One moves and one is fixed, and every length is in the voxels of the fixed one. This file is C11
 * and OpenCL C at once. */
#ifndef AORESP_KERNELS_POSES_H
#define AORESP_KERNELS_POSES_H

/* The columns of the matches. A row that is no match has the weight 0. */
enum {
    MATCH_MOVING = 0,
    MATCH_FIXED = 3,
    MATCH_WEIGHT = 6,
    MATCH_MOVING_NORMAL = 7,
    MATCH_FIXED_NORMAL = 10,
    MATCH_COLUMNS = 13
};

/* A pose fits a match within this. */
#define MATCH_BOUND 2.0f

/* What a pose makes of the matches. */
enum { FIT_WEIGHT, FIT_COUNT, FIT_SQUARES, FIT_CHANCE, FIT_SUMS };

/* Chance is the mean over this many pairings with the partners of other rows. */
enum { CHANCE_PAIRINGS = 8 };

/* The angle vote. A voter keeps its distance from the anchor within the first, and its height along
 * the axis within that and a share of the distance, for the error of the anchor's normal. */
#define VOTER_SLACK 1.2f
#define VOTER_TILT 0.1f
#define VOTER_LEAN 0.25f /* and the cosine of its normal to the axis within this */
#define VOTER_LEVER 3.0f /* nearer to the axis, it says nothing of the angle */

/* What the caller knows. With `is_pinned`, each pose takes the first pin to the second. */
typedef struct {
    uint32_t has_axis, is_pinned;
    float axis[3], pins[2][3];
} known_t;

/* Cosine of the angle between normals that agree. */
#define AGREEING 0.8f

/* A point lies over the other scan if its partner is within the first distance across its normal.
 * It then touches within the second along that, and clashes from the third on. */
#define OVER_DISTANCE 1.2f
#define TOUCH_DISTANCE 0.5f
#define CLASH_DISTANCE 1.0f

typedef struct {
    uint32_t samples;       /* of the moving rows, evenly spread */
    uint32_t parts;         /* the teams for each pose */
    uint32_t first_scaling; /* the poses from this one on have a free scale */
    uint32_t is_paired;     /* the partners are listed, and else they are in the field */
    uint32_t is_inverse;    /* the poses lead from the fixed level to the moving one */
    uint32_t is_measure; /* no step follows: settled poses count, and the normals' noise does not */
    float radius;        /* within which a partner must lie */
    float cutoff;        /* the distance along the normal at which a pair's weight reaches 0 */
    /* The variance of a pair is floor + spread s^2 + rough (both roughnesses) + tail e^2, where s
     * is the RMS distance that the last step saw. */
    float floor, spread, rough, tail;
    float settled; /* a step that moves the contact by less is the pose's last */
} contact_t;

/* With p a moved point about the pivot, n the mean normal of its pair and e their distance along
 * it, j = (p x n, n, p . n): a turn, a shift and a growth. */
enum {
    FREEDOMS = 7,
    CONTACT_NORMAL = 0,                 /* w j j', the lower triangle row by row */
    CONTACT_PULL = CONTACT_NORMAL + 28, /* w j e */
    CONTACT_WEIGHT = CONTACT_PULL + FREEDOMS,
    CONTACT_POINT,                      /* w p */
    CONTACT_MISFIT = CONTACT_POINT + 3, /* w e^2 */
    CONTACT_TOUCHING,
    CONTACT_SQUARES, /* e^2 of those that touch */
    CONTACT_CLASHING,
    CONTACT_NEAR, /* points within a voxel of their partner */
    CONTACT_SUMS
};

#define NORMAL_AT(i, k) (CONTACT_NORMAL + (i) * ((i) + 1) / 2 + (k))

/* Of the contact's weight, added to each freedom so that a loose one stays where it is. */
#define STEP_DAMPING 1e-4f

/* A step changes the scale by at most this share. */
#define MOST_GROWTH 0.05f

#endif
