/* In the CPU shape a team is a plain call, so that the inline device can run a kernel, and one
 * OpenCL launch several. build-aux/call-kernels puts this file before the kernels, and after them
 * the functions that make those calls. */
#define TEAMS_ARE_CALLED

/* A team is one work-item, and shares nothing. */
#define local private

/* The first argument of every kernel. */
typedef struct {
    uint team, teams;
} place_t;

/* As lib/device/device.h has it. */
typedef struct {
    uint size, is_buffer;
    const void *value;
} argument_t;

/* Runs all teams of a kernel in turn. `kernel_id` is its place in lib/device/kernels.def. */
static void call_kernel(uint kernel_id, const argument_t *arguments, uint teams);
