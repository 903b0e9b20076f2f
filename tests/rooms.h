/* What the tests of whole scans share. */
#ifndef AORESP_TESTS_ROOMS_H
#define AORESP_TESTS_ROOMS_H

#include "common/room.h"
#include "support.h"

enum { POINTS = 20000 };
#define GIVEN(...)                                                                                 \
    (&(aoresp_register_options){.size = sizeof(aoresp_register_options), __VA_ARGS__})

#define SURFACE(...) (&(aoresp_surface){.size = sizeof(aoresp_surface), __VA_ARGS__})

/* They last until the test ends. */
scene_t *scans_of(room_kind kind, recipe_t recipe);
scene_t *sweeps_of(room_kind kind, recipe_t recipe);
scene_t *room(uint64_t seed);

aoresp_status register_scene(aoresp_context *context, const scene_t *scene,
                             const aoresp_register_options *options);
aoresp_model assert_registers(aoresp_context *context, const scene_t *scene,
                              const aoresp_register_options *options);
bool is_trusted(const scene_t *scene);

#endif
