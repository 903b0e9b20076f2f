/* Makes the pool: the rows of the sample that could be inliers of a model not yet found, in order.
 * Each team takes `part_rows`. If there are several, a launch that only tallies comes first. */
TEAM_KERNEL void screen(global float *sample_columns, global float *pool_columns, uint stride,
                        uint sample_count, uint part_rows, uint only_tally, kind_t kind,
                        float longest, global const candidate_t *found, uint found_count,
                        global float *tallies, global report_t *report)
{
    local team_t team;
    uint part = team_number(), begin = part * part_rows;
    pool_t sampled = {sample_columns, stride, min(sample_count, begin + part_rows)};
    uint before = only_tally ? 0 : part;
    pool_t pool = {pool_columns, stride, sum_of_parts(&team, tallies, TALLIES, before)};
    floatv parts[TALLIES] = {0};
    for (uint base = begin; base < sampled.count; base += STEP) {
        matchv m = pool_rows(sampled, base + member_row());
        floatv from = norm(m.source), to = norm(m.target);
        intv usable = m.weight > 0;
        floatv size = from > (kind.most_scale > 0 ? (floatv)FLT_MAX : to) ? from : to;
        intv resolved = size <= MAX_RESOLVED_LENGTH;
        intv trivial = kind.rigid ? (intv)0 : from + to <= 1;
        intv keep = usable & resolved & !trivial & !claimed(&m, found, found_count);
        if (!kind.rigid)
            keep &= fabs(from - to) <= 1;
        parts[TALLY_KEPT] += where(keep, 1);
        parts[TALLY_USABLE] += where(usable, 1);
        parts[TALLY_TRIVIAL] += where(usable & trivial, 1);
        parts[TALLY_UNRESOLVED] += where(usable & (size > longest), 1);
        floatv nearness = where(keep, 1 / (from + 1));
        parts[TALLY_NEARNESS] += nearness;
        add_point(parts + TALLY_HEADING, point_where(keep, m.source), nearness);
        team_keep(&team, &pool, &m, only_tally ? (intv)0 : keep);
    }

    bool reports = !only_tally && part + 1 == team_count();
    for (uint earlier = member(); reports && earlier < part; earlier += TEAM) {
#pragma unroll
        for (uint k = 0; k < TALLIES; k++)
            parts[k] += where(lanes_below(0, 1), tallies[earlier * TALLIES + k]);
    }
    float totals[TALLIES];
    team_sums(&team, parts, totals, TALLIES);
    if (member() == 0 && only_tally) {
#pragma unroll
        for (uint k = 0; k < TALLIES; k++)
            tallies[part * TALLIES + k] = totals[k];
    }
    if (member() == 0 && reports) {
        report->count = pool.count;
        report->usable = totals[TALLY_USABLE];
        report->trivial = totals[TALLY_TRIVIAL];
        report->unresolved = totals[TALLY_UNRESOLVED];
        report->length = pool.count ? pool.count / totals[TALLY_NEARNESS] : 0;
        report->focus = pool.count ? length(to_float3(totals + TALLY_HEADING)) / pool.count : 0;
    }
}
