#include "picture.h"

#include <string.h>

#include "stages/sample.h"
#include "stages/vote.h"
#include "stages/workspace.h"

/* Turns `count` votes into matches, in place. */
static void count_matches(float *cells, size_t count, double one_match)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t votes = 0;
        memcpy(&votes, cells + i, sizeof votes);
        cells[i] = (float)(votes / one_match);
    }
}

/* Puts the origins on a point and its image, which with the scale makes the pose a pure rotation.
 */
static void take_out_translation(problem_t *problem, frame_t *frame, const pose_t *pose)
{
    vec_store_floats(
        vec_scale(vec_add(vec_of_floats(frame->source.shift), pose->pivot), pose->scale),
        frame->source.shift);
    frame->source.scale *= (float)pose->scale;
    vec_store_floats(vec_add(vec_of_floats(frame->target.shift), pose->image), frame->target.shift);
    problem->kind = (kind_t){0};
}

bool aoresp__keep_votes(job_t job, const pose_t *first, results_t *results)
{
    problem_t turned = *job.problem, *problem = &turned;
    input_t *input = job.input;
    workspace_t *work = job.work;
    size_t rows = aoresp__pool_capacity(problem);
    grid_t disc = aoresp__grid(MAX_DISC_TILES, false, rows);
    size_t histograms = results->outcome == AORESP_DEGENERATE ? 0 : results->count;
    size_t bins = histograms * ANGLE_BINS;
    if (!aoresp__make_room(problem->fault, &results->vote_storage,
                           (disc.cells + bins) * sizeof(float), false))
        return false;
    float *cells = results->vote_storage.block, *angles = cells + disc.cells;

    take_out_translation(problem, &input->frame, first);
    problem->options.flags &= ~(uint32_t)AORESP_VOTE_ALL;
    work->pool_state = (pool_state_t){0};
    pool_state_t pool = {.sampling = scattered_rows(problem, rows), .even = true};
    candidate_t axes[MAX_AXES] = {0};
    for (size_t k = 0; k < histograms; k++)
        vec_store_floats(vec_of(results->models[k].axis), axes[k].quaternion);
    uint32_t voters = 0;

    aoresp__vote(problem, input, work, pool, disc);
    aoresp__write(work->device, &work->axes, axes, histograms * sizeof *axes);
    aoresp__vote_angles(problem, input, work, pool, histograms, disc.unit);
    aoresp__read(work->device, &work->votes, 0, cells, disc.cells * sizeof *cells);
    aoresp__read(work->device, &work->histograms, 0, angles, bins * sizeof *angles);
    aoresp__read(work->device, &work->report, offsetof(report_t, count), &voters, sizeof voters);
    if (!aoresp__wait(work->device))
        return false;

    count_matches(cells, disc.cells + bins, disc.unit + 1);
    results->votes =
        (aoresp_votes){cells, disc.side, disc.radius, angles, histograms, ANGLE_BINS, voters};
    return true;
}
