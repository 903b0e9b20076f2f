/* Finds the points of a thinned cloud that are near some others, which are one in each lane. */

typedef struct {
    global float *columns;
    uint stride, count;
} cloud_t;

INLINE float3 cloud_point(cloud_t cloud, uint column, uint row)
{
    return pool_point((pool_t){cloud.columns, cloud.stride, 0}, column, row);
}

/* Lanes past the end hold anything. */
INLINE pointv cloud_rows(cloud_t cloud, uint column, uint row)
{
    global const float *p = cloud.columns + column * cloud.stride + row;
    return point(loadv(p), loadv(p + cloud.stride), loadv(p + 2 * cloud.stride));
}

/* Lanes past the end repeat the first. */
INLINE pointv whole_rows(cloud_t cloud, uint column, uint row)
{
    return either(lanes_below(row, cloud.count), cloud_rows(cloud, column, row),
                  every_lane(cloud_point(cloud, column, row)));
}

INLINE void store_rows(cloud_t cloud, uint column, uint row, pointv p)
{
    global float *to = cloud.columns + column * cloud.stride + row;
    storev(p.x, to);
    storev(p.y, to + cloud.stride);
    storev(p.z, to + 2 * cloud.stride);
}

/* Each member of a team takes boxes in turn. */
TEAM_KERNEL void box_voxels(global float *columns, uint stride, uint count)
{
    cloud_t cloud = {columns, stride, count};
    for (uint box = team_number() * TEAM + member(); box * BOX_POINTS < count;
         box += team_count() * TEAM) {
        float3 low = cloud_point(cloud, CLOUD_POINT, box * BOX_POINTS), high = low;
        for (uint row = box * BOX_POINTS; row < min(box * BOX_POINTS + BOX_POINTS, count); row++) {
            low = fmin(low, cloud_point(cloud, CLOUD_POINT, row));
            high = fmax(high, cloud_point(cloud, CLOUD_POINT, row));
        }
        float corners[6] = {low.x, low.y, low.z, high.x, high.y, high.z};
#pragma unroll
        for (uint k = 0; k < 6; k++)
            columns[(CLOUD_LOW + k) * stride + box] = corners[k];
    }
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

/* Goes through the points within a radius of the box that holds the lanes' own. */
typedef struct {
    float3 low, high;
    float squared_radius;
    uint next_box, boxes; /* a bit for each of the LANES boxes before the next that is near */
    uint next_row, end;   /* within one of those */
    uint rows;            /* and for each of the LANES rows before that */
} walk_t;

INLINE void begin_walk(pointv p, float radius, walk_t *walk)
{
    *walk =
        (walk_t){(float3)(least_lane(p.x), least_lane(p.y), least_lane(p.z)),
                 -(float3)(least_lane(-p.x), least_lane(-p.y), least_lane(-p.z)), radius * radius};
}

INLINE intv reaches(const walk_t *walk, pointv low, pointv high)
{
    pointv above = minus(low, every_lane(walk->high)), below = minus(every_lane(walk->low), high);
    return squared(point(positive(above.x) + positive(below.x),
                         positive(above.y) + positive(below.y),
                         positive(above.z) + positive(below.z))) <= walk->squared_radius;
}

/* False at the end. */
INLINE bool walk_on(walk_t *walk, cloud_t cloud, uint *row)
{
    uint boxes = (cloud.count + BOX_POINTS - 1) / BOX_POINTS;
    while (walk->rows == 0) {
        while (walk->next_row == walk->end && walk->boxes == 0) {
            if (walk->next_box >= boxes)
                return false;
            walk->boxes = lane_bits(lanes_below(walk->next_box, boxes) &
                                    reaches(walk, cloud_rows(cloud, CLOUD_LOW, walk->next_box),
                                            cloud_rows(cloud, CLOUD_HIGH, walk->next_box)));
            walk->next_box += LANES;
        }
        if (walk->next_row == walk->end) {
            walk->next_row = (walk->next_box - LANES + lowest_lane(walk->boxes)) * BOX_POINTS;
            walk->end = walk->next_row + BOX_POINTS;
            walk->boxes &= walk->boxes - 1;
        }
        pointv p = cloud_rows(cloud, CLOUD_POINT, walk->next_row);
        walk->rows = lane_bits(lanes_below(walk->next_row, cloud.count) & reaches(walk, p, p));
        walk->next_row += LANES;
    }
    *row = walk->next_row - LANES + lowest_lane(walk->rows);
    walk->rows &= walk->rows - 1;
    return true;
}
