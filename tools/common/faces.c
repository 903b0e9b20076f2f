#include "faces.h"

static double between(random_t *random, double low, double high)
{
    return low + (high - low) * random_uniform(random);
}

void add_face(faces_t *faces, vec3 centre, vec3 u, vec3 v, bool is_ball)
{
    faces->area += 4 * (is_ball ? PI * vec_dot(u, u) : vec_norm(vec_cross(u, v)));
    faces->at[faces->count++] = (face_t){centre, u, v, is_ball, faces->area};
}

void add_thing(faces_t *faces, random_t *random, double reach, bool is_ball)
{
    double r[6];
    for (size_t k = 0; k < 6; k++)
        r[k] = random_uniform(random);
    double length = 0.1 + 0.3 * r[0], width = 0.1 + 0.2 * r[1], height = 0.1 + 0.5 * r[2],
           angle = PI * r[3];
    vec3 centre = {2 * reach * r[4] - reach, 3.2 * r[5] - 1.6, height}, up = {0, 0, height},
         u = {length * cos(angle), length * sin(angle), 0},
         v = {-width * sin(angle), width * cos(angle), 0};
    add_face(faces, vec_add(centre, up), u, v, is_ball);
    for (int sign = -1; sign <= 1 && !is_ball; sign += 2) {
        add_face(faces, vec_add(centre, vec_scale(u, sign)), v, up, false);
        add_face(faces, vec_add(centre, vec_scale(v, sign)), u, up, false);
    }
}

vec3 random_point_on(const faces_t *faces, random_t *random)
{
    const face_t *face = faces->at;
    for (double at = between(random, 0, faces->area); at > face->end;)
        face++;
    double a = between(random, -1, 1), b = between(random, -1, 1);
    return vec_add(face->centre, face->is_ball
                                     ? vec_scale(vec_unit(random_normal(random)), vec_norm(face->u))
                                     : vec_add(vec_scale(face->u, a), vec_scale(face->v, b)));
}

/* NaN or negative for a miss. */
static double distance_to(const face_t *face, vec3 origin, vec3 direction)
{
    vec3 to = vec_sub(face->centre, origin), normal = vec_cross(face->u, face->v);
    double along = vec_dot(to, direction);
    if (face->is_ball)
        return along - sqrt(along * along - vec_dot(to, to) + vec_dot(face->u, face->u));
    along = vec_dot(to, normal) / vec_dot(direction, normal);
    vec3 hit = vec_sub(vec_scale(direction, along), to);
    return fabs(vec_dot(hit, face->u)) <= vec_dot(face->u, face->u) &&
                   fabs(vec_dot(hit, face->v)) <= vec_dot(face->v, face->v)
               ? along
               : -1;
}

double cast_ray(const faces_t *faces, vec3 origin, vec3 direction)
{
    double nearest = INFINITY;
    for (size_t k = 0; k < faces->count; k++) {
        double distance = distance_to(&faces->at[k], origin, direction);
        nearest = distance > 0 && distance < nearest ? distance : nearest;
    }
    return nearest;
}
