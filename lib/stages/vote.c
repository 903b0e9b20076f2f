#include "vote.h"

#include "sample.h"

/* A vote of weight 1, so that weights of down to an eighth still differ. */
#define VOTE_UNIT 8.0

/* Cells at the centre and on the rim then hold about as much rotation. Less folds the border over.
 */
#define BALL_GRADING 0.5f

enum { MOST_PLAIN_CELLS = 100000 }; /* up to here, bricks cost more than they save */

void aoresp__lay_in_bricks(grid_t *ball)
{
    ball->bricks = (uint32_t)blocks_of(ball->side, 4);
    uint32_t bricks = ball->bricks * ball->bricks * ball->bricks;
    ball->brick_cells = BRICK_CELLS * bricks;
    ball->carries_at =
        LINE_WORDS * (uint32_t)blocks_of(ball->brick_cells + bricks + sizeof(uint32_t),
                                         LINE_WORDS * sizeof(uint32_t));
}

grid_t aoresp__grid(size_t tiles, bool ball, size_t voters)
{
    grid_t grid = {
        .tiles = (uint32_t)tiles, .side = (uint32_t)(TILE * tiles + GRID_BORDER), .ball = ball};
    grid.cells = grid.side * grid.side * (ball ? grid.side : 1);
    if (ball && grid.cells > MOST_PLAIN_CELLS)
        aoresp__lay_in_bricks(&grid);
    grid.copies_at = (uint32_t)(LINE_WORDS * blocks_of(grid.cells + GRID_OVERREAD, LINE_WORDS));
    grid.radius = (float)(TILE * tiles) / 2;
    /* Steps of one or two cells. Fewer lose as much of a faint peak as they save time. */
    grid.steps = (uint32_t)(3 * (tiles + tiles % 2));
    /* Circles go on to the radius `edge`: into the border, but at most 12 % past the rim. */
    double edge = 1 + fmin((GRID_BORDER / 2.0 - 0.1) / grid.radius, 0.12);
    grid.edge = (float)edge * grid.radius;
    grid.grading = ball ? BALL_GRADING : 1;
    double g = grid.grading, e2 = edge * edge;
    grid.overshoot = (float)((g * e2 - sqrt(1 + g * g * e2 - e2)) / (1 + g * g * e2));
    /* Even if every match votes for one box, its 32 bits hold them. */
    grid.unit = (float)clamp(floor(0x1p29 / (double)voters), 0.25, VOTE_UNIT);
    return grid;
}

double aoresp__tiles_for(double voters)
{
    return COARSEST_TILES + 0.3 * sqrt(voters);
}

void aoresp__merge_votes(workspace_t *work, grid_t grid, size_t copies)
{
    LAUNCH(work->device, KERNEL_MERGE_VOTES, 1, ARG_BUFFER(work->votes), ARG(grid),
           ARG_UINT(copies));
}

/* A vote costs as much as four cells of a copy do to clear and merge. */
size_t aoresp__useful_copies(grid_t grid, size_t rows)
{
    return larger(1, smaller(4 * rows * grid.steps / grid.cells, MAX_THREADS));
}

/* Votes are integers, so the number of copies cannot change their sum. */
static size_t copies_for(const workspace_t *work, grid_t grid, size_t rows, double cost)
{
    size_t copies = teams_for(work, aoresp__useful_copies(grid, rows), cost);
    while (grid_words(grid, copies) > work->vote_words && copies > 1)
        copies--;
    return copies;
}

void aoresp__vote(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                  grid_t grid)
{
    size_t rows =
        aoresp__is_sliced(problem, pool) ? aoresp__slice_rows(problem, work) : pool.sampling.count;
    bool gpu = work->device->shape == SHAPE_GPU;
    double cost = (double)rows * grid.steps;
    size_t copies = gpu ? 0 : copies_for(work, grid, rows, cost),
           teams = gpu ? smaller(GPU_TEAMS, blocks_of(rows, GPU_TEAM)) : copies,
           nearby = gpu && grid.cells <= NEARBY_CELLS ? grid.cells : 1;
    if (gpu)
        aoresp__clear(work, &work->votes, grid.cells + GRID_OVERREAD);
    for (size_t slice = 0; aoresp__draw_slice(problem, input, work, pool, slice); slice++) {
        SHARE(work->device, KERNEL_VOTE, teams, cost, ARGS_POOL(work), ARG(grid),
              ARG_UINT(slice == 0), ARG_BUFFER(work->votes), ARG_BUFFER(work->counter),
              ARG_LOCAL(nearby * sizeof(uint32_t)));
    }
    work->vote_copies = copies;
    if (copies > 1 && !grid.bricks)
        aoresp__merge_votes(work, grid, copies);
}
