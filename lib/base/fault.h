/* The first thing that went wrong in a call. Once it is set every device operation does nothing, so
 * a stage can queue all its work and the search checks once, when it waits. */
#ifndef AORESP_FAULT_H
#define AORESP_FAULT_H

#include <stdbool.h>

#include "aoresp.h"

typedef struct {
    aoresp_status status;
    char message[4096]; /* room for the start of a build log */
} fault_t;

/* Records the status and its sentence, unless there is one already. Returns false. */
__attribute__((format(printf, 3, 4))) bool aoresp__fail(fault_t *fault, aoresp_status status,
                                                        const char *format, ...);

bool aoresp__out_of_memory(fault_t *fault, size_t bytes);

/* Like realloc(), with a fault on failure, after which *block is unchanged. */
bool aoresp__resize(fault_t *fault, void **block, size_t bytes);

/* Host memory that only ever grows. */
typedef struct {
    void *block;
    size_t bytes;
} room_t;

/* Grows the room to at least `bytes`. What it gains is zero if `keep`, and else all is lost. */
bool aoresp__make_room(fault_t *fault, room_t *room, size_t bytes, bool keep);

static inline void clear_fault(fault_t *fault)
{
    fault->status = AORESP_OK;
    fault->message[0] = '\0';
}

static inline bool failed(const fault_t *fault)
{
    return fault->status < 0;
}

#endif
