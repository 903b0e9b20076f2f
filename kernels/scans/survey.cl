/* Counts the cells that a sample of a scan fills, at each of OCTAVES sizes. A cell is two bits of a
 * hash table: one for the first point in it, and one for the second. */

/* Returns the bits that it has newly set. A CPU's team has its table to itself. */
INLINE uint mark_cell(global uint *word, uint bit)
{
#if SHAPE_CPU
    uint held = *word, met = bit | (held & bit) << 1;
    *word = held | met;
    return met & ~held;
#else
    return atomic_or(word, bit) & bit ? bit << 1 & ~atomic_or(word, bit << 1) : bit;
#endif
}

/* Reads `count` of the `total` drawn points. `counts` has for each octave the cells that hold a
 * point, and those that hold two. */
TEAM_KERNEL void survey(global const float *drawn, uint stride, uint total, uint count,
                        global uint *tables, global uint *counts)
{
    uint octave = team_number() % OCTAVES, once = 0, twice = 0;
    global uint *table = tables + octave * SURVEY_WORDS;
    uint2 rows = part_of(count, team_number() / OCTAVES, team_count() / OCTAVES);
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP) {
        uintv number = min(row + as_uintv(LANE_NUMBERS), (uintv)(count - 1));
        /* One of each run, at random, so that no pattern of the sensor beats against the step. */
        number = as_uintv(to_intv(to_floatv(as_intv(number)) * ((float)total / count))) +
                 (scrambled(number) >> 16) * (total / count) / 65536;
        pointv p = column_rows_at(drawn, stride, min(number, (uintv)(total - 1)));
        intv real = lanes_below(row, rows.y) & (p.x < NOWHERE);
        cellv c = voxel_of(times(point_where(real, p), (float)(1 << octave)));
        uintv cell =
            scrambled(c.x * 0x9e3779b1 + c.y * 0x7feb352d + c.z * 0x846ca68b) >> (32 - SURVEY_BITS);
        uint words[LANES], bits[LANES];
        storev(cell / 16, words), storev(real ? (uintv)1 << 2 * (cell % 16) : (uintv)0, bits);
#pragma unroll
        for (uint lane = 0; lane < LANES; lane++) {
            uint met = mark_cell(table + words[lane], bits[lane]);
            once += popcount(met & 0x55555555), twice += popcount(met & 0xaaaaaaaa);
        }
    }
    atomic_add(counts + 2 * octave, once);
    atomic_add(counts + 2 * octave + 1, twice);
}
