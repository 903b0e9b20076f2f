#include "vote.h"

#include "sample.h"

/* A vote of weight 1, so that weights of down to an eighth still differ. */
#define VOTE_UNIT 8.0

grid_t aoresp__grid(size_t tiles, bool ball, size_t voters)
{
    grid_t grid = {
        .tiles = (uint32_t)tiles, .side = (uint32_t)(TILE * tiles + GRID_BORDER), .ball = ball};
    grid.cells = grid.side * grid.side * (ball ? grid.side : 1);
    grid.radius = (float)(TILE * tiles) / 2;
    /* Steps of one cell at the centre, where cells are coarsest, and of one box at the rim. */
    grid.steps = (uint32_t)(VOTE_GROUP * blocks_of(3 * tiles, VOTE_GROUP));
    /* Circles go on to the radius `edge`: into the border, but at most 15 % past the rim. */
    double edge = 1 + fmin((GRID_BORDER / 2.0 - 0.1) / grid.radius, 0.15);
    grid.overshoot = (float)((edge * edge - 1) / (edge * edge + 1));
    /* Even if every match votes for one box, its 32 bits hold them. */
    grid.unit = (float)clamp(floor(0x1p29 / (double)voters), 0.25, VOTE_UNIT);
    return grid;
}

double aoresp__tiles_for(double voters)
{
    return COARSEST_TILES + 0.3 * sqrt(voters);
}

void aoresp__merge_votes(workspace_t *work, const buffer_t *buffer, size_t cells, size_t copies)
{
    LAUNCH(work->device, KERNEL_MERGE_VOTES, blocks_of(cells, CELL_BLOCK), ARG_BUFFER(*buffer),
           ARG_UINT(cells), ARG_UINT(copies));
}

/* A private copy pays when it takes more votes than it has cells. Votes are integers, so the number
 * of copies cannot change their sum. */
static size_t cpu_teams(workspace_t *work, grid_t grid, size_t rows)
{
    size_t worthwhile = rows * grid.steps / grid.cells;
    return larger(1, smaller(smaller(work->device->info.compute_units, worthwhile),
                             work->vote_cells / grid.cells));
}

void aoresp__vote(problem_t *problem, input_t *input, workspace_t *work, pool_state_t pool,
                  grid_t grid)
{
    size_t ballots = aoresp__ballot_count(problem, pool);
    size_t rows = ballots > 1 ? aoresp__pool_capacity(problem) : pool.sampling.count;
    bool cpu = work->device->shape != SHAPE_GPU;
    size_t teams =
        cpu ? cpu_teams(work, grid, rows) : smaller(GPU_TEAMS, blocks_of(rows, GPU_TEAM));
    size_t copies = cpu ? teams : 1, nearby = !cpu && grid.cells <= NEARBY_CELLS ? grid.cells : 1;

    aoresp__merge_votes(work, &work->votes, copies * grid.cells + GRID_OVERREAD, 0);
    for (size_t ballot = 0; ballot < ballots; ballot++) {
        aoresp__draw_ballot(problem, input, work, pool, ballot);
        LAUNCH(work->device, KERNEL_VOTE, teams, ARGS_POOL(work), ARG(grid),
               ARG_BUFFER(work->votes), ARG_LOCAL(nearby * sizeof(uint32_t)));
    }
    if (copies > 1)
        aoresp__merge_votes(work, &work->votes, grid.cells, copies);
}
