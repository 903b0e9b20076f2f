/* The references for matching two levels, and for the angle vote about single matches. */
#include "scans.h"

typedef struct {
    vec3 points[2], normals[2];
    double weight;
} listed_t;

static const listed_t *list_matches(rig_t *rig, seen_t *seen)
{
    pair_t *pair = &rig->pair;
    if (!see_scans(rig, seen) || !aoresp__match_levels(pair))
        return device_is_well(rig), NULL;
    size_t stride = pair->match_stride;
    const float *c = fetch(rig, &pair->desk->matches, sizeof(float) * MATCH_COLUMNS * stride);
    listed_t *matches = c ? hold(rig, pair->match_rows * sizeof *matches) : NULL;
    for (size_t row = 0; matches && row < pair->match_rows; row++)
        matches[row] = (listed_t){{column_point(c + MATCH_MOVING * stride, stride, row),
                                   column_point(c + MATCH_FIXED * stride, stride, row)},
                                  {column_point(c + MATCH_MOVING_NORMAL * stride, stride, row),
                                   column_point(c + MATCH_FIXED_NORMAL * stride, stride, row)},
                                  c[MATCH_WEIGHT * stride + row]};
    return matches;
}

/* A fixed row is left out if a moving one lists the same pair. */
static void check_listed(rig_t *rig, const seen_t *seen, const listed_t *matches, size_t side,
                         size_t row)
{
    const seen_t *own = &seen[side], *other = &seen[!side];
    const listed_t *m = &matches[side * seen->count + row];
    uint32_t partner = nearest_row(other, m->points[!side], 1e-6, false);
    double best = 0;
    for (size_t j = 0; j < other->count; j++)
        best = higher(likeness(own, row, other, j), best);
    if (best == 0) {
        expect(rig, m->weight == 0, "point %zu has no feature, but has a match", row);
    } else if (expect(rig,
                      partner != ABSENT &&
                          vec_norm(vec_sub(m->points[side], surfel_point(own, row))) == 0 &&
                          vec_norm(vec_sub(m->normals[!side], surfel_normal(other, partner))) == 0,
                      "the match of point %zu is not of the levels", row)) {
        bool is_repeat = side && vec_norm(vec_sub(matches[partner].points[1], m->points[1])) == 0;
        expect_near(rig, "the likeness of a match", likeness(own, row, other, partner), best,
                    1e-3 * (1 - best) + 1e-5);
        expect_near(rig, "the weight of a match", m->weight,
                    is_repeat ? 0
                              : sqrt((double)rarities_of(own)[row] * rarities_of(other)[partner]),
                    1e-5);
    }
}

bool check_match(rig_t *rig)
{
    seen_t seen[2];
    const listed_t *matches = list_matches(rig, seen);
    for (size_t side = 0; matches && side < 2; side++)
        for (size_t row = 0; row < seen[side].count; row += 1 + seen[side].count / 300)
            check_listed(rig, seen, matches, side, row);
    return matches && !rig->outcome->problem[0];
}

bool check_fit(rig_t *rig)
{
    seen_t seen[2];
    const listed_t *matches = list_matches(rig, seen);
    if (!matches)
        return false;
    size_t count = rig->pair.match_rows;
    pose_t pose = true_level_pose(rig);
    candidate_t candidate = candidate_at(pose, 1);
    double sums[FIT_SUMS] = {0};
    float got[FIT_SUMS];
    if (!aoresp__fit_matches(&rig->pair, &candidate, got))
        return device_is_well(rig);
    for (size_t row = 0; row < count; row++) {
        for (size_t k = 0; k <= CHANCE_PAIRINGS && matches[row].weight > 0; k++) {
            const listed_t *other = &matches[(row + k * count / (CHANCE_PAIRINGS + 1)) % count];
            double miss = vec_norm(residual_of(pose, matches[row].points[0], other->points[1]));
            if (miss <= MATCH_BOUND && k > 0)
                sums[FIT_CHANCE] += 1.0 / CHANCE_PAIRINGS;
            else if (miss <= MATCH_BOUND)
                sums[FIT_WEIGHT] += other->weight, sums[FIT_COUNT]++,
                    sums[FIT_SQUARES] += miss * miss;
        }
    }
    for (size_t k = 0; k < FIT_SUMS; k++)
        expect_near(rig, "a sum over the matches", got[k], sums[k], 1e-4 * sums[k] + 1e-4);
    return !rig->outcome->problem[0];
}

/* The weight of the matches that pass the tests of a voter, and whose turn is within an angle of
 * the pose's. The kernel's tests use quick roots, so they are made `ease` times as wide here. */
static double votes_near(const listed_t *matches, size_t count, const listed_t *anchor,
                         mat3 rotation, double angle, double ease)
{
    vec3 axis = mat_apply(rotation, anchor->normals[0]);
    double votes = 0;
    for (const listed_t *m = matches; m < matches + count; m++) {
        vec3 from = mat_apply(rotation, vec_sub(m->points[0], anchor->points[0])),
             to = vec_sub(m->points[1], anchor->points[1]),
             normal = mat_apply(rotation, m->normals[0]);
        double x = vec_dot(from, to) - vec_dot(from, axis) * vec_dot(to, axis),
               y = vec_dot(axis, vec_cross(from, to));
        vec3 turned = mat_apply(mat_of_quat(turn_about(axis, atan2(y, x) * 180 / PI)), normal);
        if (m->weight > 0 && fabs(atan2(y, x)) <= angle &&
            ease * hypot(x, y) >= VOTER_LEVER * VOTER_LEVER &&
            fabs(vec_norm(from) - vec_norm(to)) <= ease * VOTER_SLACK &&
            fabs(vec_dot(vec_sub(from, to), axis)) <=
                ease * (VOTER_SLACK + VOTER_TILT * vec_norm(to)) &&
            fabs(fabs(vec_dot(normal, axis)) - fabs(vec_dot(m->normals[1], axis))) <=
                ease * VOTER_LEAN &&
            ease * fabs(vec_dot(turned, m->normals[1])) >= AGREEING)
            votes += floor(m->weight * 256 + 1) / 16;
    }
    return votes;
}

/* A pose lays its anchor on its partner. Its votes are those of a window of 7 to 15 degrees, and no
 * narrower window has more. */
bool check_turn(rig_t *rig)
{
    enum { ANCHORS = 6, TURNS = 24 };
    seen_t seen[2];
    const listed_t *matches = list_matches(rig, seen);
    uint32_t anchors[ANCHORS];
    candidate_t poses[ANCHORS];
    size_t count = 0, voters = rig->pair.voter_rows;
    for (uint32_t row = 0; matches && row < voters && count < ANCHORS; row += 1 + voters / 20)
        if (matches[row].weight > 0)
            anchors[count++] = row;
    if (!matches || !aoresp__vote_turns(&rig->pair, anchors, count, poses))
        return device_is_well(rig) && matches;
    for (size_t k = 0; k < count; k++) {
        const listed_t *anchor = &matches[anchors[k]];
        pose_t pose = pose_of(&poses[k]);
        mat3 rotation = mat_of_quat(pose.rotation);
        vec3 axis = mat_apply(rotation, anchor->normals[0]);
        expect_near(rig, "an anchor's miss",
                    vec_norm(residual_of(pose, anchor->points[0], anchor->points[1])), 0, 1e-3);
        expect_near(rig, "the sine between an anchor's normals",
                    vec_norm(vec_cross(axis, anchor->normals[1])), 0, 2e-3);
        expect(rig, poses[k].score <= votes_near(matches, voters, anchor, rotation, 0.14, 1.05),
               "anchor %zu has too many votes", k);
        for (size_t turn = 0; turn < TURNS; turn++) {
            mat3 other =
                mat_product(mat_of_quat(turn_about(axis, 360.0 * (double)turn / TURNS)), rotation);
            expect(rig,
                   poses[k].score >=
                       votes_near(matches, voters, anchor, other, turn ? 0.03 : 0.06, 0.93),
                   "anchor %zu has missed votes", k);
        }
    }
    return expect(rig, count > 0, "there is no match") && !rig->outcome->problem[0];
}
