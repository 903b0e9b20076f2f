/* Peaks of the disc or the ball. Votes are summed over boxes two cells wide, so that it does not
 * matter where cell walls fall. The fullest box of each tile is held against the shell around it,
 * which is two cells thick. A box is named by its lowest cell. */

enum { SHELL = 2, SURROUND = 2 + 2 * SHELL };

/* (x, y, z) from an index, where z is 0 on the disc. */
INLINE int3 unravel(uint index, uint side)
{
    return (int3)(index % side, index / side % side, index / (side * side));
}

/* The centre of a box, in the unit disc or ball. */
INLINE float3 box_centre(grid_t grid, int3 corner)
{
    float3 p = (convert_float3(corner) + 1 - grid.side * 0.5f) / grid.radius;
    return (float3)(p.xy, grid.ball ? p.z : 0);
}

/* The height of the point of the sphere that lands at the squared radius p2. */
INLINE float height_at(grid_t grid, float p2)
{
    float g = grid.grading, bend = 1 + g * g * p2;
    return (sqrt(fmax(bend - p2, 0.0f)) - g * p2) / bend;
}

/* The angles on the sphere that a cell spans at that height: across the radius, and along it. */
INLINE float2 cell_angles(grid_t grid, float height)
{
    float across = 1 + grid.grading * height;
    return (float2)(across, across * across / fmax(grid.grading + height, 0.2f)) / grid.radius;
}

/* Sums of 2 x 2 cells at the TILE x TILE corners from `cells` on, row by row. */
INLINE uint16 layer_boxes(global const uint *cells, uint side)
{
    uint4 pairs[TILE + 1];
#pragma unroll
    for (uint y = 0; y <= TILE; y++)
        pairs[y] = load_cells(4, cells + y * side) + load_cells(4, cells + y * side + 1);
    return (uint16)(pairs[0] + pairs[1], pairs[1] + pairs[2], pairs[2] + pairs[3],
                    pairs[3] + pairs[4]);
}

/* The fullest box of a tile, the first on a tie, as an offset from the tile's corner. */
INLINE int3 fullest_box(global const uint *tile, grid_t grid, uint *votes)
{
    uint16 below = layer_boxes(tile, grid.side), most = grid.ball ? 0 : below;
    uint16 layer = 0;
    for (uint z = 0; z < (grid.ball ? TILE : 0); z++) {
        uint16 above = layer_boxes(tile + (z + 1) * grid.side * grid.side, grid.side);
        uint16 boxes = below + above;
        layer = boxes > most ? (uint16)z : layer;
        most = max(most, boxes);
        below = above;
    }
    uint8 most8 = max(most.lo, most.hi);
    uint4 most4 = max(most8.lo, most8.hi);
    *votes = max(max(most4.x, most4.y), max(most4.z, most4.w));
    uint16 index = 16 * layer + (uint16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    index = most == *votes ? index : (uint16)UINT_MAX;
    uint8 index8 = min(index.lo, index.hi);
    uint4 index4 = min(index8.lo, index8.hi);
    return unravel(min(min(index4.x, index4.y), min(index4.z, index4.w)), TILE);
}

/* The votes in a box and its shell. */
INLINE float surround_votes(global const uint *box, grid_t grid)
{
    uint layer = grid.side * grid.side;
    global const uint *corner = box - SHELL * (1 + grid.side + (grid.ball ? layer : 0));
    float8 sum = 0;
    for (uint z = 0; z < (grid.ball ? SURROUND : 1); z++) {
        uint8 rows = 0;
#pragma unroll
        for (uint y = 0; y < SURROUND; y++)
            rows += load_cells(8, corner + z * layer + y * grid.side);
        sum += convert_float8(rows);
    }
    return sum.s0 + sum.s1 + sum.s2 + sum.s3 + sum.s4 + sum.s5;
}

INLINE int3 tile_corner(grid_t grid, uint tile)
{
    int3 corner = SHELL + TILE * unravel(tile, grid.tiles);
    return (int3)(corner.xy, grid.ball ? corner.z : 0);
}

INLINE uint tile_count(grid_t grid)
{
    return grid.tiles * grid.tiles * (grid.ball ? grid.tiles : 1);
}

#define NO_PEAK (-FLT_MAX)

/* 2 sqrt(count + ANSCOMBE) gives a Poisson count the deviation 1. */
#define ANSCOMBE 0.375f

/* Every point of the ball has the centre of a box within this radius. */
INLINE float rim_of(grid_t grid)
{
    return 1 + 1 / grid.radius;
}

/* What a circle leaves in a box that it crosses, at the squared radius p2. */
INLINE float votes_of_one_match(grid_t grid, float p2)
{
    float2 cell = cell_angles(grid, height_at(grid, p2));
    return grid.unit * grid.steps * (2 / M_PI_F) * 3 * cell.x * cell.y / (cell.x + 2 * cell.y);
}

/* The share of a box's surround that lies past the last votes. Taken for empty background, it would
 * make peaks all round the rim. The curve is within 0.05 of the truth however the box is turned. */
INLINE float share_past_edge(grid_t grid, float3 p)
{
    const float reach = 0.7f * SURROUND;
    float past = fmax(1 - (grid.edge - grid.radius * length(p)) / reach, 0.0f);
    return past * past / 2;
}

INLINE peak_t tile_peak(global const uint *cells, grid_t grid, uint tile)
{
    peak_t peak = {NO_PEAK, 0, 0};
    int3 corner = tile_corner(grid, tile), steps = (int3)(1, grid.side, grid.side * grid.side);
    float3 middle = box_centre(grid, corner) + 1.5f / grid.radius;
    float3 nearest = fmax(fabs(middle) - 1.5f / grid.radius, (float3)0);
    float rim = rim_of(grid);
    if (dot(nearest, nearest) > rim * rim)
        return peak;

    uint votes;
    int3 at = corner * steps;
    corner += fullest_box(cells + at.x + at.y + at.z, grid, &votes);
    at = corner * steps;
    peak.cell = at.x + at.y + at.z;
    float3 p = box_centre(grid, corner);
    if (votes == 0 || dot(p, p) > rim * rim)
        return peak;

    float one_match = votes_of_one_match(grid, dot(p, p));
    float shell_boxes = (grid.ball ? 27 : 9) * (1 - share_past_edge(grid, p)) - 1;
    float height = votes / one_match;
    peak.background =
        fmax(surround_votes(cells + peak.cell, grid) - votes, 0.0f) / (shell_boxes * one_match);

    peak.score = 2 * (sqrt(height + ANSCOMBE) - sqrt(peak.background + ANSCOMBE));
    return peak;
}

/* A peak may lie a cell off, and a polish wants room beyond that. */
#define SPREAD_IN_CELLS 1.5f

/* On the ball this is the peak's rotation. On the disc it is the half turn about its axis. */
INLINE candidate_t peak_seed(grid_t grid, peak_t peak)
{
    float3 p = box_centre(grid, unravel(peak.cell, grid.side));
    float height = height_at(grid, dot(p, p));
    float4 q = (float4)(p * (1 + grid.grading * height), height);
    float cell_angle = 2 * cell_angles(grid, height).y;
    return seed(grid.ball ? q : (float4)(q.xyw, 0), SPREAD_IN_CELLS * cell_angle,
                peak.score == NO_PEAK);
}

TEAM_KERNEL void find_peaks(global const uint *cells, grid_t grid, global peak_t *peaks)
{
    uint begin = team_number() * PEAK_BLOCK, end = min(begin + PEAK_BLOCK, tile_count(grid));
    for (uint tile = begin + member(); tile < end; tile += TEAM)
        peaks[tile] = tile_peak(cells, grid, tile);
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

/* Turns the `count` best peaks into seeds. One team. */
TEAM_KERNEL void pick_peaks(global peak_t *peaks, grid_t grid, global candidate_t *seeds,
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
            seeds[first + k] = peak_seed(grid, peak);
        background = fmax(background, peak.background);
        last_score = fmax(peak.score, 0.0f);
        team_sync();
    }
    if (member() == 0) {
        report->background = background;
        report->last_score = last_score;
    }
}
