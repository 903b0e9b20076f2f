/* Noise is at least that of the rounding. Where both sides are rounded to one grid, many rows agree
 * exactly with some pose, and the others miss it by whole steps. */
#include <stdlib.h>

#include "likelihood.h"

enum { ROWS = 128, FEWEST_MISSES = 3 };

/* Of the targets' radius. A coarser grid is the shape of the scene, and no rounding. */
#define COARSEST 0.05

/* Of a step: what floats leave of a whole number of them. */
#define WHOLE 0.05

/* In one coordinate: the smallest miss, if several rows have it and the targets lie whole numbers
 * of it apart. Else 0. It sorts the targets. */
static double step_of(const double *misses, float *targets, size_t count, double exact,
                      double coarsest)
{
    double step = coarsest, single = 0, whole = 0;
    for (size_t i = 0; i < count; i++)
        step = fabs(misses[i]) > exact ? lower(fabs(misses[i]), step) : step;
    qsort(targets, count, sizeof *targets, rising_floats);
    for (size_t i = 1; i < count; i++) {
        single += fabs(fabs(misses[i]) / step - 1) < WHOLE;
        whole += fabs(remainder((targets[i] - targets[i - 1]) / step, 1)) < WHOLE;
    }
    return single >= FEWEST_MISSES && whole >= 0.9 * (double)(count - 1) ? step : 0;
}

double aoresp__rounding_of(const trial_t *trial, pose_t pose)
{
    const problem_t *problem = trial->job.problem;
    workspace_t *work = trial->job.work;
    size_t rows = smaller(trial->rows, ROWS);
    float columns[6][ROWS] = {{0}};
    double misses[3][ROWS], variance = 0, radius = problem->radius / problem->units[TARGET];
    for (size_t k = 0; k < 6; k++)
        aoresp__read(work->device, &work->sample, sizeof(float) * k * work->stride, columns[k],
                     sizeof(float) * rows);
    aoresp__wait(work->device);
    for (size_t i = 0; i < rows; i++) {
        vec3 moved = moved_by(pose, (vec3){columns[0][i], columns[1][i], columns[2][i]});
        misses[0][i] = columns[3][i] - moved.x, misses[1][i] = columns[4][i] - moved.y,
        misses[2][i] = columns[5][i] - moved.z;
    }
    /* Each side's rounding has a twelfth of the squared step as its variance. */
    for (size_t k = 0; k < 3; k++)
        variance = higher(
            pow(step_of(misses[k], columns[3 + k], rows, EXACT_SHARE * radius, COARSEST * radius),
                2) /
                6,
            variance);
    return sqrt(variance) * problem->units[TARGET];
}
