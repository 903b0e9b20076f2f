/* Picks the best of the tiles' peaks, and makes proposals of them. */

/* A peak may lie a cell off, and a polish wants room beyond that. */
#define SPREAD_IN_CELLS 1.5f

/* On the ball this is the peak's rotation. On the disc it is the half turn about its axis. */
INLINE candidate_t peak_pose(grid_t grid, peak_t peak)
{
    int3 corner = unravel(peak.cell, grid.side);
    pointv centre = centre_of(grid, corner.x, corner.y, corner.z);
    floatv height = height_at(grid, squared(centre));
    pointv p = times(centre, 1 + grid.grading * height);
    float4 q = (float4)(first_lane(p.x), first_lane(p.y), first_lane(p.z), first_lane(height));
    float cell_angle = 2 * first_lane(angle_along(grid, height));
    return rough_rotation(grid.ball ? q : (float4)(q.xyw, 0), SPREAD_IN_CELLS * cell_angle,
                          peak.score == NO_PEAK);
}

/* Strikes out a peak, and its shoulders in the tiles around it. */
INLINE void strike_out(global peak_t *peaks, grid_t grid, uint tile, uint cell)
{
    int3 home = unravel(tile, grid.tiles), at = unravel(cell, grid.side);
    int3 limit = (int3)(grid.tiles, grid.tiles, grid.ball ? grid.tiles : 1);
    for (uint i = member(); i < 27; i += TEAM) {
        int3 t = home + unravel(i, 3) - 1;
        if (any(t < 0) || any(t >= limit))
            continue;
        global peak_t *other = peaks + (t.z * limit.y + t.y) * limit.x + t.x;
        if (all(abs(unravel(other->cell, grid.side) - at) <= 1))
            other->score = NO_PEAK;
    }
}

/* The tiles are dealt into GPU_TEAM piles, and a member keeps the best of each of its own. */
enum { PILES = GPU_TEAM / TEAM };

typedef struct {
    float score;
    uint tile;
} top_t;

INLINE top_t higher_top(top_t a, top_t b)
{
    return b.score > a.score || (b.score == a.score && b.tile < a.tile) ? b : a;
}

INLINE top_t top_of_pile(global const peak_t *peaks, uint tiles, uint pile)
{
    top_t top = {NO_PEAK, 0};
    for (uint tile = pile; tile < tiles; tile += GPU_TEAM) {
        top.tile = peaks[tile].score > top.score ? tile : top.tile;
        top.score = fmax(top.score, peaks[tile].score);
    }
    return top;
}

/* Turns the `count` best peaks into proposals. One team. */
TEAM_KERNEL void pick_peaks(global peak_t *peaks, grid_t grid, global candidate_t *proposals,
                            uint first, uint count, global report_t *report)
{
    local team_t team;
    float background = 0, last_score = 0;
    top_t tops[PILES];
    for (uint k = 0; k < count; k++) {
        top_t mine = {NO_PEAK, 0};
        for (uint i = 0; i < PILES; i++) {
            /* A pile is searched again only once its best is struck out. */
            if (k == 0 || (tops[i].score != NO_PEAK && peaks[tops[i].tile].score == NO_PEAK))
                tops[i] = top_of_pile(peaks, tile_count(grid), member() + i);
            mine = higher_top(mine, tops[i]);
        }
        uint best = team_best(&team, mine.score, mine.tile);
        peak_t peak = peaks[best];
        team_sync();
        strike_out(peaks, grid, best, peak.cell);
        if (member() == 0)
            proposals[first + k] = peak_pose(grid, peak);
        background = fmax(background, peak.background);
        last_score = fmax(peak.score, 0.0f);
        team_sync();
    }
    if (member() == 0) {
        report->background = background;
        report->last_score = last_score;
    }
}
