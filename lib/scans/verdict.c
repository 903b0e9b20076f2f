/* Do two scans belong together? One score ranks all poses, and a margin decides trust. */
#include <stdio.h>

#include "search.h"

/* A pose is trusted if it scores this many times what is against it: the score of any distinct
 * pose, and its own clashes. Scans of different rooms do so about once in a hundred times. */
#define MARGIN 3.0

/* One that scores this much is a model even with a close rival. */
#define GOOD_SCORE 3000.0

/* With less of the contact against some motion, the surfaces leave that motion open. The rings of a
 * lidar in a bare corridor come to 0.003. */
#define LEAST_TIGHTNESS 0.004

/* Scales that differ by less than this share are one: depth cameras are no better. */
#define OTHER_SCALE 0.03

/* Another fits clearly better if it scores MARGIN times as much. Or the last step gives its contact
 * this many times the weight, and puts it that many standard deviations beyond OTHER_SCALE: warped
 * scans of rooms come to 15. */
#define FINE_GAIN 1.1
#define SCALE_DEVIATIONS 20.0

/* A level with few rivals and blunt normals ends the search only with this much room in each test.
 */
#define ROOM_IN_LEAD 2.0
#define ROOM_IN_TIGHTNESS 3.0

/* Scans whose radii differ by more than this are probably in different units. */
#define OTHER_UNITS 100.0

static double needed_by(const touch_t *touch, const trials_t *trials)
{
    return MARGIN *
           (touch->clashing + USUAL_CLASHES + (trials->count > 1 ? trials->at[1].touch.score : 0));
}

void aoresp__judge_trials(const pair_t *pair, finding_t *finding)
{
    const trial_t *best = finding->trials->at, *rescaled = &finding->rescaled;
    double score = best->touch.score,
           other = fabs(log(rescaled->pose.scale)) > OTHER_SCALE ? rescaled->touch.score : 0;
    bool has_led =
        finding->lead > 0 && !aoresp__is_distinct(pair, &best->pose, &finding->leader, 1, ONE_POSE);
    finding->lead =
        higher(score / needed_by(&best->touch, finding->trials), has_led ? finding->lead : 0);
    finding->leader = *best;
    if (other >= GOOD_SCORE && other >= MARGIN * score &&
        other >= needed_by(&rescaled->touch, finding->trials))
        finding->kind = FINDING_RESCALED;
    else if (!(finding->lead >= 1 || score >= GOOD_SCORE))
        finding->kind = FINDING_WEAK;
    else if (best->touch.tightness < LEAST_TIGHTNESS)
        finding->kind = FINDING_LOOSE;
    else
        finding->kind = finding->lead >= 1 ? FINDING_TRUSTED : FINDING_CONTESTED;
    finding->doubts_scale = finding->kind >= FINDING_LOOSE && other > score / 2;
    finding->is_sure = finding->kind == FINDING_TRUSTED && finding->lead >= ROOM_IN_LEAD &&
                       best->touch.tightness >= ROOM_IN_TIGHTNESS * LEAST_TIGHTNESS;
}

void aoresp__judge_twin(finding_t *finding, pose_t twin, double stddev, double gain)
{
    double change = fabs(log(twin.scale));
    if (gain >= FINE_GAIN && change > OTHER_SCALE + SCALE_DEVIATIONS * stddev &&
        change < log(MOST_RESCALING))
        finding->kind = FINDING_RESCALED, finding->rescaled.pose = twin;
}

typedef struct {
    char seen[320], advice[320];
} words_t;

static void describe_thin_levels(const pair_t *pair, const finding_t *finding, words_t *words)
{
    snprintf(
        words->seen, sizeof words->seen,
        "with a voxel of %.3g the scans keep %u and %u points that have neighbours, and too few "
        "of them lie on surfaces to match",
        finding->voxel, finding->counts[pair->is_swapped], finding->counts[!pair->is_swapped]);
    snprintf(words->advice, sizeof words->advice,
             "A voxel should be about twice the spacing of the points, which is about %.2g, and "
             "leave thousands of them. Points along lines, such as a lidar's single ring, are no "
             "surface",
             higher(pair->moving->scan->spacing, pair->fixed->scan->spacing));
}

static void describe_weak_pose(const pair_t *pair, const finding_t *finding, words_t *words)
{
    const trials_t *trials = finding->trials;
    const touch_t *best = &trials->at[0].touch;
    snprintf(words->seen, sizeof words->seen,
             "%s: it lays %.0f points on the other scan and leaves %.0f in its way, for a score of "
             "%.0f where %.0f is needed",
             pair->options.guess ? "the surfaces do not bear the guess out"
                                 : "no pose stands out from the rest",
             best->touching, best->clashing, best->score, needed_by(best, trials));
    snprintf(
        words->advice, sizeof words->advice, "%s",
        pair->options.guess ? "Check that it takes the source onto the target, or leave it out"
        : best->tightness < LEAST_TIGHTNESS
            ? "They could slide along what they share: scan more than floors and walls"
            : "Check that the scans overlap, and that they share more than floors and walls. If "
              "they do, try another voxel, or give the axis or a guess");
}

/* Causes that lie in the scans themselves, whatever the search has seen. */
static void suspect_the_input(const pair_t *pair, const finding_t *finding, words_t *words)
{
    const side_t *sides = pair->desk->sides;
    double ratio = sides[TARGET].scan->radius / sides[SOURCE].scan->radius;
    if (higher(ratio, 1 / ratio) > OTHER_UNITS && !asks_for(pair, AORESP_SCALE))
        snprintf(words->advice, sizeof words->advice,
                 "The %s is about %.0f times the size of the %s: check that both have the same "
                 "units, such as metres and not millimetres, or pass --scale (scale=True, "
                 "AORESP_SCALE)",
                 sides[ratio > 1].name, higher(ratio, 1 / ratio), sides[ratio <= 1].name);
    for (const side_t *side = sides; side < sides + 2; side++)
        if (side->scan->points.type == AORESP_FLOAT && 8 * side->scan->rounding > finding->voxel)
            snprintf(words->advice, sizeof words->advice,
                     "The %s is in floats so far from the origin that they are rounded to about "
                     "%.2g: map coordinates need doubles, from the first file on",
                     side->name, side->scan->rounding);
}

static void explain_failure(const pair_t *pair, const finding_t *finding)
{
    words_t words;
    if (pair->watch->cut_short) {
        snprintf(words.seen, sizeof words.seen, "no pose was certain within the time limit of %g s",
                 pair->watch->limit);
        snprintf(words.advice, sizeof words.advice, "Allow more time");
    } else {
        (finding->kind == FINDING_NOTHING ? describe_thin_levels
                                          : describe_weak_pose)(pair, finding, &words);
        suspect_the_input(pair, finding, &words);
    }
    aoresp__fail(pair->watch->fault, AORESP_NO_CONSENSUS, "%s. %s", words.seen, words.advice);
}

void aoresp__explain_finding(const pair_t *pair, const finding_t *finding, results_t *results)
{
    fault_t *fault = pair->watch->fault;
    results->outcome = finding->kind >= FINDING_LOOSE ? AORESP_OK : AORESP_NO_CONSENSUS;
    if (finding->kind == FINDING_RESCALED) {
        aoresp__fail(fault, AORESP_NO_CONSENSUS,
                     "the scans fit far better with the source scaled by %.3f: pass --scale "
                     "(scale=True, AORESP_SCALE), or check that both have the same units",
                     pow(finding->rescaled.pose.scale, pair->is_swapped ? -1 : 1));
        warn(results, AORESP_WARNING_NEEDS_SCALE, "needs_scale", fault->message);
    } else if (finding->kind == FINDING_LOOSE) {
        warn(results, AORESP_WARNING_UNCONSTRAINED, "unconstrained",
             "the scans could slide or turn along the surfaces that they share, as on a bare floor "
             "or in a corridor, and a sensor's own rings or rows would agree wherever it stood: "
             "check the pose against other data, or scan more of the scene");
    } else if (finding->kind == FINDING_CONTESTED) {
        warn(results, AORESP_WARNING_AMBIGUOUS, "ambiguous",
             "a distinct pose lays the surfaces on each other about as well: ask for candidates, "
             "and check them against other data");
    } else if (finding->kind != FINDING_TRUSTED) {
        explain_failure(pair, finding);
    }
    warn_of_time(pair->watch, results);
}
