/* Makes the pool: the rows of the sample that could be inliers of a model not yet found.
 * One team does it all, which keeps the rows in order. */
TEAM_KERNEL void screen(global float *sample_columns, global float *pool_columns, uint stride,
                        uint sample_count, uint rigid, global const candidate_t *found,
                        uint found_count, global uint *list, global report_t *report)
{
    enum { USABLE, TRIVIAL, UNRESOLVED, NEARNESS, HEADING, SUMS = HEADING + 3 };
    local team_t team;
    pool_t sampled = {sample_columns, stride, sample_count};
    list_t kept = {list};
    floatv parts[SUMS] = {0};
    for (uint base = 0; base < sample_count; base += STEP) {
        uint row = base + member_row();
        matchv m = pool_rows(sampled, min(row, sample_count - 1));
        floatv from = norm(m.source), to = norm(m.target);
        intv usable = lanes_below(row, sample_count) & (m.weight > 0);
        intv resolved = (from <= MAX_RESOLVED_LENGTH) & (to <= MAX_RESOLVED_LENGTH);
        intv trivial = rigid ? (intv)0 : from + to <= 1;
        intv keep = usable & resolved & !trivial & !claimed(&m, found, found_count);
        if (!rigid)
            keep &= fabs(from - to) <= 1;
        parts[USABLE] += where(usable, 1);
        parts[TRIVIAL] += where(usable & trivial, 1);
        parts[UNRESOLVED] += where(usable & !resolved, 1);
        floatv nearness = where(keep, 1 / (from + 1));
        parts[NEARNESS] += nearness;
        add_point(parts + HEADING, point_where(keep, m.source), nearness);
        team_append(&team, &kept, keep, row);
    }
    pool_t pool = copy_rows(sampled, &kept, pool_columns, stride);

    float totals[SUMS];
    team_sums(&team, parts, totals, SUMS);
    if (member() == 0) {
        report->count = pool.count;
        report->usable = totals[USABLE];
        report->trivial = totals[TRIVIAL];
        report->unresolved = totals[UNRESOLVED];
        report->length = pool.count ? pool.count / totals[NEARNESS] : 0;
        report->focus = pool.count ? length(to_float3(totals + HEADING)) / pool.count : 0;
    }
}
