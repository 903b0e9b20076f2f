/* Lists launches and writes for kernels/bundle.cl. */
#include <string.h>

#include "opencl.h"

/* Each returns the argument's place, or -1 if there is no room. */

static int place_buffer(held_t *held, cl_mem buffer)
{
    size_t k = 0;
    while (k < held->buffer_count && held->buffers[k] != buffer)
        k++;
    if (k == BUNDLE_BUFFERS)
        return -1;
    if (k == held->buffer_count)
        held->buffers[held->buffer_count++] = buffer;
    return BUNDLE_WORDS + (int)k;
}

/* A value that could have members of 8 bytes is aligned for them. Structs such as the grid go to
 * several kernels, and are listed once. */
static int place_value(held_t *held, const void *value, size_t bytes)
{
    size_t words = bytes / sizeof(uint32_t), step = words % 2 ? 1 : 2,
           first = (held->word_count + step - 1) / step * step;
    for (size_t k = 0; words > 1 && k + words <= held->word_count; k += step)
        if (memcmp(held->list.words + k, value, bytes) == 0)
            return (int)k;
    if (bytes % sizeof(uint32_t) || first + words > BUNDLE_WORDS)
        return -1;
    memcpy(held->list.words + first, value, bytes);
    held->word_count = first + words;
    return (int)first;
}

static int place_argument(held_t *held, argument_t argument)
{
    if (!argument.value) /* local memory, which the CPU shape does not use */
        return 0;
    return argument.is_buffer ? place_buffer(held, *(const cl_mem *)argument.value)
                              : place_value(held, argument.value, argument.size);
}

bool aoresp__hold(held_t *held, uint8_t kernel, size_t teams, const argument_t *arguments)
{
    size_t count = 1;
    while (arguments[count - 1].size)
        count++;
    if (count > BUNDLE_ARGUMENTS || held->code_count + 2 + count >= BUNDLE_CODES)
        return false;
    uint8_t *codes = held->list.codes + held->code_count;
    for (size_t k = 0; k < count; k++) {
        int place = place_argument(held, k == 0 ? ARG_UINT(teams) : arguments[k - 1]);
        if (place < 0)
            return false;
        codes[2 + k] = (uint8_t)place;
    }
    codes[0] = (uint8_t)count, codes[1] = kernel;
    held->code_count += 2 + count;
    return true;
}

bool aoresp__hold_write(held_t *held, cl_mem buffer, const void *host, size_t bytes)
{
    return bytes <= sizeof held->list.words &&
           aoresp__hold(held, BUNDLE_WRITE, bytes / sizeof(uint32_t),
                        (const argument_t[]){ARG_MEM(buffer), {(uint32_t)bytes, false, host}, {0}});
}

void aoresp__bundle_arguments(held_t *held, argument_t *arguments)
{
    held->list.codes[held->code_count] = 0;
    arguments[0] = ARG(held->list);
    for (size_t k = 0; k < BUNDLE_BUFFERS; k++)
        arguments[1 + k] = ARG_MEM(held->buffers[k]);
    arguments[1 + BUNDLE_BUFFERS] = (argument_t){0};
}
