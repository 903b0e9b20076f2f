/* Finds the points of a level that are near some others, which are one in each lane. */

/* The rows from one on that a member takes together: those of one brick, which have nearly the same
 * neighbours. Lanes past them repeat the first. */
typedef struct {
    pointv points;
    uintv rows;
    uint lanes; /* a bit for each row */
} bunch_t;

INLINE void take_bunch(level_t level, uint row, uint end, bunch_t *bunch)
{
    pointv first = every_lane(level_point(level, row)),
           p = either(lanes_below(row, end), column_rows(level.rows, level.size.stride, row),
                      first);
#if SHAPE_CPU
    cellv a = brick_of(voxel_of(p)), b = brick_of(voxel_of(first));
    uint alike = lane_bits(lanes_below(row, end) & (a.x == b.x) & (a.y == b.y) & (a.z == b.z));
    bunch->lanes = alike & ~(alike + 1);
#else
    bunch->lanes = 1;
#endif
    intv taken = lanes_below(0, popcount(bunch->lanes));
    bunch->points = either(taken, p, first);
    bunch->rows = row + as_uintv(taken & LANE_NUMBERS);
}

/* To the member's next bunch. */
INLINE uint bunch_step(const bunch_t *bunch)
{
    return SHAPE_CPU ? popcount(bunch->lanes) : TEAM;
}

INLINE float least_lane(floatv v)
{
#if SHAPE_CPU
#pragma unroll
    for (int distance = 1; distance < LANES; distance *= 2) {
        floatv other = swapped(v, distance);
        v = other < v ? other : v;
    }
#endif
    return first_lane(v);
}

/* Goes through the points within a radius of a box. */
typedef struct {
    float3 low, high;
    float squared_radius;
    float3 origin, edges; /* of the bricks that the box may reach, in bricks */
    uint next_brick, brick_count;
    uint bricks, slots[LANES]; /* a bit for each of the LANES bricks before the next that is near */
    uint next_row, end;        /* within one of those */
    uint rows;                 /* and for each of the LANES rows before that */
} walk_t;

INLINE float3 brick_under(float3 p)
{
    p *= 1.0f / BRICK_EDGE;
    float3 whole = convert_float3(convert_int3(p));
    return p < whole ? whole - 1 : whole;
}

/* The box must be within reach. */
INLINE void begin_box_walk(float3 low, float3 high, float radius, walk_t *walk)
{
    walk->low = low, walk->high = high, walk->squared_radius = radius * radius;
    walk->origin = brick_under(low - radius);
    walk->edges = brick_under(high + radius) - walk->origin + 1;
    walk->brick_count = (uint)(walk->edges.x * walk->edges.y * walk->edges.z);
    walk->next_brick = walk->bricks = walk->next_row = walk->end = walk->rows = 0;
}

INLINE void begin_walk(pointv p, float radius, walk_t *walk)
{
    begin_box_walk((float3)(least_lane(p.x), least_lane(p.y), least_lane(p.z)),
                   -(float3)(least_lane(-p.x), least_lane(-p.y), least_lane(-p.z)), radius, walk);
}

INLINE intv reaches(const walk_t *walk, pointv low, pointv high)
{
    pointv above = minus(low, every_lane(walk->high)), below = minus(every_lane(walk->low), high);
    return squared(point(positive(above.x) + positive(below.x),
                         positive(above.y) + positive(below.y),
                         positive(above.z) + positive(below.z))) <= walk->squared_radius;
}

INLINE void look_up_bricks(walk_t *walk, level_t level)
{
    floatv i = to_floatv((int)walk->next_brick + LANE_NUMBERS),
           line = to_floatv(to_intv((i + 0.5f) * (1 / walk->edges.x))),
           z = to_floatv(to_intv((line + 0.5f) * (1 / walk->edges.y)));
    pointv low = times(plus(point(i - line * walk->edges.x, line - z * walk->edges.y, z),
                            every_lane(walk->origin)),
                       BRICK_EDGE);
    intv near = lanes_below(walk->next_brick, walk->brick_count) &
                reaches(walk, low, plus(low, every_lane(BRICK_EDGE)));
    uintv slots = find_bricks(level.bricks, level.size.bits, brick_of(voxel_of(low)), near);
    storev(slots, walk->slots);
    walk->bricks = lane_bits(slots != ABSENT);
    walk->next_brick += LANES;
}

/* False at the end. */
INLINE bool walk_on(walk_t *walk, level_t level, uint *row)
{
    while (walk->rows == 0) {
        while (walk->next_row >= walk->end) {
            while (walk->bricks == 0) {
                if (walk->next_brick >= walk->brick_count)
                    return false;
                look_up_bricks(walk, level);
            }
            global const brick_t *brick = level.bricks + walk->slots[lowest_lane(walk->bricks)];
            walk->next_row = brick->first, walk->end = brick->first + brick->count;
            walk->bricks &= walk->bricks - 1;
        }
        pointv p = column_rows(level.rows, level.size.stride, walk->next_row);
        walk->rows = lane_bits(lanes_below(walk->next_row, walk->end) & reaches(walk, p, p));
        walk->next_row += LANES;
    }
    *row = walk->next_row - LANES + lowest_lane(walk->rows);
    walk->rows &= walk->rows - 1;
    return true;
}
