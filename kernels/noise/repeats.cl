/* Readings of one place are one observation. A place is a small cell of (source, target) space that
 * holds several rows, and a good part of those in the large cell about it. That tells a pile of
 * readings from a path or a surface that is merely dense. */

/* Each table has 2^bits slots. */
INLINE uintv place_slot(const matchv *m, float cell, uint table, uint bits)
{
    float scale = CLUMP_CELL / (table == PLACES_ABOUT ? PLACE_SURROUNDINGS * cell : cell);
    uintv hash = mix_point(mix_point(0, grid_cell(times(m->source, scale), 0)),
                           grid_cell(times(m->target, scale), 0));
    return (table << bits) + hash_bits(hash, bits);
}

/* Of the sample's rows, into tables that are cleared. */
TEAM_KERNEL void count_places(global float *columns, uint stride, sampling_t sampling, float cell,
                              uint bits, global uint *tables)
{
    uint2 part = part_of(sampling.count, team_number(), team_count());
    pool_t sample = {columns, stride, part.y};
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        matchv m = pool_rows(sample, row);
        uint slots[2 * LANES], rows[LANES];
        storev(place_slot(&m, cell, PLACES_ROWS, bits), slots);
        storev(place_slot(&m, cell, PLACES_ABOUT, bits), slots + LANES);
        storev(sampled_rows(sampling, row), rows);
        for (uint lanes = lane_bits(m.weight > 0); lanes; lanes &= lanes - 1) {
            uint lane = lowest_lane(lanes);
            atomic_inc(tables + slots[lane]), atomic_inc(tables + slots[LANES + lane]);
            atomic_max(tables + (PLACES_FIRST << bits) + slots[lane], ~rows[lane]);
        }
    }
}

INLINE uintv table_at(global const uint *tables, uintv slot)
{
    return as_uintv(gatherv((global const float *)tables, slot));
}

/* Counts the sample's rows that are in a place, into the word after the tables. If the sample is a
 * run of the input and `length` is not 0, it also writes two columns of that length with the rows'
 * weights: for one reading of each place, and for the mean of them all. Each row that was counted
 * stands for `spread` rows. */
TEAM_KERNEL void weigh_places(global float *columns, uint stride, sampling_t sampling, float cell,
                              uint bits, global uint *tables, float spread, global float *weights,
                              uint length)
{
    uint2 part = part_of(sampling.count, team_number(), team_count());
    pool_t sample = {columns, stride, part.y};
    uint repeats = 0;
    for (uint row = part.x + member_row(); row < part.y; row += STEP) {
        matchv m = pool_rows(sample, row);
        uintv slot = place_slot(&m, cell, PLACES_ROWS, bits), rows = table_at(tables, slot);
        intv is_place =
                 (m.weight > 0) & (rows >= FEWEST_READINGS) &
                 (rows * PLACE_SHARE >= table_at(tables, place_slot(&m, cell, PLACES_ABOUT, bits))),
             is_first = ~table_at(tables + (PLACES_FIRST << bits), slot) ==
                        sampling.start + row + as_uintv(LANE_NUMBERS);
        repeats += popcount(lane_bits(is_place));
        if (length == 0)
            continue;
        storev(where((is_place == 0) | is_first, m.weight), weights + sampling.start + row);
        storev(is_place ? m.weight / (spread * to_floatv(as_intv(rows))) : m.weight,
               weights + length + sampling.start + row);
    }
    if (repeats)
        atomic_add(tables + (PLACES_TABLES << bits), repeats);
}
