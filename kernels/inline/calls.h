/* On the inline device a team is a plain call. build-aux/call-kernels puts this file before the
 * kernels, and after them the functions that make those calls. */
#define TEAMS_ARE_CALLED

/* A team is one work-item, and shares nothing. */
#define local private

/* The first argument of every kernel. */
typedef struct {
    uint team, teams;
} place_t;

/* As lib/device/device.h has it. */
typedef struct {
    uint size;
    const void *value;
} argument_t;
