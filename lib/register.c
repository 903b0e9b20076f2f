/*   thin -> describe -> match -> estimate -> refine on the surfaces -> check   */
#include <string.h>

#include "base/sized.h"
#include "context.h"
#include "matches/solve.h"
#include "scans/verdict.h"

/* The estimate's bound, in voxels. */
#define MATCH_BOUND 2.0

/* A deeper search finds no further pair, and takes several times as long where there is none. */
#define LEAST_SHARE 0.008

typedef struct {
    aoresp_context *context;
    aoresp_register_options options;
    aoresp_options estimate;
    problem_t problem;
    engine_t *engine;
    scan_t *scans;
} call_t;

/* What the options ask of the estimate, which checks the rest of them. */
static bool take_options(call_t *call, const aoresp_register_options *theirs)
{
    fault_t *fault = &call->context->fault;
    aoresp_register_options *o = &call->options;
    if (theirs && !aoresp__copy_sized(fault, "options", o, sizeof *o, theirs,
                                      SIZE_UP_TO(aoresp_register_options, max_candidates)))
        return false;
    bool has_translation = o->flags & AORESP_KNOWN_TRANSLATION;
    if (!(o->voxel >= 0 && isfinite(o->voxel)))
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "the voxel is %g: give a positive size, or have it found from the data",
                            o->voxel);
    if (o->flags & ~(uint32_t)(AORESP_AXIS | AORESP_KNOWN_TRANSLATION | AORESP_PROFILE))
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "a registration takes only the flags AORESP_AXIS, "
                            "AORESP_KNOWN_TRANSLATION and AORESP_PROFILE");
    if (!has_translation && vec_length(vec_of(o->translation)) != 0)
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                            "the options give a translation without AORESP_KNOWN_TRANSLATION: set "
                            "the flag, or zero it");
    aoresp_options estimate = {.size = sizeof estimate,
                               .noise_bound = 1,
                               .min_inlier_share = LEAST_SHARE,
                               .seed = o->seed,
                               .flags = (o->flags & ~(uint32_t)AORESP_KNOWN_TRANSLATION) |
                                        (has_translation ? 0 : AORESP_RIGID),
                               .max_candidates = o->max_candidates,
                               .threads = o->threads,
                               .time_limit = o->time_limit};
    memcpy(estimate.axis, o->axis, sizeof o->axis);
    memcpy(estimate.translation, o->translation, sizeof o->translation);
    return aoresp__check_options(fault, &call->estimate, &estimate);
}

/* Up to the matches. False if there are none, or after a fault. */
static bool find_matches(call_t *call, const aoresp_points *sides)
{
    scan_t *scans = call->scans;
    workspace_t *work = &call->engine->work;
    results_t *results = &call->context->results;
    watch_t *watch = &call->context->watch;
    if (aoresp__hold_scan(&scans[SOURCE], work->device, &sides[SOURCE], "source") &&
        aoresp__hold_scan(&scans[TARGET], work->device, &sides[TARGET], "target"))
        results->voxel = aoresp__thin_scans(scans, work, call->options.voxel);
    for (size_t side = 0; side < 2; side++) {
        if (scans[side].input.device)
            aoresp__finish_input(&scans[side].input);
        results->skipped += sides[side].count - scans[side].tally[THIN_FINITE];
    }
    if (failed(watch->fault) || is_too_thin(scans))
        return false;
    for (size_t side = 0; side < 2; side++) {
        if (!aoresp__report_progress(watch, 0) || aoresp__is_out_of_time(watch, 0))
            return false;
        aoresp__sort_voxels(&scans[side]);
        aoresp__describe_scan(&scans[side]);
    }
    return aoresp__match_scans(scans, work, watch);
}

/* Each point with its nearest feature, both ways, as rows of six numbers in the caller's frames. A
 * pair that is the nearest both ways is there once. */
static size_t list_matches(const scan_t *scans, double *rows)
{
    size_t count = 0;
    for (size_t side = 0; side < 2; side++) {
        for (uint32_t row = 0; row < scans[side].count; row++) {
            uint32_t key = keys_of(&scans[side])[row], pair[2];
            pair[side] = row, pair[!side] = ~key % MAX_VOXELS;
            if (key < LEAST_KEY ||
                (side == TARGET && ~keys_of(&scans[SOURCE])[pair[SOURCE]] % MAX_VOXELS == row))
                continue;
            for (size_t k = 0; k < 2; k++)
                vec_store(vec_add(scans[k].frame.centres[SOURCE],
                                  vec_scale(thinned_point(&scans[k], pair[k]),
                                            scans[k].frame.units[SOURCE])),
                          rows + 6 * count + 3 * k);
            count++;
        }
    }
    return count;
}

static int report_estimate(void *user, double fraction)
{
    const aoresp_register_options *o = user;
    return o->progress(o->progress_user, 0.5 + 0.45 * fraction);
}

static bool estimate_from(call_t *call, const double *rows, size_t count)
{
    aoresp_context *context = call->context;
    watch_t *watch = &context->watch, own = *watch;
    aoresp_points source = {sizeof source, rows, count, 6 * sizeof *rows, 0, AORESP_DOUBLE, 0},
                  target = source;
    target.data = rows + 3;
    size_t skipped = context->results.skipped;
    arrays_t arrays;
    own.progress = watch->progress ? report_estimate : NULL, own.user = &call->options;
    own.fraction = 0;
    call->problem = (problem_t){.fault = &context->fault, .watch = &own};
    call->estimate.noise_bound = MATCH_BOUND * context->results.voxel;
    if (aoresp__pose_call(&call->problem, &(aoresp_problem){.source = &source, .target = &target},
                          &call->estimate, &arrays))
        aoresp__solve(&call->problem, call->engine, &arrays, &context->results);
    watch->cut_short |= own.cut_short, context->results.skipped = skipped;
    return !failed(&context->fault);
}

static bool refine(const call_t *call, touch_t *touch)
{
    aoresp_context *context = call->context;
    results_t *results = &context->results;
    const surfaces_t surfaces = {call->scans, &context->watch,
                                 call->problem.kind.has_axis ? &call->problem.axis : NULL,
                                 !call->problem.kind.rigid};
    touch_t other;
    for (size_t k = 0; k < results->candidate_count; k++)
        if (!aoresp__report_progress(&context->watch, 0.95) ||
            !aoresp__refine_on_surfaces(&surfaces, &results->candidates[k], &other))
            return false;
    return aoresp__refine_on_surfaces(&surfaces, results->models, touch);
}

static void register_scans(call_t *call, const aoresp_points *sides)
{
    aoresp_context *context = call->context;
    results_t *results = &context->results;
    scan_t *scans = call->scans;
    room_t *rows = &context->matches;
    touch_t touch = {0};
    if (find_matches(call, sides) &&
        aoresp__make_room(&context->fault, rows,
                          6 * sizeof(double) * (scans[SOURCE].count + scans[TARGET].count), false))
        results->matches = list_matches(scans, rows->block);
    bool has_pose = results->matches >= FEWEST_POINTS &&
                    estimate_from(call, rows->block, results->matches) && refine(call, &touch);
    aoresp__wait(&call->engine->device);
    if (aoresp__report_progress(&context->watch, 1))
        aoresp__judge_scans(scans, has_pose ? &touch : NULL, &call->estimate, &context->watch,
                            results);
}

aoresp_status aoresp_register(aoresp_context *context, const aoresp_points *source,
                              const aoresp_points *target, const aoresp_register_options *options)
{
    if (!aoresp__begin_call(context))
        return refusal(context);
    call_t call = {.context = context};
    aoresp_points sides[2];
    if (take_options(&call, options) &&
        aoresp__copy_points(&context->fault, "source", &sides[SOURCE], source) &&
        aoresp__copy_points(&context->fault, "target", &sides[TARGET], target))
        call.engine = aoresp__route(&context->engines, true);
    if (!call.engine ||
        !aoresp__begin_profile(&call.engine->device, call.options.flags & AORESP_PROFILE))
        return end_call(context);
    call.scans = context->scans[!call.engine->device.is_inline];
    context->engines.threads.limit = thread_limit_of(&call.estimate);
    aoresp__start_watch(&context->watch, call.options.progress, call.options.progress_user,
                        call.options.time_limit);
    register_scans(&call, sides);
    if (context->fault.status == AORESP_ERROR_MEMORY)
        aoresp__empty_engine(call.engine);
    return end_call(context);
}
