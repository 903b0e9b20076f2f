/* Anchors of a rotation: the origin is fixed, and the anchor gives the axis. */

enum { POLISHED_WHOLE = 192 }; /* rows that are not worth thinning for a polish */

/* The rows that could be inliers beside a rotation's anchor, for a polish that reads no others. */
INLINE void keep_companions(local team_t *team, pool_t rows, hinge_t h, pool_t *near)
{
    h.tolerance = TINY_TOLERANCE * TINY_TOLERANCE;
    uint base = 0;
    near->count = 0;
    do {
        matchv m = rough_rows(rows, base + member_row());
        team_keep(team, near, &m, (m.weight > 0) & keeps_distance(&h, (kind_t){0}, &m));
        base += STEP;
    } while (base < rows.count && near->count < SURVIVORS);
    team_sync();
}

INLINE void try_rotation(local team_t *team, const run_t *run, bool wanted, candidate_t *c)
{
    hinge_t h = new_hinge(run);
    bool aimed = wanted && aim_at(&h, run->kind, run->pool, run->row);
    spun_t best = {.exists = false};
    if (!skips(aimed))
        try_hinge(team, run->kind, pool_if(aimed, run->rows), h, least_mass(run), &best);
    bool spun = best.exists && best.window.mass >= least_mass(run);
    if (skips(spun))
        return;
    *c = spun ? spun_pose(&best.hinge, run->kind, best.window)
              : rough_rotation((float4)(0, 0, 0, 1), 0, true);
    pool_t rows = pool_if(spun, run->rows), companions = run->near;
    bool thins = rows.count > POLISHED_WHOLE;
    if (!skips(thins))
        keep_companions(team, pool_if(thins, rows), thins ? best.hinge : h, &companions);
    finish_pose(team, run->kind, thins ? companions : rows, rows, 1, c);
}

/* Each team takes a run of the plan's anchors, and writes a candidate for each. Even a near miss of
 * the leader would only find that again. */
TEAM_KERNEL void anchor_rotation(global float *columns, uint stride, global const report_t *report,
                                 kind_t kind, anchoring_t plan, global const candidate_t *leader,
                                 global uint *gain, global float *scratch,
                                 global candidate_t *candidates)
{
    local team_t team;
    run_t run;
    kind = (kind_t){.mirrors = kind.mirrors};
    begin_run(&team, team_number(), (pool_t){columns, stride, 0}, report, kind, plan, leader,
              scratch, &run);
    candidate_t c;
    do {
        bool wanted = is_worth_trying(&run, SCORE_RADIUS);
        c.score = -1;
        if (!skips(wanted))
            try_rotation(&team, &run, wanted, &c);
    } while (end_anchor(&run, &c, gain, candidates));
}
