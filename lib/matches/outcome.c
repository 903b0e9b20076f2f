/* Says what came of an estimate, and what to do about it. */
#include <stdio.h>

#include "results.h"

/* A rival with this share of the score fits about as well. */
#define AMBIGUOUS_SHARE (1 / 1.4)

static void explain_cause(const problem_t *problem, results_t *results)
{
    const cause_t *cause = &results->cause;
    static const char *const rigid = "pass --rigid (rigid=True, AORESP_RIGID)",
                             *const scale = "pass --scale (scale=True, AORESP_SCALE)";
    const char *name = "needs_translation", *advice = rigid, *also = "", *more = "";
    char motion[64] = "a motion with a translation";
    if (cause->code == AORESP_WARNING_MIRRORED) {
        name = "mirrored";
        advice = "check for two exchanged columns, such as easting and northing, or a flipped axis";
        snprintf(motion, sizeof motion, "a mirror image");
        more = cause->needs_scale ? scale : cause->needs_translation ? rigid : "";
        also = *more ? ", and then " : "";
    } else if (cause->code == AORESP_WARNING_NEEDS_SCALE) {
        name = "needs_scale";
        advice = scale, also = ", or check that both sides have the same units";
        snprintf(motion, sizeof motion, "a motion with a scale of %.6g", cause->scale);
    } else if (vec_norm(vec_of(problem->options.translation)) > 0) {
        snprintf(motion, sizeof motion, "a motion with another translation");
        also = " in place of the translation";
    }
    if (has_flag(problem, AORESP_KEEP_ALL))
        aoresp__fail(
            problem->fault, AORESP_NO_CONSENSUS,
            "%s fits the matches far better than the kind of motion that was asked for: %s", motion,
            advice);
    else
        aoresp__fail(
            problem->fault, AORESP_NO_CONSENSUS,
            "%s fits about %.0f of the %zu matches, and the kind of motion that was asked for "
            "fits %llu: %s%s%s",
            motion, cause->inliers, problem->count, (unsigned long long)cause->own_inliers, advice,
            also, more);
    warn(results, cause->code, name, problem->fault->message);
}

static void explain_chance(const problem_t *problem, const results_t *results)
{
    const char *advice =
        has_flag(problem, AORESP_SIGMAS)
            ? "Check the sigmas and their units, and that row i matches row i"
        : has_flag(problem, AORESP_AUTO_BOUND)
            ? "Check that row i matches row i, or set the noise bound by hand"
        : has_flag(problem, AORESP_RIGID | AORESP_DIRECTIONS)
            ? "Check the noise bound, and that row i matches row i"
            : "Check the noise bound and the translation, and that row i matches row i";
    const char *axis = problem->kind.has_axis ? ". The axis may be wrong too" : "";
    if (results->models[0].inliers < minimal_set(problem))
        aoresp__fail(
            problem->fault, AORESP_NO_CONSENSUS,
            "no model stands out from chance: none fits even the %zu matches that fix one. %s%s",
            minimal_set(problem), advice, axis);
    else
        aoresp__fail(problem->fault, AORESP_NO_CONSENSUS,
                     "no model stands out from chance: the best has %llu inliers, which is too "
                     "few, or at too few distinct places, to tell from the luckiest of all the "
                     "poses that %zu matches allow. %s%s",
                     (unsigned long long)results->models[0].inliers, problem->count, advice, axis);
}

void aoresp__explain(const problem_t *problem, results_t *results)
{
    if (results->cause.code)
        explain_cause(problem, results);
    else if (results->outcome == AORESP_NO_CONSENSUS && problem->watch->cut_short)
        aoresp__fail(problem->fault, AORESP_NO_CONSENSUS,
                     "no model was certain within the time limit of %g s. The best guess has %llu "
                     "inliers: check it against other data, or allow more time",
                     problem->watch->limit, (unsigned long long)results->models[0].inliers);
    else if (results->outcome == AORESP_NO_CONSENSUS)
        explain_chance(problem, results);
    else if (results->outcome == AORESP_DEGENERATE)
        aoresp__fail(
            problem->fault, AORESP_DEGENERATE,
            "the matches that agree lie within the noise bound of one line%s, so the turn "
            "about it is unknown: add matches off that line%s%s",
            problem->kind.has_axis ? " along the axis" : "",
            problem->kind.has_axis ? "" : ", or give the axis if it is known",
            has_flag(problem, AORESP_SIGMAS | AORESP_KEEP_ALL) ? "" : ", or use a smaller bound");
    else if (results->rival_share >= AMBIGUOUS_SHARE)
        warn(results, AORESP_WARNING_AMBIGUOUS, "ambiguous",
             "a distinct pose that was not returned fits about as well: ask for candidates and "
             "check them against other data, or for more models if several bodies move");
    warn_of_time(problem->watch, results);
}
