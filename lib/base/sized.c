#include "sized.h"

#include <string.h>

/* A size beyond this was never set, and must not be believed. */
enum { ABSURD_SIZE = 4096 };

bool aoresp__check_size(fault_t *fault, const char *name, size_t size, size_t first_size)
{
    return (size >= first_size && size <= ABSURD_SIZE) ||
           aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                        "%s->size is %zu: set it to the sizeof of the struct", name, size);
}

bool aoresp__copy_sized(fault_t *fault, const char *name, void *ours, size_t our_size,
                        const void *theirs, size_t first_size)
{
    size_t size = 0;
    if (!theirs)
        return aoresp__fail(fault, AORESP_ERROR_ARGUMENT, "%s is NULL: pass a pointer to a struct",
                            name);
    memcpy(&size, theirs, sizeof size);
    if (!aoresp__check_size(fault, name, size, first_size))
        return false;
    for (size_t i = our_size; i < size; i++)
        if (((const char *)theirs)[i])
            return aoresp__fail(
                fault, AORESP_ERROR_ARGUMENT,
                "%s sets a field that libaoresp %s does not know: update the library", name,
                PACKAGE_VERSION);
    memset(ours, 0, our_size);
    memcpy(ours, theirs, size < our_size ? size : our_size);
    memcpy(ours, &our_size, sizeof our_size);
    return true;
}
