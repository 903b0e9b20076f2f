/* References for the votes and their peaks. */
#include <string.h>

#include "rig.h"
#include "stages/vote.h"

enum { TILES = 4, PICKS = 3 };

/* Where a point of the stereographic projection is filed. */
static vec3 graded(grid_t grid, vec3 p)
{
    double c = (1 - grid.grading) / (1 + grid.grading);
    return vec_scale(p, (1 + c) / (1 + c * vec_dot(p, p)));
}

/* The radius at which the point of the sphere that far from its top is filed. */
static double radius_at(grid_t grid, double angle)
{
    return graded(grid, (vec3){tan(angle / 2), 0, 0}).x;
}

/* The inverse, by bisection. */
static double angle_at(grid_t grid, double radius)
{
    double low = 0, high = acos(-(double)grid.grading);
    while (high - low > 1e-9)
        *(radius_at(grid, (low + high) / 2) < radius ? &low : &high) = (low + high) / 2;
    return high;
}

/* The circle u cos t + v sin t, with the height as w. */
static void add_circle(grid_t grid, quat u, quat v, double weight, double *cells)
{
    double below = asin(fmin(1, grid.overshoot / v.w)), arc = PI + 2 * below;
    for (uint32_t k = 0; k < grid.steps; k++) {
        double t = (k + 0.5) * arc / grid.steps - below;
        vec3 on_sphere =
            vec_add(vec_scale(quat_vector(u), cos(t)), vec_scale(quat_vector(v), sin(t)));
        vec3 p = vec_scale(graded(grid, vec_scale(on_sphere, 1 / (1 + v.w * sin(t)))), grid.radius);
        double centre = grid.side / 2.0;
        size_t layer = grid.ball ? (size_t)(p.z + centre) : 0;
        cells[(layer * grid.side + (size_t)(p.y + centre)) * grid.side + (size_t)(p.x + centre)] +=
            floor(weight * grid.unit * arc / PI + 1);
    }
}

static void add_match(grid_t grid, match_t m, double *cells)
{
    vec3 x = vec_unit(m.source), y = vec_unit(m.target), chord = vec_sub(m.source, m.target);
    if (grid.ball) {
        double l = vec_norm(vec_add(x, y));
        vec3 u = vec_scale(vec_add(x, y), 1 / l), v = vec_scale(vec_cross(x, y), 1 / l);
        add_circle(grid, (quat){0, u.x, u.y, u.z}, (quat){l / 2, v.x, v.y, v.z}, m.weight * m.clump,
                   cells);
    } else if (vec_norm(chord) >= 2) {
        vec3 u = vec_unit(vec_cross((vec3){0, 0, 1}, chord)), v = vec_cross(vec_unit(chord), u);
        add_circle(grid, (quat){0, u.x, u.y, 0}, (quat){v.z, v.x, v.y, 0}, m.weight * m.clump,
                   cells);
    }
}

/* A cell of the copy in bricks that begins at `words`. */
static uint32_t in_bricks(grid_t grid, const uint32_t *words, size_t cell)
{
    size_t x = cell % grid.side, y = cell / grid.side % grid.side, z = cell / grid.side / grid.side,
           brick = (z / 4 * grid.bricks + y / 4) * grid.bricks + x / 4,
           at = 64 * brick + z % 4 * 16 + y % 4 * 4 + x % 4;
    const uint8_t *bytes = (const uint8_t *)words;
    return bytes[at] + (bytes[grid.brick_cells + brick] ? words[grid.carries_at + at] : 0);
}

/* The cells that the last vote has left. */
static const uint32_t *votes_in(rig_t *rig, grid_t grid)
{
    size_t copies = grid.bricks ? rig->work->vote_copies : 0;
    uint32_t *words = fetch(rig, &rig->work->votes, grid_words(grid, copies) * sizeof *words);
    for (size_t i = 0; words && copies > 0 && i < grid.cells; i++) {
        words[i] = 0;
        for (size_t copy = 0; copy < copies; copy++)
            words[i] += in_bricks(grid, words + grid_words(grid, copy), i);
    }
    return words;
}

/* With random words of `32 - spare` bits. Of bricks, some have carries. */
static const uint32_t *fill_two_copies(rig_t *rig, grid_t grid, int spare)
{
    size_t count = grid_words(grid, 2);
    uint32_t *words = hold(rig, count * sizeof *words);
    if (!words)
        return NULL;
    for (size_t i = 0; i < count; i++)
        words[i] = (uint32_t)(i * i * 2654435761u) >> spare;
    for (size_t copy = 0; copy < 2; copy++) {
        uint8_t *bytes = (uint8_t *)(words + grid_words(grid, copy));
        for (size_t i = 0; i < grid.brick_cells; i++)
            bytes[i] = (uint8_t)(((i + copy) * i * 2654435761u) >> 16);
        for (size_t brick = 0; brick < grid.brick_cells / 64; brick++)
            bytes[grid.brick_cells + brick] = brick % (2 + copy) == 0;
    }
    aoresp__write(rig->device, &rig->work->votes, words, count * sizeof *words);
    rig->work->vote_copies = 2;
    return words;
}

/* A vote on the wall between two cells may round to either. */
static bool same_votes(rig_t *rig, const char *what, const uint32_t *got, const double *wanted,
                       size_t count)
{
    double total = 0, misplaced = 0;
    for (size_t i = 0; got && i < count; i++) {
        total += wanted[i];
        misplaced += fabs(got[i] - wanted[i]) / 2;
    }
    return got && expect(rig, total > 0 && misplaced <= 0.002 * total + 16,
                         "%.0f of the %.0f votes %s are misplaced", misplaced, total, what);
}

bool check_vote(rig_t *rig)
{
    if (!draw(rig, rig->whole))
        return false;
    for (int run = 0; run < 4; run++) {
        bool ball = run > 0;
        grid_t grid = aoresp__grid(TILES, ball, rig->count);
        if (run >= 2) { /* one or two of the first votes overflow a byte, and the second 16 bits */
            aoresp__lay_in_bricks(&grid);
            grid.unit = run == 2 ? 200 : 70000;
        }
        double *wanted = hold(rig, grid.cells * sizeof *wanted);
        for (size_t i = 0; wanted && i < rig->report.count; i++)
            add_match(grid, rig->pool[i], wanted);
        aoresp__vote(rig->problem, rig->input, rig->work, rig->whole, grid);
        if (!wanted || !same_votes(rig, ball ? "in the ball" : "on the disc", votes_in(rig, grid),
                                   wanted, grid.cells))
            return false;
    }
    return true;
}

bool check_clear(rig_t *rig)
{
    size_t count = rig->count, bytes = (count + 1) * sizeof(uint32_t);
    uint32_t *words = hold(rig, bytes);
    if (!words)
        return false;
    memset(words, 0xff, bytes);
    aoresp__write(rig->device, &rig->work->votes, words, bytes);
    aoresp__clear(rig->work, &rig->work->votes, count);
    const uint32_t *got = fetch(rig, &rig->work->votes, bytes);
    for (size_t i = 0; got && i <= count; i++)
        if (!expect_near(rig, "a word", got[i], i < count ? 0 : UINT32_MAX, 0))
            return false;
    return got;
}

/* The search for peaks adds up a CPU's bricks a slab at a time. A ball of one slab stays whole. */
static bool check_merged_bricks(rig_t *rig)
{
    grid_t grid = aoresp__grid(SLAB_TILES, true, 1);
    aoresp__lay_in_bricks(&grid);
    const uint32_t *words = fill_two_copies(rig, grid, 2);
    aoresp__pick_peaks(rig->work, grid, &rig->work->proposals, (slots_t){0, 1});
    const uint32_t *got = words ? fetch(rig, &rig->work->votes, grid.cells * sizeof *got) : NULL;
    for (size_t i = 0; got && i < grid.cells; i++)
        if (!expect_near(rig, "a cell in bricks", got[i],
                         (double)in_bricks(grid, words + grid_words(grid, 0), i) +
                             in_bricks(grid, words + grid_words(grid, 1), i),
                         0))
            return false;
    return got;
}

bool check_merge(rig_t *rig)
{
    grid_t grid = aoresp__grid(1 + rig->count % 2, true, 1);
    const uint32_t *words = fill_two_copies(rig, grid, 1);
    aoresp__merge_votes(rig->work, grid, 2);
    const uint32_t *got = words ? votes_in(rig, grid) : NULL;
    for (size_t i = 0; got && i < grid.cells; i++)
        if (!expect_near(rig, "a cell", got[i], (double)words[i] + words[grid.copies_at + i], 0))
            return false;
    return got && (rig->device->shape == SHAPE_GPU || check_merged_bricks(rig));
}

/* The votes in a cube, or a square, of `size` cells from `cell` on. */
static double box_votes(grid_t grid, const uint32_t *cells, size_t cell, size_t size)
{
    double sum = 0;
    for (size_t z = 0; z < (grid.ball ? size : 1); z++)
        for (size_t y = 0; y < size; y++)
            for (size_t x = 0; x < size; x++)
                sum += cells[cell + (z * grid.side + y) * grid.side + x];
    return sum;
}

static vec3 box_centre(grid_t grid, size_t cell)
{
    size_t x = cell % grid.side, y = cell / grid.side % grid.side, z = cell / grid.side / grid.side;
    double shift = 1 - grid.side / 2.0;
    return vec_scale(
        (vec3){(double)x + shift, (double)y + shift, grid.ball ? (double)z + shift : 0},
        1 / grid.radius);
}

static peak_t tile_peak(grid_t grid, const uint32_t *cells, size_t tile)
{
    size_t side = grid.side, diagonal = 1 + side + (grid.ball ? side * side : 0);
    size_t corner =
        2 * diagonal +
        TILE * (tile % TILES + side * (tile / TILES % TILES + side * (tile / TILES / TILES)));
    size_t best = corner;
    for (size_t i = 0; i < (size_t)TILE * TILE * (grid.ball ? TILE : 1); i++) {
        size_t cell = corner + i % TILE + side * (i / TILE % TILE + side * (i / TILE / TILE));
        best = box_votes(grid, cells, cell, 2) > box_votes(grid, cells, best, 2) ? cell : best;
    }
    double votes = box_votes(grid, cells, best, 2), p = vec_norm(box_centre(grid, best));
    double angle = angle_at(grid, p), across = sin(angle) / radius_at(grid, angle),
           along = 2e-4 / (radius_at(grid, angle + 1e-4) - radius_at(grid, angle - 1e-4));
    along = fmin(along, 5 * across * across); /* past the rim, where the projection folds */
    /* A line's mean chord goes as the volume over the surface. */
    double chord = 2 * 3 / (2 / across + 1 / along) / grid.radius,
           one_match = chord * grid.unit * grid.steps / PI;
    double past = fmax(1 - (grid.edge - grid.radius * p) / 4.2, 0),
           shell = (grid.ball ? 27 : 9) * (1 - past * past / 2) - 1;
    double background =
        (box_votes(grid, cells, best - 2 * diagonal, 6) - votes) / shell / one_match;
    double score = 2 * (sqrt(votes / one_match + 0.375) - sqrt(background + 0.375));
    return (peak_t){votes > 0 && p <= 1 + 1 / grid.radius + 1e-9 ? (float)score : -INFINITY,
                    (float)background, (uint32_t)best};
}

static bool are_neighbours(grid_t grid, peak_t a, peak_t b)
{
    vec3 gap = vec_scale(vec_sub(box_centre(grid, a.cell), box_centre(grid, b.cell)), grid.radius);
    return fmax(fabs(gap.x), fmax(fabs(gap.y), fabs(gap.z))) < 1.5;
}

/* Each proposal must be a best peak of those left. Peaks that tie may come in any order. */
static bool check_picks(rig_t *rig, grid_t grid, peak_t *peaks, size_t tiles,
                        const candidate_t *proposals)
{
    for (size_t k = 0; k < PICKS; k++) {
        double best = -INFINITY;
        peak_t picked = {-INFINITY, 0, 0};
        for (size_t tile = 0; tile < tiles; tile++) {
            vec3 p = box_centre(grid, peaks[tile].cell);
            double angle = angle_at(grid, vec_norm(p)), height = cos(angle);
            vec3 wanted = vec_scale(p, sin(angle) / radius_at(grid, angle));
            wanted.z = grid.ball ? wanted.z : height;
            best = fmax(best, peaks[tile].score);
            if (vec_norm(vec_sub(vec_of_floats(proposals[k].quaternion), wanted)) +
                    fabs(proposals[k].quaternion[3] - (grid.ball ? height : 0)) <
                1e-4)
                picked = peaks[tile];
        }
        if (!expect(rig, best == -INFINITY ? proposals[k].score < 0 : picked.score >= best - 1e-3,
                    "proposal %zu is not the best peak that was left", k))
            return false;
        for (size_t tile = 0; tile < tiles; tile++)
            if (are_neighbours(grid, peaks[tile], picked))
                peaks[tile].score = -INFINITY;
    }
    return true;
}

bool check_peaks(rig_t *rig)
{
    for (int run = 0; run < (rig->device->shape == SHAPE_GPU ? 2 : 3); run++) {
        bool ball = run > 0;
        grid_t grid = aoresp__grid(TILES, ball, rig->count);
        size_t tiles = (size_t)TILES * TILES * (ball ? TILES : 1);
        peak_t wanted[TILES * TILES * TILES];
        if (run == 2) {
            aoresp__lay_in_bricks(&grid);
            fill_two_copies(rig, grid, 23);
        } else {
            aoresp__vote(rig->problem, rig->input, rig->work, rig->whole, grid);
        }
        aoresp__pick_peaks(rig->work, grid, &rig->work->proposals, (slots_t){0, PICKS});
        const uint32_t *cells = votes_in(rig, grid);
        const peak_t *got = fetch(rig, &rig->work->peaks, tiles * sizeof *got);
        const candidate_t *proposals = fetch(rig, &rig->work->proposals, PICKS * sizeof *proposals);
        if (!cells || !got || !proposals)
            return false;
        for (size_t tile = 0; tile < tiles; tile++) {
            wanted[tile] = tile_peak(grid, cells, tile);
            if (wanted[tile].score > -INFINITY &&
                !(expect_near(rig, "a peak's cell", got[tile].cell, wanted[tile].cell, 0) &&
                  expect_near(rig, "a peak's background", got[tile].background,
                              wanted[tile].background, 1e-2)))
                return false;
        }
        if (!check_picks(rig, grid, wanted, tiles, proposals))
            return false;
    }
    return true;
}

bool check_angles(rig_t *rig)
{
    const double spread = 0.1, unit = 8;
    vec3 axis = vec_unit(quat_vector(true_pose(rig, 0).rotation));
    candidate_t half_turn =
        candidate_at((pose_t){.rotation = {0, axis.x, axis.y, axis.z}, .scale = 1}, spread);
    double wanted[ANGLE_BINS] = {0};
    if (!draw(rig, rig->whole))
        return false;
    for (size_t i = 0; i < rig->report.count; i++) {
        match_t m = rig->pool[i];
        vec3 chord = vec_sub(m.source, m.target), from = vec_cross(axis, m.source),
             to = vec_cross(axis, m.target);
        double angle = atan2(vec_dot(axis, vec_cross(from, to)), vec_dot(from, to));
        if (fabs(vec_dot(axis, chord)) <= 1 + spread / 2 * vec_norm(chord))
            wanted[(size_t)((angle + PI) / (2 * PI) * ANGLE_BINS) % ANGLE_BINS] +=
                floor(m.weight * m.clump * unit + 1);
    }
    aoresp__write(rig->device, &rig->work->axes, &half_turn, sizeof half_turn);
    aoresp__vote_angles(rig->problem, rig->input, rig->work, rig->whole, 1, (float)unit);
    const uint32_t *bins = fetch(rig, &rig->work->histograms, ANGLE_BINS * sizeof *bins);
    if (!same_votes(rig, "for the angle", bins, wanted, ANGLE_BINS))
        return false;

    size_t best = 0;
    uint32_t most = 0;
    for (size_t b = 0; b < ANGLE_BINS; b++) {
        uint32_t votes = bins[b] + bins[(b + 1) % ANGLE_BINS] + bins[(b + 2) % ANGLE_BINS];
        best = votes > most ? b : best;
        most = votes > most ? votes : most;
    }
    aoresp__pick_angles(rig->work, 1, (slots_t){0, 1});
    const candidate_t *proposal = fetch(rig, &rig->work->proposals, sizeof *proposal);
    quat turn = turn_about(axis, ((double)best + 1.5) * 360 / ANGLE_BINS - 180);
    return proposal &&
           expect_near(rig, "the angle from the best window",
                       degrees_between(mat_of_quat(pose_of(proposal).rotation), mat_of_quat(turn)),
                       0, 0.01);
}
