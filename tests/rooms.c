#include "rooms.h"

static scene_t *room_for(recipe_t *recipe)
{
    recipe->count = recipe->count ? recipe->count : POINTS;
    scene_t *scene = scene_from(even_recipe(2, 1, 0, 0)); /* for a place that the test frees */
    free_scene(scene);
    return scene;
}

scene_t *scans_of(room_kind kind, recipe_t recipe)
{
    scene_t *scene = room_for(&recipe);
    ck_assert(make_scans(&recipe, kind, scene));
    return scene;
}

scene_t *sweeps_of(room_kind kind, recipe_t recipe)
{
    scene_t *scene = room_for(&recipe);
    ck_assert(make_sweeps(&recipe, kind, scene));
    return scene;
}

scene_t *room(uint64_t seed)
{
    return scans_of(ROOM_FURNISHED, (recipe_t){.noise = 0.005, .seed = seed});
}

aoresp_status register_scene(aoresp_context *context, const scene_t *scene,
                             const aoresp_register_options *options)
{
    aoresp_points source = float_points(scene->source, scene->count),
                  target = float_points(scene->target, scene->count - 100);
    return aoresp_register(context, &source, &target, options);
}

aoresp_model assert_registers(aoresp_context *context, const scene_t *scene,
                              const aoresp_register_options *options)
{
    ck_assert_msg(register_scene(context, scene, options) == AORESP_OK, "%s",
                  aoresp_message(context));
    assert_warns(context, "");
    assert_found(context, scene, 1, 0.15);
    return *aoresp_get_model(context, 0);
}

bool is_trusted(const scene_t *scene)
{
    aoresp_context *context = context_in(BY_DEFAULT);
    aoresp_status status = register_scene(context, scene, NULL);
    ck_assert(status == AORESP_OK || aoresp_get_best_guess(context));
    return status == AORESP_OK && !aoresp_get_warning(context, 0);
}
