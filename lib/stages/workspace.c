#include "workspace.h"

#include <stdlib.h>

#include "input/input.h"
#include "sample.h"
#include "vote.h"

/* The most tiles along the edge of any ball that this many matches will vote in. */
static size_t finest_tiles(size_t count)
{
    return (size_t)clamp(aoresp__tiles_for((double)count), FIRST_BALL_TILES, MAX_BALL_TILES);
}

/* Room for any one vote: the finest that this many matches get, or the picture's. */
static size_t vote_words(const device_t *device, size_t count)
{
    grid_t finest = aoresp__grid(finest_tiles(count), true, 1);
    size_t ball =
        grid_words(finest, device->shape == SHAPE_GPU ? 0 : aoresp__useful_copies(finest, count));
    return larger(smaller(ball, VOTE_WORDS), grid_words(aoresp__grid(MAX_DISC_TILES, false, 1), 1));
}

static void reserve_buffers(workspace_t *work)
{
    device_t *device = work->device;
    size_t count = work->count, tiles = finest_tiles(count);
    /* An odd multiple of 16 floats, so that the columns fall in different cache sets. It leaves
     * room for a vector past the last row. */
    size_t stride = 32 * blocks_of(work->capacity, 32) + 48;
    size_t sums = work->blocks * AORESP_MAX_MODELS * REFIT_SUMS * sizeof(float);
    size_t scratch = larger(MAX_PROPOSALS * smaller(stride, NEAR_STRIDE),
                            aoresp__most_anchor_teams(work) * smaller(stride, SURVIVOR_STRIDE));
    work->vote_words = vote_words(device, count);
    work->stride = (uint32_t)stride;

    aoresp__reserve(device, &work->sample, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->pool, POOL_COLUMNS * stride * sizeof(float));
    aoresp__reserve(device, &work->parts,
                    MAX_PROPOSALS * blocks_of(stride, PART_ROWS) * sizeof(float));
    aoresp__reserve(device, &work->clumps,
                    (sizeof(uint32_t) * CLUMP_TABLES) << aoresp__clump_bits(count));
    aoresp__reserve(device, &work->marks,
                    ((size_t)1 << (aoresp__clump_bits(count) + SURFACE_BITS)) / 8);
    aoresp__reserve(device, &work->report, sizeof(report_t));
    aoresp__reserve(device, &work->chances, CHANCE_TEAMS * sizeof(chance_t));
    aoresp__reserve(device, &work->found, MAX_JUDGED * sizeof(candidate_t));
    aoresp__reserve(device, &work->votes, work->vote_words * sizeof(uint32_t));
    aoresp__reserve(device, &work->peaks, tiles * tiles * tiles * sizeof(peak_t));
    aoresp__reserve(device, &work->axes, MAX_AXES * sizeof(candidate_t));
    aoresp__reserve(device, &work->histograms, sizeof(uint32_t) * MAX_AXES * ANGLE_BINS);
    aoresp__reserve(device, &work->anchored,
                    larger(MAX_PROPOSALS, smaller(ANCHOR_BATCH, count)) * sizeof(candidate_t));
    aoresp__reserve(device, &work->proposals, MAX_PROPOSALS * sizeof(candidate_t));
    aoresp__reserve(device, &work->ranked, MAX_JUDGED * sizeof(candidate_t));
    aoresp__reserve(device, &work->scratch, POOL_COLUMNS * scratch * sizeof(float));
    aoresp__reserve(device, &work->models, AORESP_MAX_MODELS * sizeof(refit_model_t));
    aoresp__reserve(device, &work->row_marks, blocks_of(count, device->shape) + MAX_LANES);
    aoresp__reserve(device, &work->sums, sums);
    aoresp__reserve(device, &work->counter, sizeof(uint32_t));
    aoresp__reserve(device, &work->gain, sizeof(float));
    aoresp__make_room(device->fault, &work->host_sums, larger(sums, work->chances.bytes), false);
}

bool aoresp__reserve_workspace(const problem_t *problem, const input_t *input, workspace_t *work)
{
    size_t capacity = aoresp__pool_capacity(problem), blocks = aoresp__block_count(input);
    work->pool_state = (pool_state_t){0};
    if (work->count != problem->count || work->capacity != capacity || work->blocks != blocks) {
        static const uint32_t zero = 0;
        bool is_new = work->count == 0;
        work->count = problem->count, work->capacity = capacity, work->blocks = blocks;
        reserve_buffers(work);
        if (is_new)
            aoresp__write(work->device, &work->counter, &zero, sizeof zero);
    }
    if (failed(problem->fault))
        work->count = 0;
    return !failed(problem->fault);
}

void aoresp__clear(workspace_t *work, const buffer_t *buffer, size_t words)
{
    enum { CPU_WORDS = 16384, GPU_WORDS = 1024 }; /* for one team */
    LAUNCH(work->device, KERNEL_CLEAR,
           blocks_of(words, work->device->shape == SHAPE_GPU ? GPU_WORDS : CPU_WORDS),
           ARG_BUFFER(*buffer), ARG_UINT(words));
}

void aoresp__free_workspace(workspace_t *work)
{
    _Static_assert(offsetof(workspace_t, count) - offsetof(workspace_t, buffers) ==
                       sizeof work->buffers,
                   "a buffer is not counted");
    for (size_t i = 0; i < sizeof work->buffers / sizeof *work->buffers; i++)
        aoresp__release(work->device, &work->buffers[i]);
    free(work->host_sums.block);
}
