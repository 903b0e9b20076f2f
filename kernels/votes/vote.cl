/* The axis vote and the joint vote. In both, a match allows a great circle on a sphere, of which
 * opposite points mean the same. The half with height w >= 0 is projected stereographically,
 * p = (x, y, z) / (1 + w), and the circle votes in the cells along its image.
 *
 * That makes the rim twice as large as the centre, so on even cells a small rotation would have to
 * stand out of four times the background of a half turn. The ball's cells are therefore graded: p
 * is filed at p (1 + c) / (1 + c p.p), which is (x, y, z) / (1 + g w) with g = (1 - c) / (1 + c).
 *
 * The rim is glued to itself. Each circle is followed a little below the equator, so that a peak
 * on the rim appears whole, on both sides. */

/* q(t) = u cos t + v sin t, where u has height 0 and v has height `top`. */
typedef struct {
    pointv u, v;
    floatv top, weight;
} circlev;

/* A unit vector at right angles to the unit vector n. */
INLINE pointv across(pointv n)
{
    intv steep = n.z * n.z > 0.5f;
    return direction(point(steep ? n.z : -n.y, where(!steep, n.x), where(steep, -n.x)));
}

/* A chord x - y shorter than this is mostly noise, and says nothing about the axis. */
#define MIN_CHORD 2.0f

/* The axes r with r . (x - y) = 0. The axis's z is the height. */
INLINE circlev axis_circle(const matchv *m)
{
    pointv chord = minus(m->source, m->target), n = direction(chord);
    floatv top = sqrt(n.x * n.x + n.y * n.y);
    intv level = top < 1e-6f; /* the circle is the equator itself */
    pointv u = point(level ? (floatv)1 : -n.y / top, where(!level, n.x / top), 0);
    circlev c = {u, point(-n.z * u.y, n.z * u.x, 0), top,
                 where(squared(chord) >= MIN_CHORD * MIN_CHORD, influence(m))};
    return c;
}

/* The quaternions that take the direction of x to that of y. Their w is the height. */
INLINE circlev joint_circle(pointv source, pointv target, floatv weight)
{
    pointv x = direction(source), y = direction(target), sum = plus(x, y);
    floatv size = norm(sum);
    intv opposite = size < 1e-3f; /* any half turn about an axis across x will do */
    pointv u = plus(point_where(opposite, across(x)), point_where(!opposite, direction(sum)));
    circlev c = {u, times(outer(minus(x, y), u), 0.5f), size / 2, weight};
    return c;
}

/* Abramowitz and Stegun, formula 4.4.45: within 7e-5 on [0, 1]. */
INLINE floatv arcsine(floatv s)
{
    floatv series = 1.5707288f + s * (-0.2121144f + s * (0.0742610f - s * 0.0187293f));
    return M_PI_2_F - sqrt(1 - s) * series;
}

/* A point on the unit circle, as (cos t, sin t). */
typedef struct {
    floatv c, s;
} phasev;

/* Taylor series, exact in float for the angles up to 0.3 that half a step can have. */
INLINE phasev small_phase(floatv t)
{
    floatv t2 = t * t;
    phasev p = {1 - t2 / 2 * (1 - t2 * (1.0f / 12) * (1 - t2 * (1.0f / 30))),
                t * (1 - t2 * (1.0f / 6) * (1 - t2 * (1.0f / 20)))};
    return p;
}

INLINE phasev advance(phasev a, phasev b)
{
    phasev p = {a.c * b.c - a.s * b.s, a.s * b.c + a.c * b.s};
    return p;
}

/* Where a team's votes go. A CPU has a copy of the grid for each team: of `cells`, or in bricks if
 * that is large. A GPU has one grid, and each group a copy `nearby` if it fits there. */
typedef struct {
    global uint *cells;
    copy_t bricks;
    local uint *nearby;
    bool is_nearby;
} accumulator_t;

/* Rounding must never turn into a write outside the grid. */
INLINE uintv cell_at(grid_t grid, bool in_bricks, intv x, intv y, intv z)
{
    uintv cell = as_uintv((z * (int)grid.side + y) * (int)grid.side + x), last = grid.cells - 1;
#if SHAPE_CPU
    if (in_bricks)
        cell = brick_cell(grid, x, y, z), last = grid.brick_cells - 1;
#endif
    return cell < last ? cell : last;
}

/* The cells of `steps` steps of each lane's circle. */
INLINE void cast(accumulator_t accumulator, bool in_bricks, const uintv *cells, uint steps,
                 const uintv *votes)
{
#if SHAPE_CPU
    if (in_bricks) {
        add_to_copy(accumulator.bricks, cells, steps, votes);
        return;
    }
#else
    if (accumulator.is_nearby) {
        atomic_add(accumulator.nearby + *cells, *votes);
        return;
    }
#endif
    add_votes(accumulator.cells, cells, steps, votes);
}

/* A point of the sphere: what is projected, and g w. */
typedef struct {
    pointv p;
    floatv lift;
} placev;

INLINE placev place_at(const circlev *circle, float grading, phasev t)
{
    placev place = {plus(times(circle->u, t.c), times(circle->v, t.s)),
                    grading * circle->top * t.s};
    return place;
}

/* On a circle, q(t + h) = 2 cos h q(t) - q(t - h). */
INLINE placev next_place(placev before, placev now, floatv twice_cosine)
{
    placev next = {point(twice_cosine * now.p.x - before.p.x, twice_cosine * now.p.y - before.p.y,
                         twice_cosine * now.p.z - before.p.z),
                   twice_cosine * now.lift - before.lift};
    return next;
}

/* A CPU works out this many steps before it casts them, with the lanes' votes in registers. */
enum { HELD_STEPS = SHAPE_CPU ? 96 : 1 };

INLINE void trace_circle(accumulator_t accumulator, grid_t grid, circlev circle, bool ball,
                         bool in_bricks)
{
    if (!any_lane(circle.weight > 0))
        return;
    /* From height -overshoot up over the top and down again; a low circle is gone round whole. */
    floatv dip = circle.top > grid.overshoot ? grid.overshoot / circle.top : (floatv)1;
    floatv arc = M_PI_F + 2 * arcsine(dip);
    phasev start = {sqrt(1 - dip * dip), -dip}, half_step = small_phase(arc / (2 * grid.steps)),
           half_back = {half_step.c, -half_step.s};
    placev at = place_at(&circle, grid.grading, advance(start, half_step)),
           before = place_at(&circle, grid.grading, advance(start, half_back));
    floatv twice_cosine = 2 - 4 * half_step.s * half_step.s;
    /* A longer arc has longer steps, so each counts for more. A faint match still has one vote. */
    uintv votes =
        as_uintv(to_intv(where(circle.weight > 0, circle.weight * arc * (grid.unit / M_PI_F) + 1)));

    float centre = grid.side * 0.5f;
    for (uint first = 0; first < grid.steps; first += HELD_STEPS) {
        uintv cells[HELD_STEPS];
        uint steps = SHAPE_CPU ? min(grid.steps - first, (uint)HELD_STEPS) : 1;
        for (uint k = 0; k < steps; k++) {
            floatv scale = grid.radius / (1 + at.lift);
            cells[k] = cell_at(grid, in_bricks, to_intv(at.p.x * scale + centre),
                               to_intv(at.p.y * scale + centre),
                               ball ? to_intv(at.p.z * scale + centre) : (intv)0);
            placev next = next_place(before, at, twice_cosine);
            before = at, at = next;
        }
        cast(accumulator, in_bricks, cells, steps, &votes);
    }
}

INLINE void vote_rows(accumulator_t accumulator, grid_t grid, pool_t pool, uint row)
{
    matchv m = pool_rows(pool, row);
    if (SHAPE_CPU && grid.bricks > 0)
        trace_circle(accumulator, grid, joint_circle(m.source, m.target, influence(&m)), true,
                     true);
    else if (grid.ball)
        trace_circle(accumulator, grid, joint_circle(m.source, m.target, influence(&m)), true,
                     false);
    else
        trace_circle(accumulator, grid, axis_circle(&m), false, false);
}

enum { VOTE_JOB = SHAPE_CPU ? 256 : STEP }; /* rows that a team takes at a time */

/* The teams share out the pool. In the GPU shape `nearby` has room for a grid that fits there. */
TEAM_KERNEL void vote(global float *columns, uint stride, global const report_t *report,
                      grid_t grid, uint clears, global uint *cells, global uint *counter,
                      local uint *nearby)
{
    pool_t pool = {columns, stride, report->count};
    uint copy = SHAPE_CPU ? team_number() : 0;
    accumulator_t accumulator = {cells + (size_t)copy * grid.copies_at, copy_of(cells, grid, copy),
                                 nearby, !SHAPE_CPU && grid.cells <= NEARBY_CELLS};
#if SHAPE_CPU
    if (clears && grid.bricks > 0)
        clear_copy(accumulator.bricks, grid);
    else if (clears)
        clear_cells(accumulator.cells, grid.copies_at);

#endif
    uint nearby_count = accumulator.is_nearby ? grid.cells : 0;
    for (uint i = member(); i < nearby_count; i += TEAM)
        nearby[i] = 0;
    team_sync();
    uint jobs = (pool.count + VOTE_JOB - 1) / VOTE_JOB;
    for (uint turn = team_number();; turn += team_count()) {
        uint job = SHAPE_CPU ? take_job(counter, jobs, team_count()) : turn,
             end = min((job + 1) * VOTE_JOB, pool.count);
        if (job >= jobs)
            break;
        for (uint row = job * VOTE_JOB + member_row(); row < end; row += STEP)
            vote_rows(accumulator, grid, pool, row);
#if SHAPE_CPU
        if (grid.bricks > 0)
            spill_if_full(accumulator.bricks, grid, VOTE_JOB);
#endif
    }
    team_sync();
    for (uint i = member(); i < nearby_count; i += TEAM)
        if (nearby[i])
            atomic_add(cells + i, nearby[i]);
}

/* Sets a plain grid to the sum of its copies. */
TEAM_KERNEL void merge_votes(global uint *cells, grid_t grid, uint copies)
{
    uint2 part = part_of(grid.copies_at, team_number(), team_count());
    for (uint i = part.x + member_row(); i < part.y; i += STEP) {
        uintv sum = 0;
        for (uint copy = 0; copy < copies; copy++)
            sum += loadv(cells + (size_t)copy * grid.copies_at + i);
        storev(sum, cells + i);
    }
}
