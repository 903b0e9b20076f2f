/* Two overlapping scans of a synthetic room, for `generate`, `selftest` and the tests. */
#ifndef AORESP_TOOLS_ROOM_H
#define AORESP_TOOLS_ROOM_H

#include "scene.h"

typedef enum { ROOM_FURNISHED, ROOM_CORRIDOR, ROOM_FLOOR } room_kind;

/* Of the recipe it takes the count, the noise, the seed and the axis. The room is 6 by 4, and each
 * scan sees three quarters of it. The scene's rows are not matched. False if there is no memory.
 * Free the scene either way. */
bool make_scans(const recipe_t *recipe, room_kind kind, scene_t *scene);

#endif
