/* Overlapping scans of synthetic rooms, for `generate`, `selftest` and the tests. */
#ifndef AORESP_TOOLS_ROOM_H
#define AORESP_TOOLS_ROOM_H

#include "scene.h"

typedef enum { ROOM_FURNISHED, ROOM_CORRIDOR, ROOM_FLOOR } room_kind;

/* Of the recipe it takes the count, the noise, the seed and the axis. The room is 6 by 4, and each
 * scan sees three quarters of it. The scene's rows are not matched. False if there is no memory.
 * Free the scene either way. */
bool make_scans(const recipe_t *recipe, room_kind kind, scene_t *scene);

/* The same from a spinning lidar with 32 rings, which has moved by 0.6. */
bool make_sweeps(const recipe_t *recipe, room_kind kind, scene_t *scene);

/* One of many scans of a gallery, which closes to a ring from 8 scans on. Each shares two thirds
 * with the next. It fills `points` unless that is NULL, and returns the pose from the scan's frame
 * to the gallery's. */
truth_t make_site_scan(const recipe_t *recipe, size_t index, size_t scans, float *points);

#endif
