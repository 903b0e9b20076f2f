#ifndef AORESP_TOOLS_PLOT_H
#define AORESP_TOOLS_PLOT_H

#include "report.h"

/* A writer_t for an answer_t whose estimate kept its votes: a PNG of the disc of axis votes, beside
 * the histograms of angles. */
bool put_plot(FILE *stream, const void *answer);

#endif
