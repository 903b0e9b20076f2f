#ifndef AORESP_WEIGHTS_H
#define AORESP_WEIGHTS_H

#include "workspace.h"

/* If the call has weights: refuses a bad one, and scales the frame so that they average 1. */
bool aoresp__survey_weights(problem_t *problem, input_t *input, workspace_t *work);

#endif
