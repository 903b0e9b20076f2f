/* The reference for the readings of one place. */
#include "stages/repeats.h"

#include <string.h>

#include "rig.h"

/* Every third row becomes a copy of the first match that has a weight. Others may meet those in a
 * table, but few. */
bool check_repeats(rig_t *rig)
{
    scene_t *scene = &rig->scene;
    size_t count = rig->count, original = 0, readings = 0, first = count, wrong = 0;
    while (input_row(rig, original).weight == 0)
        original++;
    for (size_t row = 0; row < count; row++) {
        if (row % 3 == 0 && row != original) {
            memcpy(scene->source + 3 * row, scene->source + 3 * original, 3 * sizeof(float));
            memcpy(scene->target + 3 * row, scene->target + 3 * original, 3 * sizeof(float));
        }
        if ((row % 3 == 0 || row == original) && input_row(rig, row).weight > 0)
            readings++, first = smaller(row, first);
    }
    aoresp_points sides[2] = {float_points(scene->source, count),
                              float_points(scene->target, count)};
    float weight_scale = rig->input->frame.weight_scale;
    job_t job = {rig->problem, rig->input, rig->work};
    aoresp__finish_input(rig->input);
    aoresp__hold_host_input(rig->problem, rig->input, sides, rig->weights, NULL);
    rig->input->frame.weight_scale = weight_scale;
    double share = aoresp__repeated_share(job, count, 1.5), slack = 1 + 0.02 * (double)count;
    size_t length = place_column(rig->input);
    const float *weights = aoresp__weigh_places(job, 1.5)
                               ? fetch(rig, &rig->input->by_place, 2 * length * sizeof(float))
                               : NULL;
    bool is_place = readings >= FEWEST_READINGS;
    for (size_t row = 0; weights && row < count; row++) {
        bool is_reading = is_place && (row % 3 == 0 || row == original);
        double own = input_row(rig, row).weight, mean = is_reading ? own / (double)readings : own;
        wrong += fabs(weights[row] - (is_reading && row != first ? 0 : own)) > 1e-5 ||
                 fabs(weights[length + row] - mean) > 0.1 * mean;
    }
    return device_is_well(rig) &&
           expect_near(rig, "the count of readings", share * (double)count,
                       is_place * (double)readings, slack) &&
           expect(rig, (double)wrong <= slack, "%zu weights are wrong", wrong);
}
