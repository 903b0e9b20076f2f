#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#include "read.h"

void prefer_huge_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    enum { WORTHWHILE = 4 << 20 }; /* a smaller block may not hold one whole */
    size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    if (block && bytes >= WORTHWHILE)
        madvise((char *)block - before, before + bytes, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}
