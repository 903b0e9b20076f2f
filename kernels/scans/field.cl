/* The field of a level: for each voxel within FIELD_RADIUS of its surfaces, the nearest point that
 * has a normal. It keeps the index's answers, for ICP of many poses. Its bricks are reached through
 * a table of doors, each a key and a number. Their order may differ from run to run, and no look-up
 * shows it. */

/* Opens a door to each of the 27 bricks about each brick of the level, and lists their corners. */
TEAM_KERNEL void open_field(global const brick_t *bricks, extents_t size, global uint *doors,
                            global uint *corners, global uint *tally)
{
    uint2 slots = part_of(1u << size.bits, team_number(), team_count());
    for (uint slot = slots.x + member(); slot < slots.y; slot += TEAM) {
        for (uint i = 0; i < 27 && bricks[slot].count > 0; i += LANES) {
            cellv c = brick_about(bricks[slot].corner, i + as_uintv(LANE_NUMBERS));
            uint keys[LANES], homes[LANES], corner[3 * LANES];
            storev(key_of(c), keys), storev(home_of(key_of(c), size.door_bits), homes);
            storev(c.x, corner), storev(c.y, corner + LANES), storev(c.z, corner + 2 * LANES);
            for (uint lane = 0; lane < min((uint)LANES, 27 - i); lane++) {
                uint door = homes[lane] - 1, held;
                do {
                    door = (door + 1) & ((1u << size.door_bits) - 1);
                    held = peek(doors + 2 * door);
                    held = held ? held : atomic_cmpxchg(doors + 2 * door, 0u, keys[lane]);
                } while (held != 0 && held != keys[lane]);
                if (held != 0)
                    continue;
                uint number = doors[2 * door + 1] = atomic_inc(tally + THIN_FIELD);
                for (uint k = 0; k < 3; k++)
                    corners[3 * number + k] = corner[k * LANES + lane];
            }
        }
    }
}

/* A CPU's member takes the voxels of a brick together, and a GPU's takes one. */
enum { FIELD_VOXELS = SHAPE_CPU ? BRICK_VOXELS : 1, FIELD_STEPS = FIELD_VOXELS / LANES };

INLINE void fill_voxels(level_t level, global const uint *corner, uint first, global uint *out)
{
    float3 low = convert_float3((int3)(corner[0], corner[1], corner[2]) * BRICK_EDGE - VOXEL_BIAS) +
                 0.5f + convert_float3((int3)(first & 3, first >> 2 & 3, first >> 4));
    floatv least[FIELD_STEPS];
    uintv nearest[FIELD_STEPS];
    for (uint i = 0; i < FIELD_STEPS; i++)
        least[i] = FIELD_RADIUS * FIELD_RADIUS, nearest[i] = ABSENT;
    walk_t walk;
    uint other;
    for (begin_box_walk(low, low + (SHAPE_CPU ? BRICK_EDGE - 1 : 0), FIELD_RADIUS, &walk);
         walk_on(&walk, level, &other);) {
        float3 p = level_point(level, other) - low, n = level_normal(level, other);
        p.z = dot(n, n) > 0 ? p.z : 4 * FIELD_RADIUS;
        for (uint i = 0; i < FIELD_STEPS; i++) {
            intv bit = (int)i * LANES + LANE_NUMBERS;
            floatv x = to_floatv(bit & 3) - p.x, y = to_floatv(bit >> 2 & 3) - p.y,
                   z = to_floatv(bit >> 4) - p.z, gap2 = z * z + (x * x + y * y);
            nearest[i] = gap2 < least[i] ? (uintv)other : nearest[i];
            least[i] = gap2 < least[i] ? gap2 : least[i];
        }
    }
    for (uint i = 0; i < FIELD_STEPS; i++)
        storev(nearest[i], out + i * LANES);
}

TEAM_KERNEL void fill_field(global const brick_t *bricks, global float *rows, extents_t size,
                            global const uint *corners, uint count, global uint *field)
{
    for (uint at = (team_number() * TEAM + member()) * FIELD_VOXELS; at < count * BRICK_VOXELS;
         at += team_count() * TEAM * FIELD_VOXELS)
        fill_voxels((level_t){bricks, rows, size}, corners + at / BRICK_VOXELS * 3,
                    SHAPE_CPU ? 0 : at % BRICK_VOXELS, field + at);
}

/* The row that the field holds for each point, or ABSENT. */
INLINE uintv read_field(global const uint *doors, uint bits, global const uint *field, pointv p,
                        intv wanted)
{
    wanted &= is_in_range(p);
    cellv voxel = voxel_of(point_where(wanted, p));
    uintv door = find_slots(doors, 2, bits, key_of(brick_of(voxel)), wanted);
    intv found = door != ABSENT;
    if (!any_lane(found))
        return ABSENT;
    uintv number = gather_words(doors + 1, found ? 2 * door : 0);
    return found ? gather_words(field, found ? number * BRICK_VOXELS + bit_of(voxel) : 0) : door;
}
