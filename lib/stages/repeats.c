#include "repeats.h"

#include "sample.h"

enum { CPU_ROWS = 4096, SLOTS_FOR_A_ROW = 3, FEWEST_SLOTS = 2048 };

typedef struct {
    float cell, spread;
    uint32_t bits;
} places_t;

static size_t teams_over(const workspace_t *work, size_t rows)
{
    return blocks_of(rows, work->device->shape == SHAPE_GPU ? GPU_TEAM : CPU_ROWS);
}

static void draw(job_t job, sampling_t sampling)
{
    aoresp__sample(job.input, job.work, sampling, 0);
    job.work->pool_state = (pool_state_t){.sampling = sampling, .is_unscreened = true};
}

static places_t count_places(job_t job, size_t rows, double cell)
{
    workspace_t *work = job.work;
    sampling_t sampling = scattered_rows(job.problem, rows);
    places_t places = {(float)cell, (float)job.problem->count / (float)rows,
                       (uint32_t)ceil(log2(higher(SLOTS_FOR_A_ROW * (double)rows, FEWEST_SLOTS)))};
    size_t words = ((size_t)PLACES_TABLES << places.bits) + 1;
    aoresp__reserve(work->device, &work->places, words * sizeof(uint32_t));
    aoresp__clear(work, &work->places, words);
    draw(job, sampling);
    SHARE(work->device, KERNEL_COUNT_PLACES, teams_over(work, rows), 10.0 * (double)rows,
          ARG_BUFFER(work->sample), ARG(work->stride), ARG(sampling), ARG(places.cell),
          ARG(places.bits), ARG_BUFFER(work->places));
    return places;
}

/* Of the sample that the workspace holds. */
static void weigh(workspace_t *work, places_t places, const buffer_t *weights, size_t length)
{
    sampling_t sampling = work->pool_state.sampling;
    SHARE(work->device, KERNEL_WEIGH_PLACES, teams_over(work, sampling.count), 4.0 * sampling.count,
          ARG_BUFFER(work->sample), ARG(work->stride), ARG(sampling), ARG(places.cell),
          ARG(places.bits), ARG_BUFFER(work->places), ARG(places.spread), ARG_BUFFER(*weights),
          ARG_UINT(length));
}

double aoresp__repeated_share(job_t job, size_t rows, double cell)
{
    workspace_t *work = job.work;
    places_t places = count_places(job, rows, cell);
    uint32_t repeats = 0;
    weigh(work, places, &work->sums, 0);
    aoresp__read(work->device, &work->places,
                 ((size_t)PLACES_TABLES << places.bits) * sizeof repeats, &repeats, sizeof repeats);
    aoresp__wait(work->device);
    return repeats / (double)rows;
}

bool aoresp__weigh_places(job_t job, double cell)
{
    size_t count = job.problem->count, capacity = aoresp__pool_capacity(job.problem),
           slice = capacity < count ? capacity / MAX_LANES * MAX_LANES : count,
           length = place_column(job.input);
    places_t places = count_places(job, capacity, cell);
    aoresp__reserve(job.work->device, &job.input->by_place, 2 * length * sizeof(float));
    for (size_t first = 0; first < count; first += slice) {
        draw(job, (sampling_t){(uint32_t)first, 1, (uint32_t)count,
                               (uint32_t)smaller(slice, count - first)});
        weigh(job.work, places, &job.input->by_place, length);
    }
    job.work->pool_state = (pool_state_t){0};
    return !failed(job.problem->fault);
}
