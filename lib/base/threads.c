#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for pthread_sigmask() */
#include "threads.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "counts.h"
#include "watch.h"

/* Seconds that a thread looks for news before it sleeps. Launches follow each other far more
 * closely than this, and waking a sleeper takes longer than many of them run. */
#define PATIENCE 2e-4

enum { STACK_BYTES = 4 << 20 };

/* Something that threads wait for. */
typedef struct {
    pthread_cond_t condition;
    atomic_size_t sleepers;
} event_t;

typedef struct helpers {
    pid_t process; /* in which they run */
    size_t count;
    pthread_t ids[MAX_THREADS];
    void (*task)(void *user, size_t thread);
    void *user;
    atomic_size_t seats;      /* that helpers may still take at the task */
    atomic_size_t unfinished; /* seats, whether taken or not */
    atomic_bool ending;
    pthread_mutex_t lock;
    event_t call, finish;
} helpers_t;

size_t aoresp__thread_limit(threads_t *threads)
{
    if (threads->limit == 0) {
        threads->quota = threads->quota ? threads->quota : aoresp__cpu_quota("");
        threads->limit = smaller(aoresp__allowed_cores(), threads->quota);
    }
    return smaller(threads->limit, MAX_THREADS);
}

static void await(helpers_t *h, event_t *event, bool (*has_come)(helpers_t *))
{
    /* Yielding lets the thread that is waited for run, if it is on this core. */
    for (double start = aoresp__seconds(); aoresp__seconds() - start < PATIENCE; sched_yield())
        if (has_come(h))
            return;
    pthread_mutex_lock(&h->lock);
    event->sleepers++;
    while (!has_come(h))
        pthread_cond_wait(&event->condition, &h->lock);
    event->sleepers--;
    pthread_mutex_unlock(&h->lock);
}

static void wake(helpers_t *h, event_t *event, size_t most)
{
    if (event->sleepers == 0)
        return;
    pthread_mutex_lock(&h->lock);
    size_t count = smaller(most, event->sleepers);
    pthread_mutex_unlock(&h->lock);
    while (count-- > 0)
        pthread_cond_signal(&event->condition);
}

static bool is_called(helpers_t *h)
{
    return h->seats > 0 || h->ending;
}

static bool is_finished(helpers_t *h)
{
    return h->unfinished == 0;
}

static void *help(void *helpers)
{
    helpers_t *h = helpers;
    while (!h->ending) {
        await(h, &h->call, is_called);
        size_t seat = h->seats;
        if (seat > 0 && atomic_compare_exchange_strong(&h->seats, &seat, seat - 1)) {
            h->task(h->user, seat);
            if (--h->unfinished == 0)
                wake(h, &h->finish, 1);
        }
    }
    return NULL;
}

/* A forked child has the parent's memory but not its threads, and must not touch their locks. */
static void forget_if_forked(threads_t *threads)
{
    if (threads->helpers && threads->helpers->process != getpid()) {
        free(threads->helpers);
        threads->helpers = NULL;
    }
}

static helpers_t *new_helpers(void)
{
    helpers_t *h = malloc(sizeof *h);
    if (h)
        *h = (helpers_t){.process = getpid(),
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .call.condition = PTHREAD_COND_INITIALIZER,
                         .finish.condition = PTHREAD_COND_INITIALIZER};
    return h;
}

/* The work gets done without those that do not start. */
static void start_helpers(helpers_t *h, size_t wanted)
{
    pthread_attr_t attributes;
    if (h->count >= wanted || pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all, before; /* a thread starts with its creator's mask */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (h->count < wanted && pthread_create(&h->ids[h->count], &attributes, help, h) == 0)
        h->count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

void aoresp__run_together(threads_t *threads, size_t count, void (*task)(void *user, size_t thread),
                          void *user)
{
    forget_if_forked(threads);
    if (count > 1 && !threads->helpers)
        threads->helpers = new_helpers();
    helpers_t *h = threads->helpers;
    if (count <= 1 || !h) {
        task(user, 0);
        return;
    }
    size_t seats = smaller(count, MAX_THREADS) - 1;
    h->task = task, h->user = user;
    h->unfinished = seats;
    h->seats = seats;
    wake(h, &h->call, seats);
    start_helpers(h, seats);
    task(user, 0);
    h->unfinished -= atomic_exchange(&h->seats, 0);
    await(h, &h->finish, is_finished);
}

void aoresp__end_threads(threads_t *threads)
{
    forget_if_forked(threads);
    helpers_t *h = threads->helpers;
    if (!h)
        return;
    h->ending = true;
    wake(h, &h->call, h->count);
    for (size_t k = 0; k < h->count; k++)
        pthread_join(h->ids[k], NULL);
    pthread_cond_destroy(&h->call.condition);
    pthread_cond_destroy(&h->finish.condition);
    pthread_mutex_destroy(&h->lock);
    free(h);
    threads->helpers = NULL;
}
