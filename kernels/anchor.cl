/* Anchors. Subtracting one true match from the others takes out the translation and leaves a
 * rotation problem, in which the length screen is far stricter. Each anchor gets a coarse joint
 * vote and a short polish on the matches that pass its screen. */

/* The lengths of a true match's two differences part by 0.4 bounds RMS. This keeps 95 % of them. */
#define ANCHOR_TOLERANCE 0.8f

/* Nearer to the anchor than this, a match has no direction to speak of. */
#define MIN_LEVER 2.0f

/* A handful of circles make no clear peak, so their polish starts wide enough to take in all. */
#define FEW_VOTERS 8.0f

enum { ANCHOR_SETTLING = 1 };

/* No box with this many votes or fewer can score above `score`, even on no background. */
INLINE uint votes_for_score(grid_t grid, float score)
{
    float root = fmax(score, 0.0f) / 2 + sqrt(ANSCOMBE);
    return (root * root - ANSCOMBE) * votes_of_one_match(grid, rim_of(grid) * rim_of(grid));
}

INLINE peak_t best_peak(local team_t *team, global const uint *cells, grid_t grid)
{
    float score = NO_PEAK;
    uint best = 0, least = 0;
    for (uint tile = member(); tile < tile_count(grid); tile += TEAM) {
        float own = tile_peak(cells, grid, tile, least).score;
        if (own > score) {
            score = own;
            best = tile;
            least = votes_for_score(grid, score);
        }
    }
    return tile_peak(cells, grid, team_best(team, score, best), 0);
}

/* The rotation nearest to c's that takes the direction of its pivot to that of its image. */
INLINE candidate_t about_origin(const candidate_t *c)
{
    float4 q = quaternion_of(c);
    float3 from = quaternion_rotate(q, to_float3(c->pivot)), to = to_float3(c->image);
    float4 turn = (float4)(cross(from, to), length(from) * length(to) + dot(from, to) + 1e-6f);
    candidate_t about = *c;
    set_pose(&about, quaternion_product(turn / sqrt(dot(turn, turn)), q), 0, 0);
    return about;
}

/* Tries the pool's rows from `first` on as anchors, and writes one candidate for each from `slot`
 * on. A team takes every team_count()th, and has a grid of its own. */
TEAM_KERNEL void anchor(global float *columns, uint stride, global const report_t *report,
                        uint rigid, uint max_rows, uint first, uint count, grid_t grid,
                        global uint *grids, global float *scratch, global candidate_t *candidates,
                        uint slot)
{
    local team_t team;
    /* The host says the same. As constants they turn divisions into shifts, and unroll loops. */
    grid.tiles = ANCHOR_TILES, grid.side = TILE * ANCHOR_TILES + GRID_BORDER, grid.ball = 1;
    global uint *cells = grids + team_number() * (grid.cells + GRID_OVERREAD);
    ballot_t ballot = {cells, 0, false};
    for (uint k = team_number(); k < count; k += team_count()) {
        bool exists = first + k < report->count;
        pool_t pool = {columns, stride, exists ? min(report->count, max_rows) : 0};
        float3 pivot = pool_point(pool, 0, exists ? first + k : 0);
        float3 image = pool_point(pool, 3, exists ? first + k : 0);

        gather_t near = gather_begin(scratch, team_number(), pool);
        while (gather_goes_on(&near, pool)) {
            matchv m = gather_next(&near, pool);
            gather_keep(&team, &near, &m,
                        lengths_agree(minus(m.source, every_lane(pivot)),
                                      minus(m.target, every_lane(image)), ANCHOR_TOLERANCE));
        }
        clear_cells(cells, grid.cells + GRID_OVERREAD);
        gather_end(&near, pool);

        for (uint row = member_row(); row < near.rows.count; row += STEP) {
            matchv m = pool_rows(near.rows, row);
            pointv from = minus(m.source, every_lane(pivot)),
                   to = minus(m.target, every_lane(image));
            floatv weight = where(squared(from) >= MIN_LEVER * MIN_LEVER, influence(&m));
            trace_circle(ballot, grid, joint_circle(from, to, weight), true);
        }
        team_sync();

        peak_t peak = best_peak(&team, cells, grid);
        candidate_t c = peak_seed(grid, peak);
        set_pose(&c, quaternion_of(&c), pivot, image);
        c.spread = fmax(c.spread, FEW_VOTERS / (near.rows.count + 1));
        polish_on(&team, near.rows, &c, true, ANCHOR_SETTLING);

        motion_t motion = motion_of(&c);
        floatv part = score_rows(near.rows, near.rows.count, 0, &motion);
        float score;
        team_sums(&team, &part, &score, 1);
        c.score = exists ? score * report->count / near.scanned : -1;
        if (!rigid)
            c = about_origin(&c);
        if (member() == 0)
            candidates[slot + k] = c;
    }
}
