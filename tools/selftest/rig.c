#include "rig.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/input.h"
#include "stages/sample.h"
#include "stages/weights.h"

bool expect(rig_t *rig, bool holds, const char *format, ...)
{
    if (holds || rig->outcome->problem[0])
        return holds;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(rig->outcome->problem, sizeof rig->outcome->problem, format, arguments);
    va_end(arguments);
    return false;
}

bool expect_near(rig_t *rig, const char *what, double got, double wanted, double tolerance)
{
    return expect(rig, fabs(got - wanted) <= tolerance, "%s is %.9g, but should be %.9g", what, got,
                  wanted);
}

bool device_is_well(rig_t *rig)
{
    return expect(rig, !failed(rig->problem->fault), "%s", rig->problem->fault->message);
}

void *hold(rig_t *rig, size_t bytes)
{
    void *block = rig->block_count < MAX_BLOCKS_HELD ? calloc(bytes + 1, 1) : NULL;
    if (expect(rig, block != NULL, "there is not enough memory"))
        rig->blocks[rig->block_count++] = block;
    return block;
}

void *fetch(rig_t *rig, const buffer_t *buffer, size_t bytes)
{
    void *copy = hold(rig, bytes);
    if (!copy)
        return NULL;
    aoresp__read(rig->device, buffer, 0, copy, bytes);
    aoresp__wait(rig->device);
    return device_is_well(rig) ? copy : NULL;
}

static match_t *fetch_matches(rig_t *rig, const buffer_t *buffer, size_t count)
{
    size_t stride = rig->work->stride;
    const float *c = fetch(rig, buffer, POOL_COLUMNS * stride * sizeof(float));
    match_t *matches = c ? hold(rig, count * sizeof *matches) : NULL;
    for (size_t i = 0; matches && i < count; i++, c++)
        matches[i] = (match_t){{c[0], c[stride], c[2 * stride]},
                               {c[3 * stride], c[4 * stride], c[5 * stride]},
                               c[6 * stride],
                               c[7 * stride]};
    return matches;
}

bool draw(rig_t *rig, pool_state_t state)
{
    aoresp__draw_pool(rig->problem, rig->input, rig->work, state);
    const report_t *report = fetch(rig, &rig->work->report, offsetof(report_t, evidence));
    if (!report)
        return false;
    memcpy(&rig->report, report, offsetof(report_t, evidence));
    rig->sample = fetch_matches(rig, &rig->work->sample, state.sampling.count);
    if (!rig->sample || !expect(rig, rig->report.count <= state.sampling.count,
                                "the pool is larger than its sample"))
        return false;
    rig->pool = fetch_matches(rig, &rig->work->pool, rig->report.count);
    return rig->pool != NULL;
}

match_t input_row(const rig_t *rig, size_t row)
{
    const problem_t *problem = rig->problem;
    match_t m = {
        vec_scale(vec_sub(vec_of_floats(rig->scene.source + 3 * row), problem->centres[SOURCE]),
                  1 / problem->units[SOURCE]),
        vec_scale(vec_sub(vec_of_floats(rig->scene.target + 3 * row), problem->centres[TARGET]),
                  1 / problem->units[TARGET]),
        rig->weights ? rig->weights[row] * rig->input->frame.weight_scale : 1, 1};
    m.weight = isfinite(vec_dot(m.source, m.target)) ? m.weight : 0;
    return m;
}

pose_t true_pose(const rig_t *rig, size_t model)
{
    const problem_t *problem = rig->problem;
    const truth_t *truth = &rig->scene.truths[model];
    vec3 image =
        vec_add(vec_scale(mat_apply(truth->rotation, problem->centres[SOURCE]), truth->scale),
                truth->translation);
    return (pose_t){truth->turn,
                    {0, 0, 0},
                    vec_scale(vec_sub(image, problem->centres[TARGET]), 1 / problem->units[TARGET]),
                    truth->scale / problem->scale};
}

candidate_t candidate_at(pose_t pose, double spread)
{
    candidate_t c = {.spread = (float)spread};
    set_pose(&c, pose);
    return c;
}

vec3 lever_of(pose_t pose, vec3 source)
{
    return vec_scale(mat_apply(mat_of_quat(pose.rotation), vec_sub(source, pose.pivot)),
                     pose.scale);
}

vec3 residual_of(pose_t pose, vec3 source, vec3 target)
{
    return vec_sub(vec_sub(target, pose.image), lever_of(pose, source));
}

/* Adds what real input has: a row that is not finite, a shared target, and uneven weights. */
static void roughen(rig_t *rig)
{
    scene_t *scene = &rig->scene;
    for (size_t row = 0, outliers = 0; row < scene->count; row++) {
        if (rig->weights)
            rig->weights[row] = row % 11 == 10 ? 0 : (float)(2 + row % 3);
        if (scene->owner[row] >= 0)
            continue;
        if (outliers % 9 == 0)
            scene->source[3 * row + 1] = NAN;
        else if (outliers % 9 == 1)
            memcpy(scene->target + 3 * row, scene->target + 3 * ((row + 1) % scene->count),
                   3 * sizeof(float));
        outliers++;
    }
}

/* Gives each wrong match the target of the last true one, as a matcher does. */
static void share_points(scene_t *scene)
{
    for (size_t row = 0, last = 0; row < scene->count; row++) {
        if (scene->owner[row] == 0)
            last = row;
        else if (row != last)
            memcpy(scene->target + 3 * row, scene->target + 3 * last, 3 * sizeof(float));
    }
}

static bool load(rig_t *rig, uint32_t flags, bool weighted, bool surfaces)
{
    const vec3 axis = {flags & AORESP_AXIS ? 0.6 : 0, 0, flags & AORESP_AXIS ? 0.8 : 0};
    recipe_t recipe = {.count = rig->count,
                       .models = 2,
                       .shares = {0.6, 0.15},
                       .noise = 0.01,
                       .shape = SCENE_CLOUD,
                       .moved = flags & AORESP_RIGID,
                       .scale = flags & AORESP_SCALE ? 3 : 1,
                       .axis = axis,
                       .seed = rig->count};
    rig->weights = weighted ? hold(rig, rig->count * sizeof(float)) : NULL;
    rig->labels = hold(rig, rig->count * sizeof(int32_t));
    if (!expect(rig, make_scene(&recipe, &rig->scene) && rig->labels, "there is not enough memory"))
        return false;
    if (surfaces)
        share_points(&rig->scene);
    roughen(rig);
    aoresp_points sides[2] = {float_points(rig->scene.source, rig->count),
                              float_points(rig->scene.target, rig->count)};
    aoresp_options options = {.size = sizeof options,
                              .noise_bound = rig->scene.noise_bound,
                              .flags = flags,
                              .axis = {axis.x, axis.y, axis.z}};
    if (!aoresp__pose_problem(rig->problem, &options, rig->count, rig->count))
        return device_is_well(rig);
    aoresp__place_host_input(rig->problem, sides, rig->weights);
    if (aoresp__hold_host_input(rig->problem, rig->input, sides, rig->weights, rig->labels) &&
        aoresp__reserve_workspace(rig->problem, rig->input, rig->work) &&
        aoresp__survey_weights(rig->problem, rig->input, rig->work))
        rig->whole = (pool_state_t){.sampling = scattered_rows(rig->problem, rig->count)};
    return device_is_well(rig);
}

enum {
    PLAIN = 1,
    WEIGHTED = 2,
    RIGID = 4,
    SCALED = 8,
    UPRIGHT = 16,
    SURFACES = 32,
    KINDS = WEIGHTED | RIGID | SCALED | UPRIGHT
};

static const struct {
    const char *name;
    bool (*run)(rig_t *rig);
    unsigned inputs;
} CHECKS[KERNEL_CHECKS] = {
    {"survey_weights", check_survey, WEIGHTED},
    {"sample", check_sample, PLAIN | RIGID | SCALED},
    {"screen", check_screen, WEIGHTED | RIGID},
    {"count_clumps, weigh_clumps", check_clumps, RIGID},
    {"vote", check_vote, WEIGHTED},
    {"clear", check_clear, PLAIN},
    {"merge_votes", check_merge, PLAIN},
    {"find_peaks, pick_peaks", check_peaks, PLAIN},
    {"vote_angle, pick_angles", check_angles, WEIGHTED},
    {"gather, polish", check_polish, KINDS},
    {"anchor_rotation, anchor_rigid, anchor_similarity", check_anchor, KINDS},
    {"rank", check_rank, PLAIN},
    {"mark_surface, overlap", check_overlap, SURFACES},
    {"cover", check_cover, RIGID},
    {"judge", check_judge, PLAIN | RIGID | SCALED},
    {"chance", check_chance, PLAIN | RIGID},
    {"refit", check_refit, PLAIN | WEIGHTED | RIGID | SCALED},
    {"mixture", check_mixture, PLAIN | SCALED},
    {"count_places, weigh_places", check_repeats, PLAIN | RIGID},
    {"draw_points", check_draw, PLAIN},
    {"draw_mesh", check_mesh, PLAIN},
    {"survey", check_cells, PLAIN},
    {"claim_bricks, mark_voxels, count_voxels, number_voxels, sum_voxels, place_voxels", check_thin,
     PLAIN},
    {"find_normals", check_normals, PLAIN},
    {"count_angles, describe, root_features, weigh_features", check_features, PLAIN},
    {"open_field, fill_field", check_field, PLAIN},
    {"match, list_matches", check_match, PLAIN},
    {"fit_matches", check_fit, PLAIN},
    {"vote_turn", check_turn, PLAIN},
    {"pair_points, contact", check_contact, PLAIN},
    {"step_poses", check_step, PLAIN},
};

bool check_kernel(aoresp_context *context, size_t index, size_t count, outcome_t *outcome)
{
    engine_t *engine = context->engines.last;
    *outcome = (outcome_t){.name = CHECKS[index].name};
    for (unsigned input = PLAIN; input <= SURFACES && !outcome->problem[0]; input *= 2) {
        if (!(CHECKS[index].inputs & input))
            continue;
        rig_t rig = {.problem = &context->problem,
                     .device = &engine->device,
                     .input = &engine->input,
                     .work = &engine->work,
                     .context = context,
                     .outcome = outcome,
                     .count = count};
        context->fault.status = AORESP_OK;
        uint32_t flags = (input >= RIGID ? AORESP_RIGID : 0) |
                         (input == SCALED ? AORESP_SCALE : 0) |
                         (input == UPRIGHT ? AORESP_AXIS : 0);
        bool passed =
            load(&rig, flags, input != PLAIN, input == SURFACES) && CHECKS[index].run(&rig);
        expect(&rig, passed, "it failed");
        aoresp__wait(rig.device);
        rig.input->host_labels = NULL;
        aoresp__finish_input(rig.input);
        for (size_t k = 0; k < 2 && rig.pair.desk; k++)
            aoresp__leave_side(&rig.pair.desk->sides[k]);
        free_scene(&rig.scene);
        for (size_t i = 0; i < rig.block_count; i++)
            free(rig.blocks[i]);
    }
    return !outcome->problem[0];
}
