#include "room.h"

#include "faces.h"

enum { THINGS = 20, RINGS = 32, BAY_THINGS = 7, FEWEST_BAYS = 8 };

/* The lidar stands this far from the middle of the room, and sees less far than the room's ends. */
#define LIDAR_SHIFT 0.3
#define LIDAR_RANGE 2.6

static void furnish(faces_t *room, room_kind kind, bool has_lidar, random_t *random)
{
    const vec3 along = {3, 0, 0}, up = {0, 0, 0.8};
    add_face(room, (vec3){0, 0, 0}, along, (vec3){0, 2, 0}, false);
    if (kind != ROOM_FLOOR)
        add_face(room, (vec3){0, 2, 0.8}, along, up, false);
    if (kind == ROOM_CORRIDOR)
        add_face(room, (vec3){0, -2, 0.8}, along, up, false);
    for (size_t k = 0; kind == ROOM_FURNISHED && k < THINGS; k++) {
        size_t first = room->count;
        add_thing(room, random, 2.6, k % 4 == 0);
        vec3 centre = room->at[first].centre;
        if (has_lidar && hypot(centre.x, centre.y) < 1.1) /* it would be in the way */
            room->count = first;
    }
}

/* A point whose x, times `side`, is at most 1.5. */
static vec3 see(const faces_t *room, double side, random_t *random)
{
    for (;;) {
        vec3 p = random_point_on(room, random);
        if (side * p.x <= 1.5)
            return p;
    }
}

/* The next return of a level lidar. Its rings are from 30 degrees down to 10 up. */
static vec3 sweep(const faces_t *room, double side, size_t *rays)
{
    const vec3 origin = {-side * LIDAR_SHIFT, 0, 0.4};
    for (;;) {
        size_t ring = *rays % RINGS, step = (*rays)++ / RINGS;
        double rise = (40.0 * (double)ring / (RINGS - 1) - 30) * PI / 180,
               turn = (double)step * PI * (sqrt(5) - 1);
        vec3 direction = {cos(rise) * cos(turn), cos(rise) * sin(turn), sin(rise)};
        double distance = cast_ray(room, origin, direction);
        if (distance <= LIDAR_RANGE)
            return vec_add(origin, vec_scale(direction, distance));
    }
}

static bool make_views(const recipe_t *recipe, room_kind kind, bool has_lidar, scene_t *scene)
{
    recipe_t unmatched = *recipe;
    unmatched.models = 1, unmatched.shares[0] = 0, unmatched.moved = true, unmatched.scale = 1;
    if (!make_scene(&unmatched, scene))
        return false;
    random_t random = {~recipe->seed};
    faces_t room = {.count = 0};
    size_t rays[2] = {0, 0};
    furnish(&room, kind, has_lidar, &random);
    for (size_t row = 0; row < scene->count; row++) {
        vec3 seen[2];
        for (size_t side = 0; side < 2; side++) {
            seen[side] = has_lidar ? sweep(&room, side ? -1 : 1, &rays[side])
                                   : see(&room, side ? -1 : 1, &random);
            seen[side] = vec_add(seen[side], vec_scale(random_normal(&random), recipe->noise));
        }
        vec_store_floats(seen[0], scene->source + 3 * row);
        vec_store_floats(
            vec_add(mat_apply(scene->truths->rotation, seen[1]), scene->truths->translation),
            scene->target + 3 * row);
    }
    return true;
}

bool make_scans(const recipe_t *recipe, room_kind kind, scene_t *scene)
{
    return make_views(recipe, kind, false, scene);
}

bool make_sweeps(const recipe_t *recipe, room_kind kind, scene_t *scene)
{
    return make_views(recipe, kind, true, scene);
}

/* The same for each scan that sees it. */
static void add_bay(faces_t *faces, uint64_t seed, size_t bay, size_t bays)
{
    random_t random = {~seed + 0x632be59bd9b4e019 * (bay + 1)};
    mat3 turn = mat_of_quat(turn_about((vec3){0, 0, 1}, 360.0 * (double)bay / (double)bays));
    size_t first = faces->count;
    add_face(faces, (vec3){0, 0, 0}, (vec3){1, 0, 0}, (vec3){0, 2, 0}, false);
    for (size_t k = 0; k < BAY_THINGS; k++)
        add_thing(faces, &random, 0.9, k % 4 == 0);
    for (face_t *face = faces->at + first; face < faces->at + faces->count; face++) {
        face->centre = mat_apply(turn, vec_add(face->centre, (vec3){0, 1 + (double)bays / PI, 0}));
        face->u = mat_apply(turn, face->u), face->v = mat_apply(turn, face->v);
    }
}

truth_t make_site_scan(const recipe_t *recipe, size_t index, size_t scans, float *points)
{
    size_t bays = scans > FEWEST_BAYS ? scans : FEWEST_BAYS;
    faces_t faces = {.count = 0};
    random_t random = {recipe->seed + 0xd1342543de82ef95 * (index + 1)};
    for (size_t k = 0; k < 3; k++)
        add_bay(&faces, recipe->seed, (index + k) % bays, bays);
    truth_t truth = {.scale = 1, .translation = faces.at->centre};
    truth.turn = vec_norm(recipe->axis) > 0
                     ? turn_about(recipe->axis, 360 * random_uniform(&random))
                     : random_rotation(&random);
    truth.rotation = mat_of_quat(truth.turn);
    for (size_t row = 0; points && row < recipe->count; row++) {
        vec3 p = random_point_on(&faces, &random);
        p = vec_add(vec_sub(p, truth.translation),
                    vec_scale(random_normal(&random), recipe->noise));
        vec_store_floats(mat_apply(mat_transpose(truth.rotation), p), points + 3 * row);
    }
    return truth;
}
