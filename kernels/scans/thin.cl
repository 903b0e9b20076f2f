/* Thins a scan to the mean of the points in each voxel, through a hash table. */

/* Bit k of the lowest ten moves to bit 3 k. */
INLINE uintv spread_bits(uintv v)
{
    v &= 0x3ff;
    v = (v | v << 16) & 0x030000ff;
    v = (v | v << 8) & 0x0300f00f;
    v = (v | v << 4) & 0x030c30c3;
    return (v | v << 2) & 0x09249249;
}

/* Morton's code within a block of 1024^3 voxels, so that keys which are close are voxels which are
 * close. Each block scrambles its codes in a way of its own. */
INLINE uintv key_of(const uintv *cell)
{
    uintv block =
        (cell[0] >> 10) * 0x9e3779b1 + (cell[1] >> 10) * 0x85ebca6b + (cell[2] >> 10) * 0xc2b2ae35;
    return ((spread_bits(cell[0]) | spread_bits(cell[1]) << 1 | spread_bits(cell[2]) << 2) ^
            (block & 0x7fffffc0)) |
           0x80000000;
}

typedef struct {
    global voxel_t *slots;
    uint bits, part_bits; /* there are 2^bits slots, and a probe stays within its part of them */
    global uint *keys, *places, *tally; /* the first two list the slots that are in use */
} table_t;

/* A CPU's team has a part of the table to itself. */
INLINE uint claim(global uint *slot_key, uint key)
{
#if SHAPE_CPU
    uint held = *slot_key;
    if (held == 0)
        *slot_key = key;
    return held;
#else
    return atomic_cmpxchg(slot_key, 0u, key);
#endif
}

INLINE void add_to_word(global uint *word, uint amount)
{
    if (SHAPE_CPU)
        *word += amount;
    else
        atomic_add(word, amount);
}

INLINE void add_to_voxel(const table_t *table, uint key, uint place, const uint *cell,
                         const uint *offsets)
{
    uint within = (1u << (table->bits - table->part_bits)) - 1,
         held = claim(&table->slots[place].key, key);
    for (uint probe = 1; held != 0 && held != key && probe < MAX_PROBES; probe++) {
        place = (place & ~within) | ((place + 1) & within);
        held = claim(&table->slots[place].key, key);
    }
    if (held != 0 && held != key) {
        atomic_inc(table->tally + THIN_LOST);
        return;
    }
    global voxel_t *voxel = table->slots + place;
    if (held == 0) {
        uint entry = atomic_inc(table->tally + THIN_VOXELS);
        table->keys[entry] = key, table->places[entry] = place;
    }
    add_to_word(&voxel->count, 1);
#pragma unroll
    for (uint k = 0; k < 3; k++) {
        add_to_word(voxel->offsets + k, offsets[k * LANES]);
        if (!SHAPE_CPU) /* should two voxels share a key, the same one wins every time */
            atomic_max(voxel->cell + k, cell[k * LANES]);
        else if (held == 0)
            voxel->cell[k] = cell[k * LANES];
    }
}

INLINE void add_to_table(const table_t *table, pointv p, intv wanted, uint part)
{
    floatv v[3] = {p.x, p.y, p.z};
    uintv cell[3];
    uint cells[3 * LANES], offsets[3 * LANES], keys[LANES], places[LANES];
#pragma unroll
    for (uint k = 0; k < 3; k++) {
        floatv steps = where(wanted, v[k]) * OFFSET_STEPS;
        intv whole = to_intv(steps);
        uintv fixed =
            as_uintv(steps < to_floatv(whole) ? whole - 1 : whole) + CELL_BIAS * OFFSET_STEPS;
        cell[k] = fixed / OFFSET_STEPS;
        storev(cell[k], cells + k * LANES);
        storev(fixed % OFFSET_STEPS, offsets + k * LANES);
    }
    uintv key = key_of(cell), place = (key ^ key >> 15) * 0x9e3779b1 >> (32 - table->bits);
    storev(key, keys);
    storev(place, places);
    if (SHAPE_CPU)
        wanted &= place >> (table->bits - table->part_bits) == part;
    for (uint bits = lane_bits(wanted); bits; bits &= bits - 1) {
        uint lane = lowest_lane(bits);
        add_to_voxel(table, keys[lane], places[lane], cells + lane, offsets + lane);
    }
}

/* On a CPU each team reads all rows for its part of the table, and on a GPU a part of the rows for
 * all of it. Points beyond `reach` are left out. */
TEAM_KERNEL void thin(global const char *points, span_t span, frame_t frame, float reach, uint bits,
                      uint part_bits, global voxel_t *slots, global uint *list, global uint *tally)
{
    local team_t team;
    table_t table = {slots, bits, part_bits, list, list + (1u << bits), tally};
    uint2 rows =
        SHAPE_CPU ? (uint2)(0, span.count) : part_of(span.count, team_number(), team_count());
    floatv finite = 0;
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP) {
        matchv m = {run_of_points(points, span.source, &frame.source, false, row, span.count)};
        intv real = lanes_below(row, rows.y) & is_finite(&m);
        pointv p = into_frame(m.source, &frame.source, &frame);
        finite += where(real, 1);
        add_to_table(&table, p, real & (squared(p) <= reach * reach), team_number());
    }
    uint count = (uint)team_sum(&team, finite);
    bool counts = SHAPE_CPU ? team_number() == 0 : true;
    if (member() == 0 && counts)
        atomic_add(tally + THIN_FINITE, count);
}

INLINE void put_mean(global const voxel_t *voxel, global float *point, uint stride)
{
    for (uint k = 0; k < 3; k++)
        point[k * stride] = (float)((int)voxel->cell[k] - CELL_BIAS) +
                            ((float)voxel->offsets[k] / (float)voxel->count + 0.5f) / OFFSET_STEPS;
}

#if SHAPE_CPU
/* One pass of a radix sort of keys, whose places are `apart` further on. */
INLINE void sort_by_byte(global const uint *from, global uint *to, uint apart, uint count,
                         uint shift)
{
    uint starts[257] = {0};
    for (uint row = 0; row < count; row++)
        starts[(from[row] >> shift & 255) + 1]++;
    for (uint byte = 1; byte < 256; byte++)
        starts[byte] += starts[byte - 1];
    for (uint row = 0; row < count; row++) {
        uint at = starts[from[row] >> shift & 255]++;
        to[at] = from[row], to[apart + at] = from[apart + row];
    }
}
#endif

/* Puts each voxel's mean in the place that its key has among all keys. A CPU has one team, which
 * sorts in as much room again after the list. On a GPU each member counts the keys below its own.
 */
TEAM_KERNEL void sort_voxels(global const voxel_t *slots, global uint *list, uint bits,
                             global float *columns, uint stride, uint count)
{
    uint apart = 1u << bits;
#if SHAPE_CPU
    for (uint shift = 0; shift < 32; shift += 16) {
        sort_by_byte(list, list + 2 * apart, apart, count, shift);
        sort_by_byte(list + 2 * apart, list, apart, count, shift + 8);
    }
    for (uint row = 0; row < count; row++)
        put_mean(slots + list[apart + row], columns + row, stride);
#else
    uint row = team_number() * TEAM + member(), before = 0;
    if (row >= count)
        return;
    for (uint other = 0; other < count; other++)
        before += list[other] < list[row];
    put_mean(slots + list[apart + row], columns + before, stride);
#endif
}
