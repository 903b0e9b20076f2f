/* Structs that the caller allocates start with their size, so that they can grow. */
#ifndef AORESP_SIZED_H
#define AORESP_SIZED_H

#include "fault.h"

/* The size that a struct had when `field` was its last. */
#define SIZE_UP_TO(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

/* Is this a size that the struct has had, or may come to have? */
bool aoresp__check_size(fault_t *fault, const char *name, size_t size, size_t first_size);

/* Copies the caller's struct into ours, which then has our size and so can be passed on. Fields
 * that an older caller lacks become 0. Fields that a newer one has must be 0, since this version
 * could not honour them. */
bool aoresp__copy_sized(fault_t *fault, const char *name, void *ours, size_t our_size,
                        const void *theirs, size_t first_size);

#endif
