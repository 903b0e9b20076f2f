/* A scan on a device, during one call, with the one level of it that is in use. */
#ifndef AORESP_SIDE_H
#define AORESP_SIDE_H

#include "scan.h"
#include "stages/workspace.h"

/* Its buffers only ever grow, and serve later calls. */
typedef struct {
    workspace_t *work;
    aoresp_scan *scan;
    const char *name;
    input_t input;
    problem_t frame; /* has the scan as both of its sides, in radii about its centre */
    bool is_held;    /* the device has the points */
    int shift;       /* one row of every 2^this is drawn; -1 if none is */
    uint32_t drawn_count, drawn_stride;
    level_t level;   /* its voxel is 0 if there is none */
    buffer_t *parts; /* of that level: `made` or `mirrored` */
    struct {
        bool is_queued;
        size_t rows;
        uint32_t finite, counts[2 * OCTAVES];
    } survey;
    union {
        struct {
            buffer_t made[LEVEL_PARTS], mirrored[LEVEL_PARTS];
            buffer_t drawn, spots, totals, sums, tally, keys;
        };
        buffer_t buffers[2 * LEVEL_PARTS + 6];
    };
} side_t;

/* side.c. Takes a scan, or makes one in `room` of the caller's points or mesh, which must then be
 * emptied. Either way the side must be left, with no work of it still queued unless there is a
 * fault. */
bool aoresp__enter_side(side_t *side, const aoresp_surface *surface, aoresp_scan *room,
                        const char *name);
/* The same, but its survey is still to be ended. */
bool aoresp__begin_side(side_t *side, const aoresp_surface *surface, aoresp_scan *room,
                        const char *name);
void aoresp__leave_side(side_t *side);
void aoresp__free_side(side_t *side);

/* A new scan that owns up to `most` of its points, and keeps its levels. NULL after a fault. */
aoresp_scan *aoresp__prepare(side_t *side, const aoresp_surface *surface, const char *name,
                             size_t most);

/* Queues the drawing of at least `least` points, if the scan has them. The second draws one of
 * every 2^shift that the device holds, and counts the finite ones in the tally. */
bool aoresp__draw_points(side_t *side, double least);
void aoresp__queue_draw(side_t *side, uint32_t shift);

/* Makes this level the side's, from the scan's own or from its points. One that is not searched
 * may be too fine: that gives false, and is no fault. */
bool aoresp__use_level(side_t *side, double voxel, bool is_searched);

/* mesh.c. Gives the side's scan points of its own, from the surface of a mesh. */
bool aoresp__draw_mesh(side_t *side, const aoresp_points *vertices, const uint32_t *triangles,
                       size_t count);

/* survey.c. Fills in the scan's counts. The last is its launch, on some of the drawn points. */
bool aoresp__begin_survey(side_t *side);
bool aoresp__end_surveys(side_t *sides, size_t count); /* with one wait for all */
void aoresp__queue_survey(side_t *side, size_t count);

/* thin.c. Makes the side's level: its index, its points and their normals. One that is too
 * fine gives false, with a fault only if it is needed. */
bool aoresp__thin(side_t *side, double voxel, bool is_needed);

/* describe.c. Adds its features and its field. */
bool aoresp__describe_level(side_t *side);

static inline device_t *device_of(const side_t *side)
{
    return side->work->device;
}

/* Features have room for this many rows. */
static inline size_t padded_count(const side_t *side)
{
    return side->level.size.stride - MAX_LANES;
}

/* The teams for a pass over rows or slots. A CPU's team takes more, to pay for its call. */
static inline size_t teams_over(const side_t *side, size_t rows, size_t cpu_rows)
{
    return blocks_of(rows, device_of(side)->shape == SHAPE_GPU ? GPU_TEAM : cpu_rows);
}

static inline void reserve_part(side_t *side, size_t part, size_t bytes)
{
    side->level.bytes[part] = bytes;
    aoresp__reserve(device_of(side), &side->made[part], bytes);
}

#define ARGS_ROWS(side) ARG_BUFFER((side)->parts[PART_ROWS_AND_SURFELS]), ARG((side)->level.size)
#define ARGS_LEVEL(side) ARG_BUFFER((side)->parts[PART_BRICKS]), ARGS_ROWS(side)

#endif
