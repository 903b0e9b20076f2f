#include <stdlib.h>
#include <string.h>

#include "backend.h"
#include "base/counts.h"

const char *aoresp__kernel_name(kernel_id kernel)
{
    static const char *const names[KERNEL_COUNT] = {
#define KERNEL(id, name) #name,
#include "kernels.def"
#undef KERNEL
    };
    return names[kernel];
}

static bool limit(fault_t *fault, const char *variable, uint64_t most, size_t *bytes)
{
    enum { SMALLEST = 1024 };
    const char *wish = getenv(variable);
    if (wish && *wish) {
        unsigned long long wished = strtoull(wish, NULL, 10);
        if (strspn(wish, "0123456789") != strlen(wish) || wished < SMALLEST)
            return aoresp__fail(
                fault, AORESP_ERROR_ARGUMENT,
                "%s is \"%.100s\": set it to a whole number of at least %d, or unset it", variable,
                wish, SMALLEST);
        most = wished < most ? wished : most;
    }
    *bytes = most < SIZE_MAX ? (size_t)most : SIZE_MAX;
    return true;
}

bool aoresp__limit_buffers(device_t *device, uint64_t buffer, uint64_t input)
{
    return limit(device->fault, "AORESP_MAX_CHUNK_BYTES", buffer, &device->max_buffer) &&
           limit(device->fault, "AORESP_MAX_INPUT_BYTES", input, &device->max_input);
}

void aoresp__close_device(device_t *device)
{
    if (device->backend && device->backend->close)
        device->backend->close(device);
    *device = (device_t){.fault = device->fault, .threads = device->threads};
}

bool aoresp__load_program(device_t *device, program_id program)
{
    return !device->backend->load || device->backend->load(device, program);
}

static void create(device_t *device, buffer_t *buffer, const void *host, size_t bytes,
                   bool writable)
{
    if (failed(device->fault))
        return;
    aoresp__release(device, buffer);
    void *handle = device->backend->create(device, host, bytes, writable);
    if (handle)
        *buffer = (buffer_t){handle, bytes, host != NULL};
}

void aoresp__reserve(device_t *device, buffer_t *buffer, size_t bytes)
{
    if (buffer->bytes < bytes || buffer->is_view)
        create(device, buffer, NULL, bytes, true);
}

void aoresp__wrap(device_t *device, buffer_t *buffer, const void *host, size_t bytes, bool writable)
{
    create(device, buffer, host, bytes, writable);
}

void aoresp__release(device_t *device, buffer_t *buffer)
{
    if (buffer->handle)
        device->backend->release(buffer);
    *buffer = (buffer_t){0};
}

/* OpenCL leaves two views of the same memory undefined. */
void aoresp__mirror(device_t *device, buffer_t *buffer, const void *host, size_t bytes)
{
    if (device->is_inline) {
        aoresp__wrap(device, buffer, host, bytes, false);
    } else {
        aoresp__reserve(device, buffer, bytes);
        aoresp__write(device, buffer, host, bytes);
    }
}

/* A transfer of no bytes is left out, since AMD and Intel drivers refuse it. */

void aoresp__write(device_t *device, const buffer_t *buffer, const void *host, size_t bytes)
{
    if (bytes > 0 && !failed(device->fault))
        device->backend->write(device, buffer->handle, host, bytes);
}

void aoresp__read(device_t *device, const buffer_t *buffer, size_t offset, void *host, size_t bytes)
{
    if (bytes > 0 && !failed(device->fault))
        device->backend->read(device, buffer->handle, offset, host, bytes);
}

void aoresp__send(device_t *device, const buffer_t *buffer, const void *host, size_t bytes)
{
    if (bytes > 0 && !failed(device->fault))
        device->backend->send(device, buffer->handle, host, bytes);
}

void aoresp__await_sent(device_t *device)
{
    if (device->backend->await_sent)
        device->backend->await_sent(device);
}

size_t aoresp__cores_for(device_t *device, double cost)
{
    const double least_share = 15000; /* several times what it costs to call a thread in */
    if (cost < 2 * least_share)
        return 1;
    size_t cores =
        device->is_inline ? aoresp__thread_limit(device->threads) : device->info.compute_units;
    return larger(1, smaller(cores, (size_t)(cost / least_share)));
}

void aoresp__launch(device_t *device, kernel_id kernel, size_t teams, double cost,
                    const argument_t *arguments)
{
    if (teams == 0 || failed(device->fault))
        return;
    double seconds = device->backend->launch(device, kernel, teams, cost, arguments);
    if (device->profiling) {
        device->stages[kernel].launches++;
        device->stages[kernel].seconds += seconds;
    }
}

void aoresp__start(device_t *device)
{
    if (device->backend->start && !failed(device->fault))
        device->backend->start(device);
}

bool aoresp__wait(device_t *device)
{
    if (device->backend->wait)
        device->backend->wait(device);
    return !failed(device->fault);
}

bool aoresp__begin_profile(device_t *device, bool on)
{
    for (kernel_id k = 0; on && k < KERNEL_COUNT; k++)
        device->stages[k] = (aoresp_stage){.name = aoresp__kernel_name(k)};
    if (on && device->backend->check_profiling)
        device->backend->check_profiling(device);
    device->profiling = on && !failed(device->fault);
    return !failed(device->fault);
}
