/* Whole scenes, through the public interface. */
#include <stdio.h>

#include "common/scene.h"
#include "selftest.h"

typedef struct {
    const char *name;
    size_t models;
    double outliers;
    scene_shape shape;
    uint32_t flags;
    aoresp_method method;
    aoresp_status status;
} case_t;

static const case_t CASES[SCENE_CHECKS] = {
    {"one rotation", 1, 0.7, SCENE_SPHERE, AORESP_DIRECTIONS, AORESP_METHOD_AUTO, AORESP_OK},
    {"axis and angle, every match voting", 1, 0.5, SCENE_SPHERE, AORESP_VOTE_ALL,
     AORESP_METHOD_AXIS_ANGLE, AORESP_OK},
    {"two rotations", 2, 0.3, SCENE_CLOUD, 0, AORESP_METHOD_JOINT, AORESP_OK},
    {"a rigid motion", 1, 0.6, SCENE_CLOUD, AORESP_RIGID, AORESP_METHOD_AUTO, AORESP_OK},
    {"a similarity", 1, 0.6, SCENE_CLOUD, AORESP_RIGID | AORESP_SCALE, AORESP_METHOD_AUTO,
     AORESP_OK},
    {"a rotation about a known axis", 1, 0.7, SCENE_SPHERE, AORESP_AXIS, AORESP_METHOD_AUTO,
     AORESP_OK},
    {"a rigid motion about a known axis", 1, 0.6, SCENE_CLOUD, AORESP_RIGID | AORESP_AXIS,
     AORESP_METHOD_AUTO, AORESP_OK},
    {"a bound from the data", 1, 0.5, SCENE_CLOUD, AORESP_RIGID | AORESP_AUTO_BOUND,
     AORESP_METHOD_AUTO, AORESP_OK},
    {"only outliers", 0, 1, SCENE_SPHERE, 0, AORESP_METHOD_AUTO, AORESP_NO_CONSENSUS},
    {"points on a line", 1, 0, SCENE_LINE, 0, AORESP_METHOD_AUTO, AORESP_DEGENERATE},
};

static vec3 axis_of(const case_t *c)
{
    return c->flags & AORESP_AXIS ? (vec3){0, 3, 4} : (vec3){0};
}

static void solve(aoresp_context *context, const case_t *c, const scene_t *scene,
                  outcome_t *outcome)
{
    aoresp_points source = float_points(scene->source, scene->count),
                  target = float_points(scene->target, scene->count);
    aoresp_options options = {.size = sizeof options,
                              .noise_bound = c->flags & AORESP_AUTO_BOUND ? 0 : scene->noise_bound,
                              .max_models = (uint32_t)c->models,
                              .flags = c->flags,
                              .method = c->method};
    vec_store(axis_of(c), options.axis);
    aoresp_status status = aoresp_estimate(context, &source, &target, NULL, &options, NULL);
    if (status != c->status) {
        snprintf(outcome->problem, sizeof outcome->problem, "the status is %s, and not %s. %.400s",
                 aoresp_status_name(status), aoresp_status_name(c->status),
                 aoresp_message(context));
        return;
    }
    for (size_t k = 0; status == AORESP_OK && k < c->models; k++) {
        const aoresp_model *model = nearest_model(context, &scene->truths[k]);
        double degrees = degrees_between(rotation_of(model), scene->truths[k].rotation);
        double distance =
            vec_norm(vec_sub(vec_of(model->translation), scene->truths[k].translation));
        if (!(degrees < 1 && distance < scene->noise_bound &&
              fabs(model->scale / scene->truths[k].scale - 1) < 0.01))
            snprintf(outcome->problem, sizeof outcome->problem,
                     "model %zu is off by %g degrees and by %g, with a scale of %g", k, degrees,
                     distance, model->scale);
    }
}

bool check_scene(aoresp_context *context, size_t index, size_t count, outcome_t *outcome)
{
    const case_t *c = &CASES[index];
    recipe_t recipe = even_recipe(count, c->models, c->outliers, index);
    recipe.shape = c->shape;
    recipe.moved = c->flags & AORESP_RIGID;
    recipe.scale = c->flags & AORESP_SCALE ? 1000 : 1;
    recipe.axis = axis_of(c);
    scene_t scene;
    *outcome = (outcome_t){.name = c->name};
    if (make_scene(&recipe, &scene))
        solve(context, c, &scene, outcome);
    else
        snprintf(outcome->problem, sizeof outcome->problem, "there is not enough memory");
    free_scene(&scene);
    return !outcome->problem[0];
}
