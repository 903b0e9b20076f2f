/* The inline device: the CPU shape of the kernels, compiled at build time for each instruction set
 * by build-aux/inline-kernels. The calling thread runs them, with helpers where a launch is worth
 * it. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "backend.h"
#include "base/counts.h"
#include "base/watch.h"

static void *create(device_t *device, const void *host, size_t bytes, bool writable)
{
    enum { LINE = 64 }; /* a cache line, which is also the widest vector */
    (void)writable;
    void *memory = host ? (void *)host : aligned_alloc(LINE, (bytes + LINE - 1) / LINE * LINE);
    if (!memory)
        aoresp__out_of_memory(device->fault, bytes);
    return memory;
}

/* free() keeps even large blocks in the arena of the thread that asked for them, so their pages are
 * first given back to the system. */
static void release(const buffer_t *buffer)
{
    enum { LARGE = 128 << 10 };
    if (buffer->is_view)
        return;
    if (buffer->bytes >= LARGE) {
        size_t page = (size_t)sysconf(_SC_PAGESIZE), lead = page - (uintptr_t)buffer->handle % page;
        madvise((char *)buffer->handle + lead, (buffer->bytes - lead) / page * page, MADV_DONTNEED);
    }
    free(buffer->handle);
}

static void copy_in(device_t *device, void *handle, const void *host, size_t bytes)
{
    (void)device;
    memcpy(handle, host, bytes);
}

static void copy_out(device_t *device, void *handle, size_t offset, void *host, size_t bytes)
{
    (void)device;
    if ((char *)handle + offset != host) /* a view is in its place already */
        memcpy(host, (char *)handle + offset, bytes);
}

typedef struct {
    inline_kernels_t *kernels;
    uint32_t kernel, teams;
    const argument_t *arguments;
    atomic_uint next_team;
} launch_t;

static void run_teams(void *user, size_t thread)
{
    launch_t *l = user;
    (void)thread;
    for (uint32_t team = l->next_team++; team < l->teams; team = l->next_team++)
        l->kernels(l->kernel, l->arguments, team, l->teams);
}

static double launch(device_t *device, kernel_id kernel, size_t teams, double cost,
                     const argument_t *arguments)
{
    double start = device->profiling ? aoresp__seconds() : 0;
    size_t cores = teams > 1 ? smaller(teams, aoresp__cores_for(device, cost)) : 1;
    if (cores > 1)
        aoresp__run_together(
            device->threads, cores, run_teams,
            &(launch_t){device->inline_kernels, kernel, (uint32_t)teams, arguments, 0});
    else
        for (uint32_t team = 0; team < teams; team++)
            device->inline_kernels(kernel, arguments, team, (uint32_t)teams);
    return device->profiling ? aoresp__seconds() - start : 0;
}

static const struct backend INLINE_BACKEND = {.create = create,
                                              .release = release,
                                              .write = copy_in,
                                              .read = copy_out,
                                              .launch = launch,
                                              .send = copy_in};

typedef struct {
    const char *name;
    inline_kernels_t *kernels;
    shape_t shape;
} instruction_set_t;

enum { MAX_SETS = 3 };

/* Input that cannot be read in place is rare, and is not worth more memory than this. */
enum { MAX_COPY = 64 << 20 };

inline_kernels_t aoresp__inline_avx512, aoresp__inline_avx2, aoresp__inline_baseline;

#if defined(HAVE_INLINE) && defined(__x86_64__)
#include <cpuid.h>

static bool has_all(unsigned bits, unsigned wanted)
{
    return (bits & wanted) == wanted;
}

/* Fills in the sets beyond the baseline, and returns how many. It asks the processor, since
 * __builtin_cpu_supports() finds nothing with the runtime that the wheels link. */
static size_t wide_sets(instruction_set_t *sets)
{
    enum { YMM_STATE = 0x06, ZMM_STATE = 0xe0 }; /* the registers that the system saves */
    unsigned a = 0, b = 0, c = 0, d = 0, saved = 0;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_FMA | bit_POPCNT) ||
        !__get_cpuid_count(7, 0, &a, &b, &c, &d))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, YMM_STATE) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2))
        return 0;
    size_t count = 0;
    if (has_all(saved, ZMM_STATE) &&
        has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL))
        sets[count++] = (instruction_set_t){"avx512", aoresp__inline_avx512, SHAPE_CPU_16};
    sets[count++] = (instruction_set_t){"avx2", aoresp__inline_avx2, SHAPE_CPU_8};
    return count;
}
#endif

/* Fills in the sets that this processor has, best first, and returns how many. */
static size_t usable_sets(instruction_set_t *sets)
{
    size_t count = 0;
#if defined(HAVE_INLINE) && defined(__x86_64__)
    count = wide_sets(sets);
#endif
#ifdef HAVE_INLINE
    sets[count++] = (instruction_set_t){"baseline", aoresp__inline_baseline, SHAPE_CPU_8};
#else
    (void)sets;
#endif
    return count;
}

bool aoresp__has_inline(void)
{
#ifdef HAVE_INLINE
    return true;
#else
    return false;
#endif
}

bool aoresp__names_inline(const char *request)
{
    return request && (strcmp(request, "inline") == 0 || strstr(request, "inline:") == request);
}

bool aoresp__open_inline(device_t *device, const char *request)
{
    instruction_set_t sets[MAX_SETS];
    size_t count = usable_sets(sets), k = 0;
    const char *wish = request ? strchr(request, ':') : NULL;
    if (count == 0)
        return aoresp__fail(device->fault, AORESP_ERROR_NO_DEVICE,
                            "this libaoresp has no inline device: build it again with clang "
                            "installed, or choose an OpenCL device");
    while (wish && k < count && strcmp(wish + 1, sets[k].name) != 0)
        k++;
    if (k == count)
        return aoresp__fail(
            device->fault, AORESP_ERROR_NO_DEVICE,
            "this processor has no instruction set \"%.100s\": choose inline, which "
            "is inline:%s here, or inline:baseline",
            wish + 1, sets[0].name);
    if (!aoresp__limit_buffers(device, SIZE_MAX, MAX_COPY))
        return false;
    device->backend = &INLINE_BACKEND;
    device->inline_kernels = sets[k].kernels;
    device->shape = sets[k].shape;
    device->width = 1;
    device->is_inline = device->reads_host_memory = device->reads_doubles = true;
    device->info = (aoresp_device_info){.kind = AORESP_DEVICE_CPU, .compute_units = 1};
    snprintf(device->info.name, sizeof device->info.name, "inline:%s", sets[k].name);
    return true;
}
