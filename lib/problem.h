/* Checks a call's options, and sets up the device's frame of reference. */
#ifndef AORESP_PROBLEM_H
#define AORESP_PROBLEM_H

#include "context.h"

bool aoresp__pose_problem(aoresp_context *context, const aoresp_options *options,
                          size_t source_count, size_t target_count);

/* The frame in which kernels read the caller's floats, about the problem's centres. */
bool aoresp__frame_floats(aoresp_context *context);

enum { CENTRE_ROWS = 63 };

/* The median in each coordinate of `count` <= CENTRE_ROWS points, which outliers cannot drag. */
vec3 aoresp__median_point(const vec3 *points, size_t count);

/* Calls the progress callback. False if the call has failed or is cancelled. */
bool aoresp__report_progress(aoresp_context *context, double fraction);

#endif
