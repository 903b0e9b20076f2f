/* Anchors. If a match is true, the others keep their distance from it, and only an angle is left to
 * vote for: see spin.cl.
 *
 *     a rotation       the origin is fixed, and the anchor gives the axis
 *     a rigid motion   the anchor is fixed, and those of its survivors that are tried give the axis
 *     a similarity     the same, with the survivors chosen by a vote for the scale
 *     a known axis     takes the place of the one that an anchor would give
 *
 * The mass that passes a screen bounds the score, so most anchors end there. */

/* The lengths of a true match's two differences part by 0.4 bounds RMS. This keeps 95 % of them. In
 * a tiny pool every inlier counts, and two may be up to 2 apart. */
#define ANCHOR_TOLERANCE 0.8f
#define TINY_TOLERANCE 2.0f

/* Nearer to the fixed point than this, a match has no direction to speak of. */
#define MIN_LEVER 2.0f

/* Survivors to try for each that would be true in the weakest model sought: 1 in 12 then misses. */
#define SECOND_HITS 2.5f

/* A pose with less than this share of the best so far is no rival of it. */
#define RIVAL_SHARE 0.4f

/* A leader with less than this may be a few matches that a true one happens to be among. */
#define SURE_LEAD 5.0f

/* A flat body fits a rotation as well as a reflection, which must therefore do clearly better. */
#define MIRROR_SHARE 0.8f

/* Of a pose's score, the window that led to it seldom holds less than this. */
#define WINDOW_SHARE 0.85f

enum { MAX_SECONDS = 16, ANCHOR_SETTLING = 3, GLANCE = 64 };
enum { POLISHED_WHOLE = 192 }; /* rows that are not worth thinning for a polish */

/* What a team knows as it goes through its anchors. Masses are those in `rows`. */
typedef struct {
    pool_t rows;
    kind_t kind;
    anchoring_t plan;
    bool is_tiny;
    uint scale_shift;
    float least;
    motion_t leader; /* the best so far, or the guide */
    float lead;
} trial_t;

/* A bin of the vote for the scale is 1 % wide, or more where the targets span few bounds. */
INLINE void size_up(local team_t *team, trial_t *t)
{
    pool_t some = pool_prefix(t->rows, GLANCE);
    floatv mass = 0, gaps = 0;
    for (uint row = member_row(); row < some.count; row += STEP) {
        matchv m = pool_rows(some, row);
        mass += influence(&m);
        if (t->kind.most_scale > 0)
            gaps += where(m.weight > 0,
                          norm(minus(m.target, every_lane(pool_point(some, COLUMN_TARGET, 0)))));
    }
    float share = 1.0f / max(some.count, 1u), gap = team_sum(team, gaps) * share;
    t->least = fmax(t->plan.least * t->rows.count, t->plan.fewest) * team_sum(team, mass) * share;
    t->scale_shift = 18 + (gap < 50) + (gap < 25);
}

/* The high bits of a float are a logarithm of sorts. The bins wrap, so that any scale has one. */
INLINE uintv scale_bin(const trial_t *t, floatv from2, floatv to2)
{
    return (as_uintv(to2 / (from2 + FLT_MIN)) >> t->scale_shift) % TEAM_BINS;
}

INLINE window_t vote_for_scale(local team_t *team, const trial_t *t, pool_t rows, const hinge_t *h)
{
    clear_bins(team, TEAM_BINS);
    for (uint row = member_row(); row < rows.count; row += STEP) {
        matchv m = pool_rows(rows, row);
        floatv to2 = squared(minus(m.target, every_lane(h->image)));
        team_vote(team, (m.weight > 0) & (to2 > MIN_LEVER * MIN_LEVER),
                  scale_bin(t, squared(minus(m.source, every_lane(h->pivot))), to2), bin_votes(&m));
    }
    return fullest_window(team, TEAM_BINS, true);
}

/* Keeps the rows that may move with the anchor. Returns their mass, and the share that it read. */
INLINE float keep_survivors(local team_t *team, const trial_t *t, pool_t rows, const hinge_t *h,
                            pool_t *near, float *read)
{
    bool scaled = t->kind.most_scale > 0;
    window_t window = {0, 0};
    if (!skips(scaled && !t->is_tiny))
        window = vote_for_scale(team, t, pool_if(scaled, rows), h);
    rows = pool_if(!scaled || t->is_tiny || window.mass >= t->least, rows);
    floatv mass = 0;
    uint base = 0;
    near->count = 0;
    do {
        matchv m = rough_rows(rows, base + member_row());
        pointv from = minus(m.source, every_lane(h->pivot)),
               to = minus(m.target, every_lane(h->image));
        intv keep = m.weight > 0;
        floatv from2 = squared(from), to2 = squared(to);
        if (!scaled)
            keep &= lengths_agree(from2, to2, h->tolerance);
        else if (!t->is_tiny) /* the window, a bin on each side, and the anchor's own place */
            keep &= ((scale_bin(t, from2, to2) + 1 - window.bin) % TEAM_BINS < 4) |
                    (to2 <= MIN_LEVER * MIN_LEVER);
        if (!scaled && t->kind.has_axis)
            keep &= keeps_distance(h, t->kind, &m);
        mass += where(keep, influence(&m));
        team_keep(team, near, &m, keep);
        base += STEP;
    } while (base < rows.count && near->count < SURVIVORS);
    *read = base < rows.count ? (float)base / rows.count : 1;
    return team_sum(team, mass);
}

typedef struct {
    hinge_t hinge;
    window_t window;
    bool exists;
    bool aimed; /* some row could give an axis */
} spun_t;

/* Votes about the hinge, unless its screen shows that it cannot beat `least` or the best. */
INLINE void try_hinge(local team_t *team, const trial_t *t, pool_t rows, hinge_t h, float least,
                      spun_t *best)
{
    sifted_t sifted;

    if (SHAPE_CPU && t->kind.most_scale == 0 && !t->kind.has_axis) /* a loop without branches */
        sift(team, rows, &h, (kind_t){0}, &sifted);
    else
        sift(team, rows, &h, t->kind, &sifted);
    float mass = sifted.mass;
    bool votes = rows.count > 0 && mass >= least && !(best->exists && mass <= best->window.mass);
    if (skips(votes))
        return;
    uint sign = 0;
    do {
        window_t window = vote_about(team, pool_if(votes, rows), &h, t->kind, &sifted);
        window.mass *= sign ? MIRROR_SHARE : 1;
        if (votes && (!best->exists || window.mass > best->window.mass))
            *best = (spun_t){h, window, true, true};
        h.scale = -h.scale, h.from = -h.from;
    } while (votes && sign++ < t->kind.mirrors);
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

/* The best vote about the rows of `aims` from `first` on, of which up to `tries` are used. */
INLINE spun_t try_axes(local team_t *team, const trial_t *t, pool_t rows, pool_t aims, hinge_t h,
                       uint first, uint end, uint tries, float least)
{
    spun_t best = {.exists = false};
    bool is_given = t->kind.has_axis && t->kind.most_scale == 0;
    uint k = first;
    do {
        bool aimed = is_given && tries > 0;
        for (; !aimed && tries > 0 && k < end; k++)
            aimed = aim_at(&h, t->kind, aims, k < aims.count ? k : k - aims.count);
        best.aimed |= aimed;
        if (!skips(aimed))
            try_hinge(team, t, pool_if(aimed, rows), h, least, &best);
        tries = aimed && !is_given && k < end ? tries - 1 : 0;
    } while (tries > 0);
    return best;
}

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

/* Sets `pose` to the anchor's, polished on its survivors, if there is one. */
INLINE void try_anchor(local team_t *team, const trial_t *t, pool_t pool, uint row, bool wanted,
                       pool_t near, candidate_t *pose)
{
    float tolerance = t->is_tiny ? TINY_TOLERANCE : ANCHOR_TOLERANCE, read = 1, mass = 0;
    float least = fmax(t->least, RIVAL_SHARE * t->lead);
    bool rigid = t->kind.rigid;
    pool_t companions = near;
    hinge_t h = {.scale = 1, .tolerance = tolerance * tolerance};
    if (rigid && wanted)
        h.pivot = pool_point(pool, COLUMN_SOURCE, row),
        h.image = pool_point(pool, COLUMN_TARGET, row);
    if (!skips(rigid))
        mass = keep_survivors(team, t, pool_if(rigid && wanted, t->rows), &h, &near, &read);
    uint first = row, end = row + 1, tries = wanted;
    if (rigid) {
        uint enough = SECOND_HITS * near.count / (t->plan.share * read * t->rows.count + 1) + 1;
        least *= read;
        first = row * 7 % max(near.count, 1u), end = first + near.count;
        tries = !wanted || mass < least ? 0
                : t->is_tiny            ? TINY_POOL
                                        : min(enough, (uint)MAX_SECONDS);
    } else {
        near = t->rows;
    }
    spun_t best = try_axes(team, t, near, rigid ? near : pool, h, first, end, tries, least);

    /* The matches that fix the pose lie on its axis, and so cast no vote. */
    bool spun = best.exists && best.window.mass + 1 + rigid >= least;
    bool in_one_spot = rigid && tries > 0 && !best.aimed; /* where any turn will do */
    candidate_t c = {.scale = 1, .score = -1};
    if (skips(spun || in_one_spot))
        return;
    if (spun)
        c = spun_seed(&best.hinge, t->kind, best.window);
    else
        set_pose(&c, (float4)(0, 0, 0, 1), h.pivot, h.image);
    near = pool_if(spun || in_one_spot, near);
    bool thins = !rigid && !t->kind.has_axis && near.count > POLISHED_WHOLE;
    if (!skips(thins))
        keep_companions(team, pool_if(thins, near), thins ? best.hinge : h, &companions);
    polish_on(team, thins ? companions : near, &c, t->kind, ANCHOR_SETTLING);
    motion_t motion = motion_of(&c);
    float score = team_sum(team, score_rows(near, 0, &motion)) / read;
    c.score = near.count == 0 || has_collapsed(&c, t->kind) ? -1
              : c.scale < 0                                 ? MIRROR_SHARE * score
                                                            : score;
    *pose = c;
}

INLINE bool fits(const motion_t *motion, pool_t pool, uint row, float radius)
{
    return any_lane(squared_residual(motion, every_lane(pool_point(pool, COLUMN_SOURCE, row)),
                                     every_lane(pool_point(pool, COLUMN_TARGET, row))) <=
                    radius * radius);
}

/* Makes the guide's model the leader, if there is one, and returns its score. */
INLINE float follow_guide(local team_t *team, global const guide_t *guide, trial_t *t)
{
    if (guide) {
        candidate_t model = guide->model;
        t->leader = motion_of(&model);
    }
    return team_sum(team, score_rows(pool_if(guide != 0, t->rows), 0, &t->leader));
}

/* Each team takes a run of the plan's anchors from `first` to `end`, and writes a candidate for
 * each, with its score for the whole pool. An inlier of the team's best would only find that again,
 * and for a rotation so would a near miss. Without a report, the pool is the plan's rows. */
TEAM_KERNEL void anchor(global float *columns, uint stride, global const report_t *report,
                        kind_t kind, anchoring_t plan, uint first, uint end, uint run,
                        global guide_t *guide, global float *scratch,
                        global candidate_t *candidates)
{
    local team_t team;
    pool_t pool = {columns, stride, report ? report->count : plan.rows};
    pool_t near = scratch_pool(scratch, team_number(), pool, SURVIVOR_STRIDE);
    trial_t t = {pool_prefix(pool, plan.rows), kind, plan,
                 pool.count <= TINY_POOL && plan.least == 0};
    size_up(&team, &t);
    float given = 0;
    if (!skips(guide != 0))
        given = follow_guide(&team, guide, &t);
    t.least += WINDOW_SHARE * given;
    uint begin = first + team_number() * run;
    uint row = (plan.first + begin) % max(pool.count, 1u);
    uint k = begin;
    end = min(begin + run, end);
    do {
        bool wanted = k < min(end, pool.count) &&
                      (guide ? k < plan.plain || fits(&t.leader, pool, row, 1)
                             : t.lead < SURE_LEAD ||
                                   !fits(&t.leader, pool, row, kind.rigid ? 1 : SCORE_RADIUS));
        candidate_t c = {.score = -1};
        if (!skips(wanted))
            try_anchor(&team, &t, pool, row, wanted, near, &c);
        if (c.score > t.lead && !guide)
            t.leader = motion_of(&c);
        t.lead = fmax(t.lead, c.score);
        if (member() == 0 && k < end && c.score < 0) {
            candidates[k].score = -1;
        } else if (member() == 0 && k < end) {
            if (guide && c.score > given) /* positive floats are in the order of their bits */
                atomic_max(&guide->gain, as_uint(c.score - given));
            c.score *= (float)pool.count / t.rows.count;
            candidates[k] = c;
        }
        row = row + 1 < pool.count ? row + 1 : 0;
    } while (++k < end);
}
