/* One call on matches, from the caller's structs to the outcome in words. */
#include "solve.h"

bool aoresp__pose_call(problem_t *problem, const aoresp_problem *call,
                       const aoresp_options *options, arrays_t *arrays)
{
    const aoresp_points *given[] = {call->source, call->target};
    aoresp_points *sides = arrays->sides;
    arrays->weights = call->weights, arrays->labels = call->labels;
    if (!aoresp__copy_points(problem->fault, "source", &sides[SOURCE], given[SOURCE]) ||
        !aoresp__copy_points(problem->fault, "target", &sides[TARGET], given[TARGET]) ||
        !aoresp__pose_problem(problem, options, sides[SOURCE].count, sides[TARGET].count))
        return false;
    for (size_t side = 0; side < 2 && problem->is_flat; side++)
        if (given[side]->row_stride == 0) /* packed rows in a plane have two numbers */
            sides[side].row_stride = sides[side].row_stride / 3 * 2;
    return true;
}

void aoresp__end_solving(problem_t *problem, engine_t *engine, results_t *results, bool too_fine)
{
    bool rigid = problem->kind.rigid;
    if (too_fine)
        aoresp__fail(problem->fault, AORESP_ERROR_ARGUMENT,
                     "the noise bound %g is finer than floats resolve: most points are over %.0f "
                     "bounds from %s. Pass doubles, or use a larger bound%s",
                     problem->options.noise_bound, MAX_RESOLVED_LENGTH,
                     rigid ? "their centre" : "the origin",
                     rigid || has_flag(problem, AORESP_DIRECTIONS)
                         ? ""
                         : ", or rigid mode if the origin is arbitrary");
    if (problem->fault->status == AORESP_ERROR_MEMORY)
        aoresp__empty_engine(engine);
    if (aoresp__report_progress(problem->watch, 1))
        aoresp__explain(problem, results);
}

void aoresp__solve(problem_t *problem, engine_t *engine, arrays_t *arrays, results_t *results)
{
    bool too_fine = false;
    for (size_t side = 0; side < 2 && problem->is_flat; side++)
        aoresp__lift_points(problem->fault, &engine->input.lifted[side], &arrays->sides[side]);
    if (!failed(problem->fault) &&
        aoresp__solve_arrays(problem, engine, arrays, results, &too_fine) && problem->has_doubles) {
        if (too_fine)
            aoresp__solve_finely(problem, engine, arrays, results);
        else if (finds_bound(problem))
            aoresp__find_finer_bound(problem, engine, arrays, results);
    }
    aoresp__end_solving(problem, engine, results, too_fine && !problem->has_doubles);
}
