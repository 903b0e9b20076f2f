/* What OpenCL's drivers do to a process: they start threads, which a fork loses, and they take over
 * signals. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dl_iterate_phdr() */
#include <link.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "opencl.h"

/* The library's only globals. Each is a process, or 0: the one that started a driver, and the one
 * in which a thread is listing devices. */
static atomic_long driver_process, listing_lock;

void aoresp__claim_driver(void)
{
    atomic_compare_exchange_strong(&driver_process, &(long){0}, (long)getpid());
}

bool aoresp__driver_is_lost(void)
{
    long process = atomic_load(&driver_process);
    return process != 0 && process != (long)getpid();
}

bool aoresp__driver_is_here(fault_t *fault)
{
    return !aoresp__driver_is_lost() ||
           aoresp__fail(fault, AORESP_ERROR_NO_DEVICE,
                        "OpenCL was started before this process was forked, and cannot work in it: "
                        "start workers afresh, or fork before the first large estimate");
}

/* A lock that was held when this process was forked is free. */
void aoresp__lock_listing(void)
{
    long self = (long)getpid();
    while (atomic_exchange(&listing_lock, self) == self)
        sched_yield();
}

void aoresp__unlock_listing(void)
{
    atomic_store(&listing_lock, 0);
}

static int count_library(struct dl_phdr_info *library, size_t size, void *count)
{
    (void)library, (void)size;
    ++*(size_t *)count;
    return 0;
}

size_t aoresp__loaded_libraries(void)
{
    size_t count = 0;
    dl_iterate_phdr(count_library, &count);
    return count;
}

/* Linux flags a process that was forked and has not run a new program since. */
static bool is_forked(void)
{
    enum { FLAGS_AFTER_NAME = 7, FORKED_BUT_NO_EXEC = 0x40 }; /* see proc(5) */
    char line[512] = "";
    FILE *file = fopen("/proc/self/stat", "re");
    if (!file)
        return false;
    const char *at = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    fclose(file);
    for (int field = 0; at && field < FLAGS_AFTER_NAME; field++)
        at = strchr(at + 1, ' ');
    return at && strtoul(at, NULL, 10) & FORKED_BUT_NO_EXEC;
}

bool aoresp__may_share_driver(fault_t *fault)
{
    return atomic_load(&driver_process) == (long)getpid() || !is_forked() ||
           aoresp__fail(fault, AORESP_ERROR_NO_DEVICE,
                        "other code may have started OpenCL before this process was forked, and it "
                        "would then never answer: start workers afresh, or name the inline device");
}

void aoresp__sparing_signals(void (*run)(void *user), void *user)
{
    struct sigaction before[NSIG] = {0}, after;
    stack_t stack = {.ss_flags = SS_DISABLE};
    sigaltstack(NULL, &stack);
    for (int number = 1; number < NSIG; number++)
        sigaction(number, NULL, &before[number]);
    run(user);
    for (int number = 1; number < NSIG; number++)
        if (sigaction(number, NULL, &after) == 0 && after.sa_handler != before[number].sa_handler)
            sigaction(number, &before[number], NULL);
    sigaltstack(&stack, NULL);
}
