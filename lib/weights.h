#ifndef AORESP_WEIGHTS_H
#define AORESP_WEIGHTS_H

#include "context.h"

/* If the call has weights: refuses a bad one, and scales the frame so that they average 1. */
bool aoresp__survey_weights(aoresp_context *context);

#endif
