#ifndef AORESP_STAGES_MIXTURE_H
#define AORESP_STAGES_MIXTURE_H

#include "workspace.h"

/* Adds the MIX_SUMS of the sample's first `rows` to `sums`. It waits for the device. */
bool aoresp__add_mixture(workspace_t *work, size_t rows, const mixture_t *mixture, double *sums);

#endif
