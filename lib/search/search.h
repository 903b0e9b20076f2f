/* The search for models, on samples of the matches. */
#ifndef AORESP_SEARCH_H
#define AORESP_SEARCH_H

#include "refit/refit.h"

bool aoresp__search(problem_t *problem, input_t *input, workspace_t *work, leads_t *leads);

#endif
