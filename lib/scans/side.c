#include "side.h"

#include <stdlib.h>

/* Points this many radii from the centre are stray returns. The survey's finest cells still reach
 * them. */
#define STRAY_RADII 200.0f

bool aoresp__begin_side(side_t *side, const aoresp_surface *surface, aoresp_scan *room,
                        const char *name)
{
    fault_t *fault = device_of(side)->fault;
    aoresp_surface given;
    aoresp_points points;
    side->name = name, side->shift = -1, side->level = (level_t){0};
    side->survey.is_queued = false;
    side->input.device = device_of(side);
    if (!aoresp__copy_surface(fault, name, &given, &points, surface))
        return false;
    side->scan = given.prepared ? given.prepared : room;
    if (given.prepared)
        return true;
    room->points = points;
    return (given.triangle_count == 0 ||
            aoresp__draw_mesh(side, &points, given.triangles, given.triangle_count)) &&
           aoresp__glance_at_scan(fault, room, name) && aoresp__begin_survey(side);
}

bool aoresp__enter_side(side_t *side, const aoresp_surface *surface, aoresp_scan *room,
                        const char *name)
{
    return aoresp__begin_side(side, surface, room, name) && aoresp__end_surveys(side, 1);
}

void aoresp__leave_side(side_t *side)
{
    if (failed(device_of(side)->fault))
        aoresp__wait(device_of(side));
    if (side->is_held)
        aoresp__finish_input(&side->input);
    side->is_held = false, side->scan = NULL;
}

aoresp_scan *aoresp__prepare(side_t *side, const aoresp_surface *surface, const char *name,
                             size_t most)
{
    fault_t *fault = device_of(side)->fault;
    aoresp_scan *scan = calloc(1, sizeof *scan);
    if (!scan) {
        aoresp__out_of_memory(fault, sizeof *scan);
        return NULL;
    }
    if (aoresp__enter_side(side, surface, scan, name) && side->scan != scan)
        aoresp__fail(fault, AORESP_ERROR_ARGUMENT, "the %s is prepared already: use it as it is",
                     name);
    aoresp__leave_side(side);
    scan->keeps_levels = true;
    if (!failed(fault) && aoresp__own_points(fault, scan, most))
        return scan;
    aoresp__empty_scan(scan);
    free(scan);
    return NULL;
}

void aoresp__free_side(side_t *side)
{
    if (!side->input.device)
        return;
    for (size_t i = 0; i < sizeof side->buffers / sizeof *side->buffers; i++)
        aoresp__release(side->input.device, &side->buffers[i]);
    aoresp__free_input(&side->input);
    *side = (side_t){0};
}

static bool hold_points(side_t *side)
{
    const aoresp_scan *scan = side->scan;
    const aoresp_points both[2] = {scan->points, scan->points};
    vec3 centre = vec_sub(scan->centre, scan->offset);
    side->frame = (problem_t){.fault = device_of(side)->fault,
                              .count = scan->points.count,
                              .centres = {centre, centre},
                              .scale = 1};
    aoresp__set_bound(&side->frame, scan->radius);
    side->is_held = true;
    return aoresp__hold_host_input(&side->frame, &side->input, both, NULL, NULL);
}

void aoresp__queue_draw(side_t *side, uint32_t shift)
{
    const float reach = STRAY_RADII;
    device_t *device = device_of(side);
    input_t *input = &side->input;
    side->shift = (int)shift, side->drawn_count = (uint32_t)(side->scan->points.count >> shift);
    side->drawn_stride =
        (uint32_t)(blocks_of(side->drawn_count, MATCH_ROWS) * MATCH_ROWS + MAX_LANES);
    aoresp__reserve(device, &side->drawn, 3 * sizeof(float) * side->drawn_stride);
    aoresp__reserve(device, &side->tally, sizeof(uint32_t) * 2 * OCTAVES);
    aoresp__clear(side->work, &side->tally, 1);
    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t chunk = aoresp__chunk(input, c, false);
        SHARE(device, KERNEL_DRAW_POINTS, blocks_of(chunk.span.count, input->block_rows / 4),
              2.0 * chunk.span.count, ARG_MEM(chunk.source), ARG(chunk.span), ARG(input->frame),
              ARG(reach), ARG(shift), ARG_BUFFER(side->drawn), ARG(side->drawn_stride),
              ARG_BUFFER(side->tally));
    }
}

bool aoresp__draw_points(side_t *side, double least)
{
    const double fewest = 24000; /* so that the coarse levels all use the survey's draw */
    int shift = (int)higher(log2((double)side->scan->points.count / higher(least, fewest)), 0);
    if (shift != side->shift && (side->is_held || hold_points(side)))
        aoresp__queue_draw(side, (uint32_t)shift);
    return !failed(device_of(side)->fault);
}

static bool keep_level(side_t *side)
{
    device_t *device = device_of(side);
    kept_level_t *kept = calloc(1, sizeof *kept);
    if (!kept)
        return aoresp__out_of_memory(device->fault, sizeof *kept);
    kept->level = side->level;
    for (size_t k = 0; k < LEVEL_PARTS; k++) {
        size_t bytes = side->level.bytes[k];
        if (bytes > 0 && !(kept->parts[k] = aligned_alloc(64, blocks_of(bytes, 64) * 64)))
            aoresp__out_of_memory(device->fault, bytes);
        aoresp__read(device, &side->made[k], 0, kept->parts[k], bytes);
    }
    if (aoresp__wait(device))
        aoresp__keep_level(side->scan, kept);
    else
        aoresp__free_level(kept);
    return !failed(device->fault);
}

bool aoresp__use_level(side_t *side, double voxel, bool is_searched)
{
    device_t *device = device_of(side);
    if (side->level.voxel == voxel && side->level.is_searched >= is_searched)
        return true;
    const kept_level_t *kept = aoresp__kept_level(side->scan, voxel, is_searched);
    if (!kept)
        return aoresp__thin(side, voxel, is_searched) &&
               (!is_searched || aoresp__describe_level(side)) &&
               (!side->scan->keeps_levels || keep_level(side));
    side->level = kept->level, side->parts = side->mirrored;
    for (size_t k = 0; k < LEVEL_PARTS; k++)
        if (kept->parts[k])
            aoresp__mirror(device, &side->mirrored[k], kept->parts[k], kept->level.bytes[k]);
    return !failed(device->fault);
}
