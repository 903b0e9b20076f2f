/* Kabsch's or Umeyama's fit to every usable row. */
#include <string.h>

#include "likelihood.h"
#include "noise.h"
#include "stages/sample.h"

/* The first pass leaves floats few digits for the residuals, the second makes up for that, and the
 * third measures the result. */
enum { PASSES = 3 };

/* On the largest residual, for the rounding of another frame. */
#define MARGIN 1.001

/* The logarithm of the odds that a mirror must have. A few points are often nearly flat. */
#define MIRROR_ODDS 7.0

static void measure_input(job_t job, measure_t *measure)
{
    const problem_t *problem = job.problem;
    size_t slice = aoresp__pool_capacity(problem);
    memset(measure->sums, 0, sizeof measure->sums);
    for (size_t first = 0; first < problem->count; first += slice) {
        sampling_t rows = {(uint32_t)first, 1, (uint32_t)problem->count,
                           (uint32_t)smaller(slice, problem->count - first)};
        aoresp__sample(job.input, job.work, rows, 0);
        aoresp__measure_all(job.work, rows.count, measure);
    }
}

static cause_t mirror_of(const problem_t *problem, const measure_t *measure)
{
    kind_t kind = problem->kind;
    kind.mirrors = true, kind.has_axis = false;
    alignment_t other = aoresp__align(kind, measure);
    double rows = measure->sums[MIX_ROWS],
           misfit = measure->sums[MIX_MISFIT] / measure->sums[MIX_WEIGHT],
           least = finest_bound(problem) / problem->units[TARGET];
    judged_t judged = {.candidate = aoresp__candidate_of(kind, measure), .inliers = rows};
    set_pose(&judged.candidate, other.pose);
    bool is_mirrored =
        aoresp__cause_of(problem, &judged).code == AORESP_WARNING_MIRRORED &&
        other.misfit < misfit / 4 &&
        spare_numbers(problem, rows) / 2 * log(misfit / higher(other.misfit, least * least)) >
            MIRROR_ODDS;
    return (cause_t){
        .code = is_mirrored ? AORESP_WARNING_MIRRORED : 0, .inliers = rows, .scale = 1};
}

bool aoresp__keep_all(job_t job, found_t *found, cause_t *cause)
{
    problem_t *problem = job.problem;
    noise_fit_t fit = {.kind = problem->kind, .measure.pose = {.rotation.w = 1, .scale = 1}};
    /* A unit in which any thickness counts, when a mirror is told from a turn. */
    aoresp__use_bound(job, 1e-3 * problem->radius);
    if (has_flag(problem, AORESP_SIGMAS))
        aoresp__weigh_by_sigmas(job);
    measure_input(job, &fit.measure);
    for (int pass = 1; pass < PASSES; pass++) {
        fit.measure.pose = aoresp__align(fit.kind, &fit.measure).pose;
        measure_input(job, &fit.measure);
    }
    const double *sums = fit.measure.sums;
    if (sums[MIX_INLIERS] < sums[MIX_ROWS] ||
        !isfinite(sums[MIX_MISFIT] + aoresp__target_spread(&fit.measure)))
        return aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                            "some points are too far from the others for their squares to add up "
                            "in floats: leave them out, or do without keep-all");
    *cause = mirror_of(problem, &fit.measure);
    found->outcome = cause->code ? AORESP_NO_CONSENSUS
                     : aoresp__turn_about_line(problem, &fit.measure) == TURN_FREE
                         ? AORESP_DEGENERATE
                         : AORESP_OK;
    found->count = 1, found->candidate_count = found->sampled = 0, found->rival_share = 0,
    found->unresolved = false;
    fit.unit = problem->units[TARGET];
    double worst = sqrt(sums[MIX_WORST]) * fit.unit, finest = finest_bound(problem);
    aoresp__use_bound(job, higher(MARGIN * worst + finest / 2, finest));
    fit = aoresp__in_frame(problem, &fit);
    found->models[0] = (judged_t){.candidate = aoresp__candidate_of(fit.kind, &fit.measure),
                                  .inliers = sums[MIX_ROWS]};
    return !failed(problem->fault);
}
