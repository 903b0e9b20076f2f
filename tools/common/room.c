#include "room.h"

#include <stdlib.h>

enum { THINGS = 20, MOST_FACES = 3 + 5 * THINGS };

/* The points centre + a u + b v, for a and b from -1 to 1, or a ball of the radius |u|. */
typedef struct {
    vec3 centre, u, v;
    bool is_ball;
    double end; /* the area of the faces up to this one */
} face_t;

typedef struct {
    face_t faces[MOST_FACES];
    size_t count;
    double area;
} room_shape_t;

static double between(random_t *random, double low, double high)
{
    return low + (high - low) * random_uniform(random);
}

static void add_face(room_shape_t *room, vec3 centre, vec3 u, vec3 v, bool is_ball)
{
    room->area += 4 * (is_ball ? PI * vec_dot(u, u) : vec_norm(vec_cross(u, v)));
    room->faces[room->count++] = (face_t){centre, u, v, is_ball, room->area};
}

/* A ball, or a box that is turned at random and stands on the floor. */
static void add_thing(room_shape_t *room, random_t *random, bool is_ball)
{
    double r[6];
    for (size_t k = 0; k < 6; k++)
        r[k] = random_uniform(random);
    double length = 0.1 + 0.3 * r[0], width = 0.1 + 0.2 * r[1], height = 0.1 + 0.5 * r[2],
           angle = PI * r[3];
    vec3 centre = {5.2 * r[4] - 2.6, 3.2 * r[5] - 1.6, height}, up = {0, 0, height},
         u = {length * cos(angle), length * sin(angle), 0},
         v = {-width * sin(angle), width * cos(angle), 0};
    add_face(room, vec_add(centre, up), u, v, is_ball);
    for (int sign = -1; sign <= 1 && !is_ball; sign += 2) {
        add_face(room, vec_add(centre, vec_scale(u, sign)), v, up, false);
        add_face(room, vec_add(centre, vec_scale(v, sign)), u, up, false);
    }
}

static void furnish(room_shape_t *room, room_kind kind, random_t *random)
{
    const vec3 along = {3, 0, 0}, up = {0, 0, 0.8};
    add_face(room, (vec3){0, 0, 0}, along, (vec3){0, 2, 0}, false);
    if (kind != ROOM_FLOOR)
        add_face(room, (vec3){0, 2, 0.8}, along, up, false);
    if (kind == ROOM_CORRIDOR)
        add_face(room, (vec3){0, -2, 0.8}, along, up, false);
    for (size_t k = 0; kind == ROOM_FURNISHED && k < THINGS; k++)
        add_thing(room, random, k % 4 == 0);
}

/* A point whose x, times `side`, is at most 1.5. */
static vec3 see(const room_shape_t *room, double side, random_t *random)
{
    for (;;) {
        const face_t *face = room->faces;
        for (double at = between(random, 0, room->area); at > face->end;)
            face++;
        double a = between(random, -1, 1), b = between(random, -1, 1);
        vec3 p =
            vec_add(face->centre,
                    face->is_ball ? vec_scale(vec_unit(random_normal(random)), vec_norm(face->u))
                                  : vec_add(vec_scale(face->u, a), vec_scale(face->v, b)));
        if (side * p.x <= 1.5)
            return p;
    }
}

bool make_scans(const recipe_t *recipe, room_kind kind, scene_t *scene)
{
    recipe_t unmatched = *recipe;
    unmatched.models = 1, unmatched.shares[0] = 0, unmatched.moved = true, unmatched.scale = 1;
    if (!make_scene(&unmatched, scene))
        return false;
    random_t random = {~recipe->seed};
    room_shape_t room = {.count = 0};
    furnish(&room, kind, &random);
    for (size_t row = 0; row < scene->count; row++) {
        vec3 seen[2];
        for (size_t side = 0; side < 2; side++) {
            seen[side] = see(&room, side ? -1 : 1, &random);
            seen[side] = vec_add(seen[side], vec_scale(random_normal(&random), recipe->noise));
        }
        vec_store_floats(seen[0], scene->source + 3 * row);
        vec_store_floats(
            vec_add(mat_apply(scene->truths->rotation, seen[1]), scene->truths->translation),
            scene->target + 3 * row);
    }
    return true;
}
