/* A thread's floating-point traps, flags and rounding. The kernels make infinities and NaNs in
 * lanes that they then mask, so each public call runs in the default state and puts the caller's
 * back. */
#ifndef AORESP_BASE_FLOAT_STATE_H
#define AORESP_BASE_FLOAT_STATE_H

#include <fenv.h>

/* Sets the default state, and returns the one before. This form also covers drivers' code. */
static inline fenv_t enter_default_fenv(void)
{
    fenv_t before;
    fegetenv(&before);
    fesetenv(FE_DFL_ENV);
    return before;
}

#ifdef __x86_64__
/* Our own code uses only the SSE unit. Saving the x87's too would add a tenth to a small call. */
#include <xmmintrin.h>

typedef unsigned float_state_t;

static inline float_state_t enter_default_floats(void)
{
    float_state_t before = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK | (before & _MM_EXCEPT_MASK));
    return before;
}

static inline void restore_floats(float_state_t state)
{
    _mm_setcsr(state);
}
#else
typedef fenv_t float_state_t;

static inline float_state_t enter_default_floats(void)
{
    return enter_default_fenv();
}

static inline void restore_floats(float_state_t state)
{
    fesetenv(&state);
}
#endif

#endif
