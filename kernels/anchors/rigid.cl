/* Anchors of a rigid motion: the anchor is fixed, and each of a few of its survivors gives an axis.
 */

/* Survivors to try for each that would be true in the weakest model sought: 1 in 12 then misses. */
#define SECOND_HITS 2.5f

enum { MAX_SECONDS = 16 };

/* The rows that may move with an anchor. */
typedef struct {
    pool_t rows;
    float mass;
    float read; /* the share of the run's rows that there was room for */
} survivors_t;

INLINE hinge_t hinge_at_anchor(const run_t *run, bool wanted)
{
    hinge_t h = new_hinge(run);
    if (wanted) {
        h.pivot = pool_point(run->pool, COLUMN_SOURCE, run->row);
        h.image = pool_point(run->pool, COLUMN_TARGET, run->row);
    }
    return h;
}

INLINE void count_survivors(local team_t *team, floatv mass, uint read, pool_t rows, survivors_t *s)
{
    s->read = read < rows.count ? (float)read / rows.count : 1;
    s->mass = team_sum(team, mass);
}

INLINE void keep_by_distance(local team_t *team, kind_t kind, pool_t rows, const hinge_t *h,
                             survivors_t *s)
{
    floatv mass = 0;
    uint base = 0;
    do {
        matchv m = rough_rows(rows, base + member_row());
        intv keep = (m.weight > 0) & lengths_agree(squared(minus(m.source, every_lane(h->pivot))),
                                                   squared(minus(m.target, every_lane(h->image))),
                                                   h->tolerance);
        if (kind.has_axis)
            keep &= keeps_distance(h, kind, &m);
        mass += where(keep, influence(&m));
        team_keep(team, &s->rows, &m, keep);
        base += STEP;
    } while (base < rows.count && s->rows.count < SURVIVORS);
    count_survivors(team, mass, base, rows, s);
}

/* The best vote about up to `tries` of the rows. `aimed` says whether any could give an axis. */
INLINE spun_t try_axes(local team_t *team, const run_t *run, pool_t rows, hinge_t h, uint tries,
                       float least, bool *aimed)
{
    spun_t best = {.exists = false};
    bool is_given = run->kind.has_axis && run->kind.most_scale == 0;
    uint k = run->row * 7 % max(rows.count, 1u), end = k + rows.count;
    *aimed = false;
    do {
        bool has_axis = is_given && tries > 0;
        for (; !has_axis && tries > 0 && k < end; k++)
            has_axis = aim_at(&h, run->kind, rows, k < rows.count ? k : k - rows.count);
        *aimed |= has_axis;
        if (!skips(has_axis))
            try_hinge(team, run->kind, pool_if(has_axis, rows), h, least, &best);
        tries = has_axis && !is_given && k < end ? tries - 1 : 0;
    } while (tries > 0);
    return best;
}

/* The anchor's best pose, polished on its survivors. */
INLINE void pose_from(local team_t *team, const run_t *run, hinge_t h, const survivors_t *s,
                      bool wanted, candidate_t *c)
{
    float least = least_mass(run) * s->read;
    uint enough =
        SECOND_HITS * s->rows.count / (run->plan.share * s->read * run->rows.count + 1) + 1;
    uint tries = !wanted || s->mass < least ? 0
                 : run->is_tiny             ? TINY_POOL
                                            : min(enough, (uint)MAX_SECONDS);
    bool aimed;
    spun_t best = try_axes(team, run, s->rows, h, tries, least, &aimed);
    bool spun = best.exists && best.window.mass >= least;
    bool in_one_spot = tries > 0 && !aimed; /* where any turn will do */
    if (skips(spun || in_one_spot))
        return;
    *c = (candidate_t){.scale = 1};
    if (spun)
        *c = spun_pose(&best.hinge, run->kind, best.window);
    else
        set_pose(c, (float4)(0, 0, 0, 1), h.pivot, h.image);
    pool_t rows = pool_if(spun || in_one_spot, s->rows);
    finish_pose(team, run->kind, rows, rows, s->read, c);
}

INLINE void try_rigid(local team_t *team, const run_t *run, bool wanted, candidate_t *c)
{
    hinge_t h = hinge_at_anchor(run, wanted);
    survivors_t survivors = {run->near};
    keep_by_distance(team, run->kind, pool_if(wanted, run->rows), &h, &survivors);
    pose_from(team, run, h, &survivors, wanted, c);
}

TEAM_KERNEL void anchor_rigid(global float *columns, uint stride, global const report_t *report,
                              kind_t kind, anchoring_t plan, global const candidate_t *leader,
                              global uint *gain, global float *scratch,
                              global candidate_t *candidates)
{
    local team_t team;
    run_t run;
    kind.rigid = 1, kind.most_scale = 0;
    begin_run(&team, team_number(), (pool_t){columns, stride, 0}, report, kind, plan, leader,
              scratch, &run);
    candidate_t c;
    do {
        bool wanted = is_worth_trying(&run, 1);
        c.score = -1;
        if (!skips(wanted))
            try_rigid(&team, &run, wanted, &c);
    } while (end_anchor(&run, &c, gain, candidates));
}
