/* Anchors of a similarity: as of a rigid motion, with the survivors chosen by a vote for the scale.
 */

/* A bin of that vote is 1 % wide, or more where the targets span few bounds. */
INLINE uint choose_scale_shift(local team_t *team, pool_t rows)
{
    pool_t some = pool_prefix(rows, GLANCE);
    floatv gaps = 0;
    for (uint row = member_row(); row < some.count; row += STEP) {
        matchv m = pool_rows(some, row);
        gaps += where(m.weight > 0,
                      norm(minus(m.target, every_lane(pool_point(some, COLUMN_TARGET, 0)))));
    }
    float gap = team_sum(team, gaps) / max(some.count, 1u);
    return 18 + (gap < 50) + (gap < 25);
}

/* The high bits of a float are a logarithm of sorts. The bins wrap, so that any scale has one. */
INLINE uintv scale_bin(uint shift, floatv from2, floatv to2)
{
    return (as_uintv(to2 / (from2 + FLT_MIN)) >> shift) % TEAM_BINS;
}

INLINE window_t vote_for_scale(local team_t *team, uint shift, pool_t rows, const hinge_t *h)
{
    clear_bins(team, TEAM_BINS);
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        floatv to2 = squared(minus(m.target, every_lane(h->image)));
        team_vote(team, (m.weight > 0) & (to2 > MIN_LEVER * MIN_LEVER),
                  scale_bin(shift, squared(minus(m.source, every_lane(h->pivot))), to2),
                  bin_votes(&m));
    }
    return fullest_window(team, 0, TEAM_BINS, true);
}

/* Keeps the rows in the fullest window or a bin beside it, and those at the anchor's own place. */
INLINE void keep_by_scale(local team_t *team, const run_t *run, uint shift, pool_t rows,
                          const hinge_t *h, survivors_t *s)
{
    window_t window = {0, 0};
    if (!skips(!run->is_tiny))
        window = vote_for_scale(team, shift, rows, h);
    rows = pool_if(run->is_tiny || window.mass >= run->least, rows);
    floatv mass = 0;
    uint base = 0;
    do {
        matchv m = rough_rows(rows, base + member_row());
        floatv from2 = squared(minus(m.source, every_lane(h->pivot))),
               to2 = squared(minus(m.target, every_lane(h->image)));
        intv keep = m.weight > 0;
        if (!run->is_tiny)
            keep &= ((scale_bin(shift, from2, to2) + 1 - window.bin) % TEAM_BINS < 4) |
                    (to2 <= MIN_LEVER * MIN_LEVER);
        mass += where(keep, influence(&m));
        team_keep(team, &s->rows, &m, keep);
        base += STEP;
    } while (base < rows.count && s->rows.count < SURVIVORS);
    count_survivors(team, mass, base, rows, s);
}

INLINE void try_similarity(local team_t *team, const run_t *run, uint shift, bool wanted,
                           candidate_t *c)
{
    hinge_t h = hinge_at_anchor(run, wanted);
    survivors_t survivors = {run->near};
    keep_by_scale(team, run, shift, pool_if(wanted, run->rows), &h, &survivors);
    pose_from(team, run, h, &survivors, wanted, c);
}

TEAM_KERNEL void anchor_similarity(global float *columns, uint stride,
                                   global const report_t *report, kind_t kind, anchoring_t plan,
                                   global const candidate_t *leader, global uint *gain,
                                   global float *scratch, global candidate_t *candidates)
{
    local team_t team;
    run_t run;
    kind.rigid = 1;
    begin_run(&team, team_number(), (pool_t){columns, stride, 0}, report, kind, plan, leader,
              scratch, &run);
    uint shift = choose_scale_shift(&team, run.rows);
    candidate_t c;
    do {
        bool wanted = is_worth_trying(&run, 1);
        c.score = -1;
        if (!skips(wanted))
            try_similarity(&team, &run, shift, wanted, &c);
    } while (end_anchor(&run, &c, gain, candidates));
}
