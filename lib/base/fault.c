#include "fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool aoresp__fail(fault_t *fault, aoresp_status status, const char *format, ...)
{
    if (failed(fault))
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    fault->status = status;
    return false;
}

bool aoresp__out_of_memory(fault_t *fault, size_t bytes)
{
    return aoresp__fail(
        fault, AORESP_ERROR_MEMORY,
        "the host has no room for %zu more bytes: free some memory, or pass fewer matches", bytes);
}

bool aoresp__resize(fault_t *fault, void **block, size_t bytes)
{
    void *resized = realloc(*block, bytes ? bytes : 1);
    if (!resized)
        return aoresp__out_of_memory(fault, bytes);
    *block = resized;
    return true;
}

bool aoresp__make_room(fault_t *fault, room_t *room, size_t bytes, bool keep)
{
    if (room->bytes >= bytes)
        return true;
    if (!keep) {
        free(room->block);
        *room = (room_t){0};
    }
    if (!aoresp__resize(fault, &room->block, bytes))
        return false;
    if (keep)
        memset((char *)room->block + room->bytes, 0, bytes - room->bytes);
    room->bytes = bytes;
    return true;
}
