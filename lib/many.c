/* Many problems in one call. Threads share out those that run inline, each with a context of its
 * own. The calling thread then takes those of the OpenCL device in turn. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity() */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "base/sized.h"
#include "context.h"

/* Starting a thread costs about as much as a few of the easiest problems. */
enum { MAX_THREADS = 256, ROWS_FOR_A_THREAD = 2048, STACK_BYTES = 4 << 20 };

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
    pthread_t thread;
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

static bool is_for_opencl(const batch_t *batch, const aoresp_problem *problem)
{
    return wants_opencl(&batch->context->engines, &batch->options, rows_of(problem));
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
    worker->unreported_rows += rows_of(problem);
    clear_results(&context->fault, &context->results);
    aoresp__estimate(context, problem, &options);
    kept_t *kept = aoresp__keep(&context->fault, &context->results, aoresp_device_name(context));
    batch->context->shelf.kept[index] = kept;
    if (!kept)
        aoresp__fail_unkept(&context->fault);
    if (batch->summaries)
        summarise(batch, context, index);
    batch->done++;
}

static void *solve_inline(void *user)
{
    worker_t *worker = user;
    batch_t *batch = worker->batch;
    for (size_t index = batch->next++; index < batch->count && !batch->cancelled;
         index = batch->next++) {
        aoresp_problem problem = problem_at(batch, index);
        if (!is_for_opencl(batch, &problem))
            solve_one(worker, &problem, index);
    }
    return NULL;
}

static size_t usable_cores(void)
{
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

static size_t threads_for(const batch_t *batch, size_t wanted)
{
    size_t problems = 0, rows = 0;
    wanted = smaller(wanted ? wanted : usable_cores(), MAX_THREADS);
    for (size_t k = 0; k < batch->count && (problems < wanted || rows < wanted * ROWS_FOR_A_THREAD);
         k++) {
        aoresp_problem problem = problem_at(batch, k);
        if (!is_for_opencl(batch, &problem))
            problems++, rows += rows_of(&problem);
    }
    return larger(1, smaller(smaller(wanted, problems), rows / ROWS_FOR_A_THREAD));
}

/* Returns how many started. The work gets done without those that did not. */
static size_t start_helpers(batch_t *batch, worker_t *helpers, size_t wanted)
{
    aoresp_context *context = batch->context;
    fault_t ignored = {0};
    pthread_attr_t attributes;
    if (wanted == 0 ||
        !aoresp__make_room(&ignored, &context->helpers, wanted * sizeof(aoresp_context *), true) ||
        pthread_attr_init(&attributes) != 0)
        return 0;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    /* The program's signals stay with its own threads. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const char *device = context->engines.built_in.device.info.name;
    size_t count = 0;
    for (aoresp_context **own = context->helpers.block; count < wanted; count++, own++) {
        if (!*own && aoresp_create(own, device) != AORESP_OK) {
            aoresp_destroy(*own);
            *own = NULL;
        }
        helpers[count] = (worker_t){.batch = batch, .context = *own};
        if (!*own ||
            pthread_create(&helpers[count].thread, &attributes, solve_inline, &helpers[count]) != 0)
            break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return count;
}

static void solve_all(batch_t *batch, size_t threads)
{
    worker_t caller = {.batch = batch, .context = batch->context}, helpers[MAX_THREADS];
    size_t started = start_helpers(batch, helpers, threads_for(batch, threads) - 1);
    solve_inline(&caller);
    for (size_t k = 0; k < started; k++)
        pthread_join(helpers[k].thread, NULL);
    for (size_t k = 0; batch->done < batch->count && k < batch->count && !batch->cancelled; k++) {
        aoresp_problem problem = problem_at(batch, k);
        if (is_for_opencl(batch, &problem))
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
        return context->fault.status;
    solve_all(&batch, threads);
    clear_results(&context->fault, &context->results);
    if (batch.cancelled ||
        (batch.options.progress && batch.options.progress(batch.options.progress_user, 1))) {
        aoresp__empty_shelf(&context->shelf);
        aoresp__fail(&context->fault, AORESP_ERROR_CANCELLED,
                     "the progress callback cancelled the estimates");
    }
    return context->fault.status;
}
