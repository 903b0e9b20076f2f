/* The spatial index of a level: a hash table of bricks, each of which is 4 x 4 x 4 voxels. Every
 * pass that wants the points near some others walks through it. */

typedef struct {
    global const brick_t *bricks;
    global float *rows;
    extents_t size;
} level_t;

typedef struct {
    uintv x, y, z;
} cellv;

enum { BRICK_WORDS = sizeof(brick_t) / sizeof(uint) };

INLINE intv floor_lanes(floatv v)
{
    intv whole = to_intv(v);
    return v < to_floatv(whole) ? whole - 1 : whole;
}

/* The point must be within reach. */
INLINE cellv voxel_of(pointv p)
{
    cellv c = {as_uintv(floor_lanes(p.x) + VOXEL_BIAS), as_uintv(floor_lanes(p.y) + VOXEL_BIAS),
               as_uintv(floor_lanes(p.z) + VOXEL_BIAS)};
    return c;
}

INLINE cellv brick_of(cellv voxel)
{
    cellv c = {voxel.x / BRICK_EDGE, voxel.y / BRICK_EDGE, voxel.z / BRICK_EDGE};
    return c;
}

INLINE uintv bit_of(cellv voxel)
{
    return (voxel.x & 3) | (voxel.y & 3) << 2 | (voxel.z & 3) << 4;
}

INLINE intv is_in_range(pointv p)
{
    return squared(p) < (float)MAX_REACH * MAX_REACH;
}

/* Unique within a block of 1024^3 bricks, which holds most scans whole. Each block scrambles its
 * keys in a way of its own, so two bricks share one with a chance of 2^-31. */
INLINE uintv key_of(cellv brick)
{
    uintv block = (brick.x >> 10 | brick.y >> 10 << 10 | brick.z >> 10 << 20) * 0x9e3779b1;
    return (((brick.x & 1023) | (brick.y & 1023) << 10 | (brick.z & 1023) << 20) ^
            (block ^ block >> 15)) |
           0x80000000;
}

INLINE uintv home_of(uintv key, uint bits)
{
    return (key ^ key >> 15) * 0x9e3779b1 >> (32 - bits);
}

INLINE uintv gather_words(global const uint *words, uintv at)
{
    return as_uintv(gatherv((global const float *)words, at));
}

/* The slot of each wanted key, or ABSENT, in a table whose slots have `words` and begin with it. */
INLINE uintv find_slots(global const uint *table, uint words, uint bits, uintv key, intv wanted)
{
    uintv slot = home_of(key, bits), held = gather_words(table, slot * words);
    for (intv going = wanted & (held != key) & (held != 0); any_lane(going);
         going &= (held != key) & (held != 0)) {
        slot = going ? (slot + 1) & ((1u << bits) - 1) : slot;
        held = gather_words(table, slot * words);
    }
    return (wanted & (held == key)) ? slot : (uintv)ABSENT;
}

INLINE uintv find_bricks(global const brick_t *bricks, uint bits, cellv brick, intv wanted)
{
    return find_slots(&bricks->key, BRICK_WORDS, bits, key_of(brick), wanted);
}

/* Brick number `i` of the 27 about one, for each lane. */
INLINE cellv brick_about(global const uint *corner, uintv i)
{
    cellv c = {corner[0] + i % 3 - 1, corner[1] + i / 3 % 3 - 1, corner[2] + i / 9 - 1};
    return c;
}

INLINE float3 level_point(level_t level, uint row)
{
    global const float *p = level.rows + row;
    return (float3)(p[0], p[level.size.stride], p[2 * level.size.stride]);
}

INLINE global float *surfel_at(level_t level, uint row)
{
    return level.rows + 3 * level.size.stride + row * SURFEL_SIZE;
}

INLINE float3 level_normal(level_t level, uint row)
{
    global const float *n = surfel_at(level, row) + SURFEL_NORMAL;
    return (float3)(n[0], n[1], n[2]);
}

/* Four floats from each of these rows of surfels, as four vectors. */
INLINE void gather_fours(global const float *surfels, const uint *rows, floatv *v)
{
#if SHAPE_CPU
#define FOUR(lane) (*(global const float4 *)(surfels + rows[lane] * SURFEL_SIZE))
#if LANES == 16
#define FOURS(k) (float16)(FOUR(k), FOUR((k) + 4), FOUR((k) + 8), FOUR((k) + 12))
#define WITHIN_FOURS(u, w, a, b, c, d)                                                             \
    __builtin_shufflevector(u, w, a, b, (c) + 16, (d) + 16, (a) + 4, (b) + 4, (c) + 20, (d) + 20,  \
                            (a) + 8, (b) + 8, (c) + 24, (d) + 24, (a) + 12, (b) + 12, (c) + 28,    \
                            (d) + 28)
#else
#define FOURS(k) (float8)(FOUR(k), FOUR((k) + 4))
#define WITHIN_FOURS(u, w, a, b, c, d)                                                             \
    __builtin_shufflevector(u, w, a, b, (c) + 8, (d) + 8, (a) + 4, (b) + 4, (c) + 12, (d) + 12)
#endif
    floatv a = FOURS(0), b = FOURS(1), c = FOURS(2), d = FOURS(3);
    floatv ab_low = WITHIN_FOURS(a, b, 0, 1, 0, 1), ab_high = WITHIN_FOURS(a, b, 2, 3, 2, 3),
           cd_low = WITHIN_FOURS(c, d, 0, 1, 0, 1), cd_high = WITHIN_FOURS(c, d, 2, 3, 2, 3);
    v[0] = WITHIN_FOURS(ab_low, cd_low, 0, 2, 0, 2),
    v[1] = WITHIN_FOURS(ab_low, cd_low, 1, 3, 1, 3);
    v[2] = WITHIN_FOURS(ab_high, cd_high, 0, 2, 0, 2);
    v[3] = WITHIN_FOURS(ab_high, cd_high, 1, 3, 1, 3);
#else
    float4 four = *(global const float4 *)(surfels + rows[0] * SURFEL_SIZE);
    v[0] = four.x, v[1] = four.y, v[2] = four.z, v[3] = four.w;
#endif
}

typedef struct {
    pointv point, normal;
    floatv roughness;
} surfelv;

INLINE void gather_surfels(level_t level, uintv rows, surfelv *s)
{
    uint at[LANES];
    floatv v[SURFEL_SIZE];
    storev(rows, at);
    gather_fours(surfel_at(level, 0), at, v);
    gather_fours(surfel_at(level, 0) + 4, at, v + 4);
    s->point = point(v[SURFEL_POINT], v[SURFEL_POINT + 1], v[SURFEL_POINT + 2]);
    s->normal = point(v[SURFEL_NORMAL], v[SURFEL_NORMAL + 1], v[SURFEL_NORMAL + 2]);
    s->roughness = v[SURFEL_ROUGHNESS];
}
