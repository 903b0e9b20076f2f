/* Peaks of the disc or the ball. Votes are summed over boxes two cells wide, so that it does not
 * matter where cell walls fall. The fullest box of each tile is held against the shell around it,
 * which is two cells thick. A box is named by its lowest cell. */

enum { SHELL = 2, SURROUND = 2 + 2 * SHELL };

/* (x, y, z) from an index, where z is 0 on the disc. */
INLINE int3 unravel(uint index, uint side)
{
    return (int3)(index % side, index / side % side, index / (side * side));
}

INLINE uint cell_of(grid_t grid, int3 at)
{
    return (at.z * grid.side + at.y) * grid.side + at.x;
}

/* Where a box's centre lies in the unit disc or ball, along one axis. */
INLINE floatv box_centre(grid_t grid, floatv corner)
{
    return (corner + 1 - grid.side * 0.5f) / grid.radius;
}

/* The height of the point of the sphere that lands at the squared radius p2. */
INLINE floatv height_at(grid_t grid, floatv p2)
{
    float g = grid.grading;
    floatv bend = 1 + g * g * p2;
    return (sqrt(positive(bend - p2)) - g * p2) / bend;
}

/* The angles on the sphere that a cell spans at that height: across the radius, and along it. */
INLINE floatv angle_across(grid_t grid, floatv height)
{
    return (1 + grid.grading * height) / grid.radius;
}

INLINE floatv angle_along(grid_t grid, floatv height)
{
    floatv across = 1 + grid.grading * height, slant = grid.grading + height;
    return across * across / (slant > 0.2f ? slant : (floatv)0.2f) / grid.radius;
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
INLINE floatv votes_of_one_match(grid_t grid, floatv p2)
{
    floatv height = height_at(grid, p2), across = angle_across(grid, height),
           along = angle_along(grid, height);
    return grid.unit * grid.steps * (2 / M_PI_F) * 3 * across * along / (across + 2 * along);
}

/* The share of a box's surround that lies past the last votes. Taken for empty background, it would
 * make peaks all round the rim. The curve is within 0.05 of the truth however the box is turned. */
INLINE floatv share_past_edge(grid_t grid, floatv p2)
{
    const float reach = 0.7f * SURROUND;
    floatv past = positive(1 - (grid.edge - grid.radius * sqrt(p2)) / reach);
    return past * past / 2;
}

/* Has a tile any box with its centre within the rim? */
INLINE bool is_in_reach(grid_t grid, int3 corner)
{
    float3 middle = convert_float3(corner) + 2.5f - grid.side * 0.5f;
    float3 nearest = fmax(fabs((float3)(middle.xy, grid.ball ? middle.z : 0)) - 1.5f, (float3)0);
    float rim = rim_of(grid) * grid.radius;
    return dot(nearest, nearest) <= rim * rim;
}

/* The fullest boxes of as many tiles as there are lanes. */
typedef struct {
    uint count, tiles[LANES], cells[LANES], votes[LANES];
    int corners[3][LANES];
} boxes_t;

/* The cells of a grid from its cell `first` on. */
typedef struct {
    global const uint *cells;
    uint first;
} slab_t;

INLINE void add_box(slab_t slab, grid_t grid, uint tile, int3 corner, boxes_t *boxes)
{
    uint lane = boxes->count++;
    corner +=
        fullest_box(slab.cells + (cell_of(grid, corner) - slab.first), grid, boxes->votes + lane);
    boxes->tiles[lane] = tile;
    boxes->cells[lane] = cell_of(grid, corner);
    boxes->corners[0][lane] = corner.x, boxes->corners[1][lane] = corner.y,
    boxes->corners[2][lane] = corner.z;
}

INLINE pointv centre_of(grid_t grid, intv x, intv y, intv z)
{
    return point(box_centre(grid, to_floatv(x)), box_centre(grid, to_floatv(y)),
                 grid.ball ? box_centre(grid, to_floatv(z)) : (floatv)0);
}

/* Writes the boxes' peaks, and leaves no box. */
INLINE void score_boxes(slab_t slab, grid_t grid, boxes_t *boxes, global peak_t *peaks)
{
    float shells[LANES] = {0}, fullest[LANES] = {0};
    for (uint lane = 0; lane < boxes->count; lane++) {
        fullest[lane] = boxes->votes[lane];
        shells[lane] =
            surround_votes(slab.cells + (boxes->cells[lane] - slab.first), grid) - fullest[lane];
    }
    floatv votes = loadv(fullest),
           p2 = squared(centre_of(grid, loadv(boxes->corners[0]), loadv(boxes->corners[1]),
                                  loadv(boxes->corners[2])));
    floatv one_match = votes_of_one_match(grid, p2),
           shell_boxes = (grid.ball ? 27.0f : 9.0f) * (1 - share_past_edge(grid, p2)) - 1,
           background = positive(loadv(shells)) / (shell_boxes * one_match),
           score = 2 * (sqrt(votes / one_match + ANSCOMBE) - sqrt(background + ANSCOMBE));
    intv is_peak = (votes > 0) & (p2 <= rim_of(grid) * rim_of(grid));
    float scores[LANES], backgrounds[LANES];
    storev(is_peak ? score : (floatv)NO_PEAK, scores);
    storev(where(is_peak, background), backgrounds);
    for (uint lane = 0; lane < boxes->count; lane++)
        peaks[boxes->tiles[lane]] = (peak_t){scores[lane], backgrounds[lane], boxes->cells[lane]};
    boxes->count = 0;
}

INLINE void search_tiles(slab_t slab, grid_t grid, uint begin, uint count, global peak_t *peaks)
{
    uint end = min(begin + count, tile_count(grid));
    boxes_t boxes = {0};
    for (uint tile = begin + member(); tile < end; tile += TEAM) {
        int3 corner = tile_corner(grid, tile);
        if (is_in_reach(grid, corner))
            add_box(slab, grid, tile, corner, &boxes);
        else
            peaks[tile] = (peak_t){NO_PEAK, 0, 0};
        if (boxes.count == LANES || tile + TEAM >= end)
            score_boxes(slab, grid, &boxes, peaks);
    }
}

/* The sum of a CPU's copies in bricks would not fit in a core's cache, so it is never made whole. A
 * team adds up one slab at a time, in its own part of the room for a plain grid, and searches that.
 */
TEAM_KERNEL void find_peaks(global uint *cells, grid_t grid, uint copies, global uint *counter,
                            global peak_t *peaks)
{
    if (!SHAPE_CPU || grid.bricks == 0) {
        search_tiles((slab_t){cells, 0}, grid, team_number() * PEAK_BLOCK, PEAK_BLOCK, peaks);
        return;
    }
#if SHAPE_CPU
    global uint *own = cells + (size_t)team_number() * (grid.copies_at / team_count());
    uint slabs = (grid.tiles + SLAB_TILES - 1) / SLAB_TILES,
         tiles = SLAB_TILES * grid.tiles * grid.tiles;
    for (uint job; (job = take_job(counter, slabs, team_count())) < slabs;) {
        uint layer = job * SLAB_TILES * TILE;
        merge_layers(cells, grid, copies, layer, min(layer + SLAB_LAYERS, grid.side), own);
        search_tiles((slab_t){own, layer * grid.side * grid.side}, grid, job * tiles, tiles, peaks);
    }
#endif
}
