/*   weights -> search -> refit on all matches, labels -> another kind of motion? -> results */
#include "solve.h"

#include "input/extent.h"
#include "noise/noise.h"
#include "picture.h"
#include "readings.h"
#include "stages/sample.h"
#include "stages/weights.h"

/* The fits, as the last pass left them. */
typedef struct {
    size_t count;
    fit_t fits[AORESP_MAX_MODELS];
} fitted_t;

static bool has_enough_rows(const problem_t *problem, size_t skipped)
{
    return problem->count - skipped >= minimal_set(problem) ||
           aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                        "%zu of the %zu matches hold NaN or infinity%s, which leaves fewer than "
                        "the %zu that are needed: check how the points were made",
                        skipped, problem->count,
                        has_flag(problem, AORESP_DIRECTIONS) ? " or a zero direction" : "",
                        minimal_set(problem));
}

static bool fixes_a_pose(const problem_t *problem, const fit_t *fit)
{
    return fit->sums[SUM_INLIERS] >= (double)minimal_set(problem);
}

/* Takes the models back, if another kind of motion explains far more, or still may. */
static bool check_kind(job_t job, const probe_t *probe, fitted_t *fitted, results_t *results)
{
    bool has_model = results->outcome == AORESP_OK;
    double inliers = 0;
    for (size_t k = 0; k < fitted->count; k++)
        inliers += fitted->fits[k].sums[SUM_INLIERS];
    if (results->cause.code) /* the noise has shown it */
        results->cause.own_inliers = has_flag(job.problem, AORESP_KEEP_ALL) ? 0 : inliers;
    else if (has_flag(job.problem, AORESP_KEEP_ALL) ||
             !aoresp__find_cause(job, probe, has_model, inliers, &results->cause) ||
             !(results->cause.code || (has_model && results->cause.is_open)))
        return !failed(job.problem->fault);
    results->outcome = AORESP_NO_CONSENSUS;
    fitted->count = 1;
    return !has_model || aoresp__refit_pass(job, fitted->fits, 1, PASS_LABELS | PASS_NO_MODEL);
}

/* The models come first, then the poses that the search left over. */
static bool keep_candidates(job_t job, const found_t *found, results_t *results)
{
    size_t first = found->outcome == AORESP_NO_CONSENSUS ? 0 : found->count;
    for (size_t k = 0; k < first + found->candidate_count &&
                       results->candidate_count < job.problem->options.max_candidates;
         k++) {
        fit_t fit;
        if (k > 0 && aoresp__is_overdue(job.problem->watch))
            break;
        if (!aoresp__refit(job, k < first ? &found->models[k] : &found->candidates[k - first], 1, 0,
                           &fit))
            return false;
        if (fixes_a_pose(job.problem, &fit))
            results->candidates[results->candidate_count++] =
                aoresp__finish_model(job.problem, &fit);
    }
    return true;
}

/* The search's own poses, for a caller who refines and judges them. */
static bool keep_proposals(const problem_t *problem, const found_t *found, results_t *results)
{
    results->count = found->count;
    for (size_t k = 0; k < found->count; k++)
        results->models[k] =
            aoresp__finish_model(problem, &(fit_t){.pose = pose_of(&found->models[k].candidate)});
    return true;
}

static bool search(job_t job, found_t *found, cause_t *cause)
{
    *cause = (cause_t){0};
    if (has_flag(job.problem, AORESP_KEEP_ALL))
        return aoresp__keep_all(job, found, cause);
    if (has_flag(job.problem, AORESP_SIGMAS))
        return aoresp__search_with_sigmas(job, found);
    return has_flag(job.problem, AORESP_AUTO_BOUND)
               ? aoresp__search_with_any_bound(job, found, cause)
               : aoresp__search_with_bound(job, found);
}

/* Takes the models back, if the rows' own sigmas do not bear out what one bound showed. */
static bool check_sigmas(job_t job, const found_t *found, fitted_t *fitted, results_t *results)
{
    const double borne_out = 0.4; /* half the rows have a finer bound than the search had */
    size_t kept = 0;
    if (!has_own_bounds(job.problem) || results->outcome != AORESP_OK)
        return true;
    for (size_t k = 0; k < fitted->count; k++)
        if (fixes_a_pose(job.problem, &fitted->fits[k]) &&
            fitted->fits[k].sums[SUM_INLIERS] >=
                borne_out * found->models[found->count - 1].inliers)
            fitted->fits[kept++] = fitted->fits[k];
    if (kept == fitted->count)
        return true;
    results->outcome = kept ? AORESP_OK : AORESP_NO_CONSENSUS;
    fitted->count = larger(kept, 1);
    return aoresp__refit_pass(job, fitted->fits, fitted->count,
                              PASS_LABELS | (kept ? 0 : PASS_NO_MODEL));
}

static bool solve(job_t job, fitted_t *fitted, results_t *results, bool *too_fine)
{
    problem_t *problem = job.problem;
    found_t found;
    probe_t probe;
    repeats_t repeats;
    if (!aoresp__report_progress(problem->watch, 0) ||
        !aoresp__survey_weights(problem, job.input, job.work) ||
        !search(job, &found, &results->cause))
        return false;
    bool has_repeats = aoresp__merge_readings(job, &found, &repeats);
    if (failed(problem->fault) || (has_repeats && !search(job, &found, &results->cause)))
        return false;
    *too_fine = found.unresolved;
    if (*too_fine)
        return true;
    /* One place is no evidence by itself, but it is what leaves the turn open. */
    if (has_repeats && found.outcome != AORESP_OK && repeats.outcome == AORESP_DEGENERATE)
        found.outcome = AORESP_DEGENERATE;
    results->outcome = found.outcome;
    results->matches = problem->count;
    results->rival_share = found.rival_share;
    results->candidate_count = 0;
    fitted->count = found.count;
    if (problem->only_proposes)
        return keep_proposals(problem, &found, results);

    aoresp__queue_probe(job, &found, &probe);
    if (!aoresp__refit(job, found.models, found.count,
                       PASS_LABELS | (found.outcome == AORESP_OK ? 0 : PASS_NO_MODEL),
                       fitted->fits))
        return false;
    results->skipped = problem->count - (size_t)fitted->fits[0].sums[SUM_FINITE];
    if (!has_enough_rows(problem, results->skipped) ||
        !check_sigmas(job, &found, fitted, results) || !check_kind(job, &probe, fitted, results) ||
        !keep_candidates(job, &found, results))
        return false;
    results->count = fitted->count;
    for (size_t k = 0; k < results->count; k++)
        results->models[k] = aoresp__finish_model(problem, &fitted->fits[k]);
    if (has_repeats && !aoresp__count_readings(job, &repeats, results->outcome == AORESP_OK,
                                               fitted->fits, fitted->count, results->models))
        return false;
    results->noise_bound = problem->options.noise_bound;
    return !has_flag(problem, AORESP_KEEP_VOTES) ||
           aoresp__keep_votes(job, &fitted->fits[0].pose, results);
}

/* The refit kernel writes them where the labels would go, so the input is taken once more. */
static void write_residuals(job_t job, const arrays_t *arrays, fitted_t *fitted, bool has_pose)
{
    float *residuals = job.problem->options.residuals;
    for (size_t row = 0; row < job.problem->count && !has_pose; row++)
        residuals[row] = NAN;
    if (has_pose &&
        aoresp__hold_host_input(job.problem, job.input, arrays->sides,
                                has_own_bounds(job.problem) ? arrays->weights : NULL,
                                (int32_t *)residuals) &&
        aoresp__reserve_workspace(job.problem, job.input, job.work))
        aoresp__refit_pass(job, fitted->fits, fitted->count, PASS_LABELS | PASS_RESIDUALS);
    aoresp__finish_input(job.input);
}

bool aoresp__solve_arrays(problem_t *problem, engine_t *engine, const arrays_t *arrays,
                          results_t *results, bool *too_fine)
{
    job_t job = {problem, &engine->input, &engine->work};
    fitted_t fitted;
    aoresp__place_host_input(problem, arrays->sides, arrays->weights);
    bool solved = aoresp__hold_host_input(problem, job.input, arrays->sides, arrays->weights,
                                          arrays->labels) &&
                  aoresp__reserve_workspace(problem, job.input, job.work) &&
                  solve(job, &fitted, results, too_fine);
    aoresp__finish_input(job.input);
    if (solved && !*too_fine && problem->options.residuals)
        write_residuals(job, arrays, &fitted, results->outcome != AORESP_DEGENERATE);
    return !failed(problem->fault);
}

bool aoresp__solve_buffers(problem_t *problem, engine_t *engine, results_t *results, bool *too_fine)
{
    job_t job = {problem, &engine->input, &engine->work};
    fitted_t fitted;
    if (aoresp__reserve_workspace(problem, job.input, job.work) &&
        (!needs_glance(problem) || aoresp__place_by_sample(problem, job.input, job.work)) &&
        aoresp__set_frame(problem, job.input))
        solve(job, &fitted, results, too_fine);
    aoresp__finish_input(job.input);
    return !failed(problem->fault);
}
