/* Chooses the voxel, and thins the scans to it. */
#include "scan.h"

/* The geometric mean of the two scans' voxels, which sets the time to match them. It suits rooms,
 * streets and small objects alike, and more of them gain only a point or two at low overlap. */
#define WANTED_VOXELS 3600.0

/* Of the points, where those are few: a voxel that is finer than their spacing has no neighbours.
 */
#define MOST_KEPT 0.7

/* The larger scan may have this many times as many. */
#define MOST_UNEVEN 6.0

/* A count within this factor of the wanted one will do. */
#define NEAR_ENOUGH 1.15

/* Points this many radii from the centre are stray returns. */
#define STRAY_RADII 30.0

enum { MOST_TRIES = 12, SHARED_ROWS = 1 << 16 /* from which four teams share a CPU's table */ };

void aoresp__thin(scan_t *scan, workspace_t *work, double voxel, size_t most)
{
    const double most_reach = 1e6; /* which a cell's bias allows for */
    device_t *device = work->device;
    input_t *input = &scan->input;
    bool is_gpu = device->shape == SHAPE_GPU;
    for (scan->bits = 8; (size_t)1 << scan->bits < 3 * smaller(most, input->count) / 2;)
        scan->bits++;
    size_t slots = (size_t)1 << scan->bits,
           part_bits = !is_gpu && input->count >= SHARED_ROWS ? 2 : 0;
    aoresp__reserve(device, &scan->table, slots * sizeof(voxel_t));
    aoresp__reserve(device, &scan->list, 4 * slots * sizeof(uint32_t));
    aoresp__reserve(device, &scan->tallies, sizeof scan->tally);
    aoresp__set_bound(&scan->frame, voxel);
    if (failed(device->fault) || !aoresp__set_frame(&scan->frame, input))
        return;
    aoresp__clear(work, &scan->table, slots * sizeof(voxel_t) / sizeof(uint32_t));
    aoresp__clear(work, &scan->tallies, THIN_TALLIES);
    float reach = (float)lower(STRAY_RADII * scan->radius / voxel, most_reach);
    for (size_t c = 0; c < input->chunk_count; c++) {
        chunk_t chunk = aoresp__chunk(input, c, false);
        SHARE(device, KERNEL_THIN,
              is_gpu ? blocks_of(chunk.span.count, input->block_rows / 2) : (size_t)1 << part_bits,
              8.0 * chunk.span.count, ARG_MEM(chunk.source), ARG(chunk.span), ARG(input->frame),
              ARG(reach), ARG(scan->bits), ARG_UINT(part_bits), ARG_BUFFER(scan->table),
              ARG_BUFFER(scan->list), ARG_BUFFER(scan->tallies));
    }
    aoresp__read(device, &scan->tallies, 0, scan->tally, sizeof scan->tally);
}

static bool thin_both(scan_t *scans, workspace_t *work, double voxel, size_t most)
{
    aoresp__thin(&scans[SOURCE], work, voxel, most);
    aoresp__thin(&scans[TARGET], work, voxel, most);
    return aoresp__wait(work->device);
}

/* Infinite if the table had no room for them. */
static double voxels_of(const scan_t *scan, size_t most)
{
    return scan->tally[THIN_LOST] > 0 || scan->tally[THIN_VOXELS] > most
               ? INFINITY
               : higher(scan->tally[THIN_VOXELS], 1);
}

/* How many times too many voxels there are. */
static double excess_of(const scan_t *scans, size_t most)
{
    const double overflow = 16; /* a guess */
    double source = voxels_of(&scans[SOURCE], most), target = voxels_of(&scans[TARGET], most),
           points =
               sqrt((double)scans[SOURCE].tally[THIN_FINITE] * scans[TARGET].tally[THIN_FINITE]);
    double excess = higher(sqrt(source * target) / lower(WANTED_VOXELS, MOST_KEPT * points),
                           higher(source, target) / (MOST_UNEVEN * WANTED_VOXELS));
    return excess < INFINITY ? excess : overflow;
}

/* The secant method, on logarithms. On a surface the count falls with the square of the voxel. */
static double choose_voxel(scan_t *scans, workspace_t *work)
{
    const double first_share = 1.0 / 24, saturated = 0.4; /* of the radius; and a slope */
    const size_t most = (size_t)(NEAR_ENOUGH * MOST_UNEVEN * WANTED_VOXELS);
    double voxel = first_share * sqrt(scans[SOURCE].radius) * sqrt(scans[TARGET].radius),
           last_voxel = 0, last_excess = 0;
    for (int tries = 1; thin_both(scans, work, voxel, most); tries++) {
        double excess = excess_of(scans, most),
               slope = tries > 1 ? log(excess / last_excess) / log(last_voxel / voxel) : 1.8;
        if (excess < NEAR_ENOUGH && (excess > 1 / NEAR_ENOUGH || tries >= MOST_TRIES))
            break;
        if (excess < 1 && last_excess < 1 &&
            slope < saturated) { /* each point had a voxel already */
            thin_both(scans, work, last_voxel, most);
            return last_voxel;
        }
        last_voxel = voxel, last_excess = excess;
        voxel *= pow(clamp(excess, 1.0 / 16, 16), 1 / clamp(slope, 1.2, 3));
    }
    return voxel;
}

double aoresp__thin_scans(scan_t *scans, workspace_t *work, double voxel)
{
    if (voxel == 0)
        return choose_voxel(scans, work);
    if (thin_both(scans, work, voxel, MAX_VOXELS) &&
        voxels_of(&scans[SOURCE], MAX_VOXELS) + voxels_of(&scans[TARGET], MAX_VOXELS) == INFINITY)
        aoresp__fail(work->device->fault, AORESP_ERROR_ARGUMENT,
                     "the voxel %g leaves a scan more than %d points: use a larger one, or have it "
                     "found from the data",
                     voxel, MAX_VOXELS);
    return voxel;
}
