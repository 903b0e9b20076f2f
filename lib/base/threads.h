/* A context's helper threads. They start on first need, take no signals, sleep when idle, and start
 * afresh in a forked child. */
#ifndef AORESP_BASE_THREADS_H
#define AORESP_BASE_THREADS_H

#include <stddef.h>

enum { MAX_THREADS = 256 };

/* All zero at first. */
typedef struct {
    size_t limit; /* for the present call; 0 until the default has been looked up */
    size_t quota; /* the cores that a container allows; 0 until that has been looked up */
    struct helpers *helpers;
} threads_t;

/* The most threads that the present call may use, the caller's among them. */
size_t aoresp__thread_limit(threads_t *threads);

/* Calls the task on this thread as number 0, and on up to `count` - 1 helpers under other numbers
 * below `count`. A helper may come late or not at all, so each call must go on until no work is
 * left. Returns when all have returned. */
void aoresp__run_together(threads_t *threads, size_t count, void (*task)(void *user, size_t thread),
                          void *user);

void aoresp__end_threads(threads_t *threads);

/* cores.c. The cores that this thread may run on. */
size_t aoresp__allowed_cores(void);
/* The CPU quota of the process's control groups in whole cores, or SIZE_MAX. `root` goes before the
 * system's paths. */
size_t aoresp__cpu_quota(const char *root);

#endif
