/* The references for drawing, surveying and thinning a scan, and for its field. */
#include <stdlib.h>
#include <string.h>

#include "scans.h"

/* About the scan's centre, in these units. */
static vec3 given_point(const rig_t *rig, size_t row, double unit)
{
    return vec_scale(vec_sub(vec_of_floats(rig->scene.source + 3 * row), rig->scans->centre),
                     1 / unit);
}

/* Each run of rows gives one of its own. */
bool check_draw(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    side_t *side = seen->side;
    size_t count = rig->scene.count;
    for (uint32_t shift = 0; shift <= 2; shift += 2) {
        aoresp__queue_draw(side, shift);
        size_t stride = side->drawn_stride;
        const float *drawn = fetch(rig, &side->drawn, 3 * sizeof(float) * stride);
        const uint32_t *finite = fetch(rig, &side->tally, sizeof *finite);
        if (!drawn || !finite ||
            !expect_near(rig, "the count of finite points", *finite, (double)count - 1, 0))
            return false;
        for (size_t k = 0; k < count >> shift; k++) {
            bool is_own = drawn[k] == NOWHERE && k == 1U >> shift;
            for (size_t row = k << shift; row < (k + 1) << shift; row++)
                is_own |=
                    vec_norm(vec_sub(column_point(drawn, stride, k),
                                     given_point(rig, row, side->frame.units[SOURCE]))) < 1e-5;
            expect(rig, is_own, "drawn point %zu is not of its run", k);
        }
    }
    return !rig->outcome->problem[0];
}

/* Two triangles at z = 0 and z = 1. A quarter of each has x + y < 1/2, and half has x < y. */
bool check_mesh(rig_t *rig)
{
    const uint32_t count = (uint32_t)rig->count, first = count / 3;
    const facet_t facets[] = {{{0, 0, 0}, {{1, 0, 0}, {0, 1, 0}}, first},
                              {{0, 0, 1}, {{0, 1, 0}, {1, 0, 0}}, count}};
    if (!aoresp__open_desk(rig->context, &rig->pair))
        return device_is_well(rig);
    desk_t *desk = rig->pair.desk;
    aoresp__reserve(rig->device, &desk->scratch, sizeof facets);
    aoresp__reserve(rig->device, &desk->sums, 3 * sizeof(float) * count);
    aoresp__write(rig->device, &desk->scratch, facets, sizeof facets);
    LAUNCH(rig->device, KERNEL_DRAW_MESH, 3, ARG_BUFFER(desk->scratch), ARG_UINT(2), ARG(count),
           ARG_BUFFER(desk->sums));
    const float *points = fetch(rig, &desk->sums, 3 * sizeof(float) * count);
    double near = 0, left = 0;
    for (size_t row = 0; points && row < count; row++) {
        vec3 p = vec_of_floats(points + 3 * row);
        expect(rig, p.x >= 0 && p.y >= 0 && p.x + p.y <= 1 && p.z == (row >= first),
               "point %zu is off its triangle", row);
        near += p.x + p.y < 0.5, left += p.x < p.y;
    }
    return expect_near(rig, "the points near the corners", near, count / 4.0, 1.5) &&
           expect_near(rig, "the points on one side", left, count / 2.0, 4) &&
           !rig->outcome->problem[0];
}

static int by_bytes(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(vec3));
}

/* A few cells share their bits of the table. */
bool check_cells(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    side_t *side = seen->side;
    size_t count = rig->scene.count;
    aoresp__queue_survey(side, count);
    const uint32_t *counts = fetch(rig, &side->tally, sizeof *counts * 2 * OCTAVES);
    vec3 *cells = hold(rig, count * sizeof *cells);
    for (size_t octave = 0; counts && cells && octave < OCTAVES; octave++) {
        double once = 0, twice = 0;
        for (size_t k = 0; k < count - 1; k++) /* but for the row that is not finite */
            cells[k] = floor_of(
                given_point(rig, k + (k > 0), ldexp(side->frame.units[SOURCE], -(int)octave)));
        qsort(cells, count - 1, sizeof *cells, by_bytes);
        for (size_t k = 0, run = 0; k < count - 1; k++) {
            run = k > 0 && by_bytes(cells + k, cells + k - 1) == 0 ? run + 1 : 1;
            once += run == 1, twice += run == 2;
        }
        double shared = 2 + once * once / (1 << SURVEY_BITS);
        expect_near(rig, "the cells with a point", counts[2 * octave], once, shared);
        expect_near(rig, "the cells with two", counts[2 * octave + 1], twice, shared);
    }
    return !rig->outcome->problem[0];
}

static vec3 corner_of(const uint32_t *brick, size_t bit)
{
    vec3 within = {(double)(bit & 3), (double)(bit >> 2 & 3), (double)(bit >> 4)};
    return vec_add(within, (vec3){(double)brick[0] * BRICK_EDGE - VOXEL_BIAS,
                                  (double)brick[1] * BRICK_EDGE - VOXEL_BIAS,
                                  (double)brick[2] * BRICK_EDGE - VOXEL_BIAS});
}

/* Of the points in one voxel: their sum, and how many they are. */
static size_t gather_voxel(const vec3 *points, size_t count, vec3 corner, vec3 *sum)
{
    size_t inside = 0;
    for (const vec3 *p = points; p < points + count; p++)
        if (floor(p->x) == corner.x && floor(p->y) == corner.y && floor(p->z) == corner.z)
            *sum = vec_add(*sum, *p), inside++;
    return inside;
}

/* Goes through the index. Rounding may put a point on the other side of a voxel's wall, so a few
 * means may differ. */
bool check_thin(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    const level_t *level = &seen->side->level;
    size_t wrong = 0, taken = 0, rows = 0, count = rig->scene.count;
    const brick_t *bricks = fetch(rig, &seen->side->made[PART_BRICKS], level->bytes[PART_BRICKS]);
    vec3 *points = hold(rig, count * sizeof *points);
    if (!bricks || !points)
        return false;
    for (size_t row = 0; row < count; row++)
        points[row] = given_point(rig, row, level->voxel);
    for (const brick_t *brick = bricks; brick < bricks + (1U << level->size.bits); brick++) {
        expect(rig, brick->first == rows, "a brick's rows do not follow those before");
        for (size_t bit = 0; bit < BRICK_VOXELS; bit++) {
            if (!(brick->mask[bit / 32] >> bit % 32 & 1))
                continue;
            vec3 sum = {0};
            size_t inside = gather_voxel(points, count, corner_of(brick->corner, bit), &sum);
            taken += inside;
            if (brick->count > 0 && rows < seen->count)
                wrong += !(vec_norm(vec_sub(vec_scale(sum, 1 / (double)inside),
                                            column_point(seen->rows, level->size.stride, rows++))) <
                           1.0 / OFFSET_STEPS);
        }
    }
    return expect_near(rig, "the count of points in the voxels", (double)taken, (double)count - 1,
                       1) &&
           expect(rig, rows == seen->count && 4 * rows > count, "the index has %zu rows", rows) &&
           expect(rig, wrong <= 2, "%zu means are wrong", wrong) && !rig->outcome->problem[0];
}

/* Whether the field has all the bricks that it should shows in the check of the contact. */
bool check_field(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    side_t *side = seen->side;
    size_t voxels = side->level.bytes[PART_FIELD] / sizeof(uint32_t), filled = 0;
    const uint32_t *field = fetch(rig, &side->made[PART_FIELD], voxels * sizeof *field),
                   *corners = fetch(rig, &side->spots, voxels / BRICK_VOXELS * 3 * sizeof *corners);
    for (size_t at = 0; field && corners && at < voxels; at += 1 + voxels / 4000 * 2) {
        vec3 centre = vec_add(corner_of(corners + at / BRICK_VOXELS * 3, at % BRICK_VOXELS),
                              (vec3){0.5, 0.5, 0.5});
        uint32_t both[] = {field[at], nearest_row(seen, centre, FIELD_RADIUS, true)};
        double gaps[2];
        for (size_t k = 0; k < 2; k++)
            gaps[k] = both[k] < seen->count ? vec_norm(vec_sub(surfel_point(seen, both[k]), centre))
                                            : FIELD_RADIUS;
        expect_near(rig, "the distance from a voxel to its point", gaps[0], gaps[1], 1e-4);
        filled += field[at] != ABSENT;
    }
    return expect(rig, filled > 0, "the field is empty") && !rig->outcome->problem[0];
}
