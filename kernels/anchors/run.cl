/* Anchors. If a match is true, the others keep their distance from it, and only an angle is left to
 * vote for: see spin.cl.
 *
 *     a rotation       the origin is fixed, and the anchor gives the axis
 *     a rigid motion   the anchor is fixed, and those of its survivors that are tried give the axis
 *     a similarity     the same, with the survivors chosen by a vote for the scale
 *
 * Each has a kernel of its own, and this file has what they share. A known axis takes the place of
 * the one that a survivor would give.
 *
 * The mass that passes a screen bounds the score, so most anchors end there. */

/* The lengths of a true match's two differences part by 0.4 bounds RMS. This keeps 95 % of them. In
 * a tiny pool every inlier counts, and two may be up to 2 apart. */
#define ANCHOR_TOLERANCE 0.8f
#define TINY_TOLERANCE 2.0f

/* Nearer to the fixed point than this, a match has no direction to speak of. */
#define MIN_LEVER 2.0f

/* A pose with less than this share of the best so far is no rival of it. */
#define RIVAL_SHARE 0.4f

/* A leader with less than this may be a few matches that a true one happens to be among. */
#define SURE_LEAD 5.0f

/* A flat body fits a rotation as well as a reflection, which must therefore do clearly better. */
#define MIRROR_SHARE 0.8f

/* Of a pose's score, the window that led to it seldom holds less than this. */
#define WINDOW_SHARE 0.85f

enum { ANCHOR_SETTLING = 3, GLANCE = 64 };

/* A team's run of anchors, and what it knows as it goes through them. Masses are those in `rows`.
 */
typedef struct {
    pool_t pool, rows;
    pool_t near; /* the team's scratch */
    kind_t kind;
    anchoring_t plan;
    bool is_tiny;
    float least;
    motion_t leader;       /* the best so far. A probe keeps the one that it was given. */
    float lead, given;     /* the score of the best so far, and of the one that was given */
    uint anchor, end, row; /* the number of the next, and its row */
} run_t;

/* `leader` may be null. Without a report, the pool is the plan's rows. */
INLINE void begin_run(local team_t *team, uint number, pool_t pool, global const report_t *report,
                      kind_t kind, anchoring_t plan, global const candidate_t *leader,
                      global float *scratch, run_t *run)
{
    pool.count = report ? report->count : plan.rows;
    uint anchor = plan.begin + number * plan.run;
    *run = (run_t){.pool = pool,
                   .rows = pool_prefix(pool, plan.rows),
                   .near = scratch_pool(scratch, number, pool, SURVIVOR_STRIDE),
                   .kind = kind,
                   .plan = plan,
                   .is_tiny = pool.count <= TINY_POOL && plan.least == 0,
                   .anchor = anchor,
                   .end = min(anchor + plan.run, plan.end),
                   .row = (plan.first + anchor) % max(pool.count, 1u)};
    pool_t some = pool_prefix(run->rows, GLANCE);
    floatv mass = 0;
    for (uint row = member_row(); row < some.count; row += STEP) {
        matchv m = pool_rows(some, row);
        mass += influence(&m);
    }
    run->least = plan.least * run->rows.count * team_sum(team, mass) / max(some.count, 1u);
    if (leader) {
        candidate_t model = *leader;
        run->leader = motion_of(&model);
    }
    run->given = team_sum(team, score_rows(pool_if(leader != 0, run->rows), 0, &run->leader));
    if (plan.plain > 0)
        run->least += WINDOW_SHARE * run->given;
    else
        run->lead = run->given;
}

INLINE bool fits_leader(const run_t *run, float radius)
{
    return any_lane(squared_residual(&run->leader,
                                     every_lane(pool_point(run->pool, COLUMN_SOURCE, run->row)),
                                     every_lane(pool_point(run->pool, COLUMN_TARGET, run->row))) <=
                    radius * radius);
}

/* An anchor within `radius` of the leader would only find that again. A probe wants just those. */
INLINE bool is_worth_trying(const run_t *run, float radius)
{
    if (run->anchor >= min(run->end, run->pool.count))
        return false;
    if (run->plan.plain > 0)
        return run->anchor < run->plan.plain || fits_leader(run, 1);
    return run->lead < SURE_LEAD || !fits_leader(run, radius);
}

/* Writes the anchor's candidate, with its score for the whole pool. False if the run is over. */
INLINE bool end_anchor(run_t *run, candidate_t *c, global uint *gain,
                       global candidate_t *candidates)
{
    bool is_probe = run->plan.plain > 0;
    if (c->score > run->lead && !is_probe)
        run->leader = motion_of(c);
    run->lead = fmax(run->lead, c->score);
    if (member() == 0 && c->score < 0) {
        candidates[run->anchor].score = -1;
    } else if (member() == 0) {
        if (is_probe && c->score > run->given) /* positive floats are in the order of their bits */
            atomic_max(gain, as_uint(c->score - run->given));
        c->score *= (float)run->pool.count / run->rows.count;
        candidates[run->anchor] = *c;
    }
    run->row = run->row + 1 < run->pool.count ? run->row + 1 : 0;
    return ++run->anchor < run->end;
}

/* The mass below which a pose is neither sought nor a rival. */
INLINE float least_mass(const run_t *run)
{
    return fmax(run->least, RIVAL_SHARE * run->lead);
}

/* A hinge at the origin. */
INLINE hinge_t new_hinge(const run_t *run)
{
    float tolerance = run->is_tiny ? TINY_TOLERANCE : ANCHOR_TOLERANCE;
    hinge_t h = {.scale = 1, .tolerance = tolerance * tolerance};
    return h;
}

typedef struct {
    hinge_t hinge;
    window_t window;
    bool exists;
} spun_t;

/* Votes about the hinge, unless its screen shows that it cannot beat `least` or the best. */
INLINE void try_hinge(local team_t *team, kind_t kind, pool_t rows, hinge_t h, float least,
                      spun_t *best)
{
    sifted_t sifted;
    if (SHAPE_CPU && kind.most_scale == 0 && !kind.has_axis) /* a loop without branches */
        sift(team, rows, &h, (kind_t){0}, &sifted);
    else
        sift(team, rows, &h, kind, &sifted);
    float mass = sifted.mass;
    bool votes = rows.count > 0 && mass >= least && !(best->exists && mass <= best->window.mass);
    if (skips(votes))
        return;
    uint sign = 0;
    do {
        window_t window = vote_about(team, pool_if(votes, rows), &h, kind, &sifted);
        window.mass *= sign ? MIRROR_SHARE : 1;
        if (votes && (!best->exists || window.mass > best->window.mass))
            *best = (spun_t){h, window, true};
        h.scale = -h.scale, h.from = -h.from;
    } while (votes && sign++ < kind.mirrors);
}

/* Points the hinge at a row, which then gives the axis and any scale. False if it cannot. */
INLINE bool aim_at(hinge_t *h, kind_t kind, pool_t rows, uint row)
{
    h->from = pool_point(rows, COLUMN_SOURCE, row) - h->pivot;
    h->to = pool_point(rows, COLUMN_TARGET, row) - h->image;
    float from2 = dot(h->from, h->from), to2 = dot(h->to, h->to);
    if (!(to2 >= MIN_LEVER * MIN_LEVER && from2 > 0))
        return false;
    if (kind.most_scale == 0)
        return true;
    h->scale = sqrt(to2 / from2);
    h->from *= h->scale;
    h->slack = h->tolerance / to2;
    return h->scale <= kind.most_scale && h->scale * kind.most_scale >= 1;
}

/* Polishes a pose on `near`, and scores it on `rows`, which are the share `read` of the run's. */
INLINE void finish_pose(local team_t *team, kind_t kind, pool_t near, pool_t rows, float read,
                        candidate_t *c)
{
    polish_on(team, near, c, kind, ANCHOR_SETTLING);
    motion_t motion = motion_of(c);
    float score = team_sum(team, score_rows(rows, 0, &motion)) / read;
    c->score = rows.count == 0 || has_collapsed(c, kind) ? -1
               : c->scale < 0                            ? MIRROR_SHARE * score
                                                         : score;
}
