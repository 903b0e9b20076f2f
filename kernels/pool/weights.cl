/* Checks the caller's weights and adds them up, one block of rows for each team. None may be
 * below `least`. */
TEAM_KERNEL void survey_weights(global const float *weights, span_t span, uint block_rows,
                                float least, global weight_survey_t *surveys, uint first_block)
{
    local team_t team;
    uint begin = team_number() * block_rows, end = min(begin + block_rows, span.count);
    uint first_bad = UINT_MAX;
    floatv parts[2] = {0};
    for (uint row = begin + member_row(); row < end; row += STEP) {
        float lanes[LANES];
        for (uint lane = 0; lane < LANES; lane++) {
            lanes[lane] = row + lane < end ? weights[span.weight_offset + row + lane] : 0;
            if (row + lane < end && !(lanes[lane] >= least && lanes[lane] <= FLT_MAX))
                first_bad = min(first_bad, span.first + row + lane);
        }
        floatv w = loadv(lanes);
        parts[0] += w;
        parts[1] += where(w > 0, 1);
    }
    float totals[2];
    team_sums(&team, parts, totals, 2);
    weight_survey_t survey = {totals[0], totals[1], team_best(&team, 0, first_bad)};
    if (member() == 0)
        surveys[first_block + team_number()] = survey;
}
