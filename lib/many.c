/* Many problems in one call. Threads share out the small ones, each with a context of its own that
 * starts no further thread. The calling thread then takes the others in turn, with all threads or
 * on their OpenCL device. */
#include <stdatomic.h>
#include <string.h>

#include "base/sized.h"
#include "context.h"

/* A helper's context costs about as much as a few dozen of the easiest problems. */
enum { ROWS_FOR_A_THREAD = 2048 };

/* A callback may have to take an interpreter's lock, so it hears of this many rows at a time. */
enum { ROWS_FOR_A_REPORT = 1 << 14 };

typedef struct {
    aoresp_context *context;
    const aoresp_problem *problems;
    aoresp_summary *summaries;
    size_t count, summary_size;
    aoresp_options options;
    atomic_size_t next, done;
    atomic_bool cancelled;
} batch_t;

typedef struct {
    batch_t *batch;
    aoresp_context *context;
    size_t unreported_rows;
    size_t threads; /* for each problem */
} worker_t;

static aoresp_problem problem_at(const batch_t *batch, size_t index)
{
    aoresp_problem problem = {0};
    size_t size = batch->problems->size;
    memcpy(&problem, (const char *)batch->problems + index * size, smaller(size, sizeof problem));
    return problem;
}

/* 0 if the source is unusable, which the estimate will report. */
static size_t rows_of(const aoresp_problem *problem)
{
    const aoresp_points *source = problem->source;
    return source && source->size >= SIZE_UP_TO(aoresp_points, count) ? source->count : 0;
}

static bool goes_in_turn(const batch_t *batch, const aoresp_problem *problem)
{
    const engines_t *engines = &batch->context->engines;
    return engines->named == &engines->opencl || is_large(&batch->options, rows_of(problem));
}

static int on_progress(void *user, double fraction)
{
    worker_t *worker = user;
    batch_t *batch = worker->batch;
    (void)fraction;
    if (worker->context == batch->context && worker->unreported_rows >= ROWS_FOR_A_REPORT) {
        if (batch->options.progress(batch->options.progress_user,
                                    (double)batch->done / (double)batch->count))
            batch->cancelled = true;
        /* A long problem is heard of at each of its steps. */
        worker->unreported_rows = worker->context->problem.count;
    }
    return batch->cancelled;
}

static void summarise(const batch_t *batch, const aoresp_context *context, size_t index)
{
    const aoresp_model *model = aoresp_get_model(context, 0);
    const aoresp_warning *warning = aoresp_get_warning(context, 0);
    aoresp_summary summary = {.size = batch->summary_size,
                              .status = context->fault.status,
                              .warning = warning ? warning->code : 0,
                              .model_count = aoresp_model_count(context),
                              .skipped = aoresp_skipped_count(context),
                              .noise_bound = aoresp_noise_bound(context)};
    if (model)
        summary.model = *model;
    memcpy((char *)batch->summaries + index * summary.size, &summary,
           smaller(summary.size, sizeof summary));
}

static void solve_one(worker_t *worker, const aoresp_problem *problem, size_t index)
{
    batch_t *batch = worker->batch;
    aoresp_context *context = worker->context;
    aoresp_options options = batch->options;
    options.residuals = problem->residuals;
    options.progress = options.progress ? on_progress : NULL;
    options.progress_user = worker;
    options.threads = worker->threads;
    worker->unreported_rows += rows_of(problem);
    clear_results(&context->fault, &context->results);
    aoresp__estimate(context, problem, &options);
    /* A helper's context ends with the call, and its device has the name of the caller's own. */
    const char *device = context == batch->context
                             ? aoresp_device_name(context)
                             : batch->context->engines.built_in.device.info.name;
    kept_t *kept = aoresp__keep(&context->fault, &context->results, device);
    batch->context->shelf.kept[index] = kept;
    if (!kept)
        aoresp__fail_unkept(&context->fault);
    if (batch->summaries)
        summarise(batch, context, index);
    batch->done++;
}

static void solve_small(worker_t *worker)
{
    batch_t *batch = worker->batch;
    for (size_t index = batch->next++; index < batch->count && !batch->cancelled;
         index = batch->next++) {
        aoresp_problem problem = problem_at(batch, index);
        if (!goes_in_turn(batch, &problem))
            solve_one(worker, &problem, index);
    }
}

/* The work gets done without a helper that gets no context. */
static void take_part(void *user, size_t thread)
{
    batch_t *batch = user;
    worker_t worker = {.batch = batch, .context = batch->context, .threads = 1};
    if (thread == 0 ||
        aoresp_create(&worker.context, batch->context->engines.built_in.device.info.name) ==
            AORESP_OK) {
        if (thread > 0)
            aoresp__begin_call(worker.context);
        solve_small(&worker);
    }
    if (thread > 0)
        aoresp_destroy(worker.context);
}

/* The threads that the small problems can keep busy. */
static size_t useful_threads(const batch_t *batch)
{
    size_t problems = 0, rows = 0;
    for (size_t k = 0;
         k < batch->count && smaller(problems, rows / ROWS_FOR_A_THREAD) < MAX_THREADS; k++) {
        aoresp_problem problem = problem_at(batch, k);
        if (!goes_in_turn(batch, &problem))
            problems++, rows += rows_of(&problem);
    }
    return smaller(problems, rows / ROWS_FOR_A_THREAD);
}

static void solve_all(batch_t *batch, size_t limit)
{
    threads_t *threads = &batch->context->engines.threads;
    threads->limit = limit ? limit : thread_limit_of(&batch->options);
    worker_t caller = {.batch = batch, .context = batch->context, .threads = threads->limit};
    size_t count = useful_threads(batch);
    if (count > 1)
        aoresp__run_together(threads, smaller(count, aoresp__thread_limit(threads)), take_part,
                             batch);
    else
        solve_small(&caller);
    for (size_t k = 0; batch->done < batch->count && k < batch->count && !batch->cancelled; k++) {
        aoresp_problem problem = problem_at(batch, k);
        if (goes_in_turn(batch, &problem))
            solve_one(&caller, &problem, k);
    }
}

static bool check_batch(fault_t *fault, batch_t *batch, const aoresp_options *options)
{
    aoresp_problem problem;
    if (!aoresp__check_options(fault, &batch->options, options))
        return false;
    if (batch->options.residuals || batch->options.flags & (AORESP_KEEP_VOTES | AORESP_PROFILE))
        return aoresp__fail(
            fault, AORESP_ERROR_ARGUMENT,
            "options that many problems share cannot ask for residuals, votes or a profile: give "
            "each problem room for its own residuals, and use aoresp_estimate() for the others");
    if (batch->count == 0)
        return true;
    batch->summary_size = batch->summaries ? batch->summaries->size : sizeof(aoresp_summary);
    return aoresp__copy_sized(fault, "problems", &problem, sizeof problem, batch->problems,
                              SIZE_UP_TO(aoresp_problem, residuals)) &&
           aoresp__check_size(fault, "summaries", batch->summary_size,
                              SIZE_UP_TO(aoresp_summary, model.scale_stddev));
}

aoresp_status aoresp_estimate_many(aoresp_context *context, const aoresp_problem *problems,
                                   size_t count, const aoresp_options *options, size_t threads,
                                   aoresp_summary *summaries)
{
    if (!aoresp__begin_call(context))
        return refusal(context);
    batch_t batch = {
        .context = context, .problems = problems, .summaries = summaries, .count = count};
    if (!check_batch(&context->fault, &batch, options) ||
        !aoresp__open_shelf(&context->fault, &context->shelf, count))
        return end_call(context);
    solve_all(&batch, threads);
    clear_results(&context->fault, &context->results);
    aoresp__start_watch(&context->watch, batch.options.progress, batch.options.progress_user, 0);
    if (batch.cancelled)
        aoresp__fail(&context->fault, AORESP_ERROR_CANCELLED,
                     "the progress callback cancelled the estimates");
    if (!aoresp__report_progress(&context->watch, 1))
        aoresp__empty_shelf(&context->shelf);
    return end_call(context);
}
