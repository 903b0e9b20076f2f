/* Synthetic surfaces: flat faces and balls. */
#ifndef AORESP_TOOLS_FACES_H
#define AORESP_TOOLS_FACES_H

#include "scene.h"

enum { MOST_FACES = 128 };

/* The points centre + a u + b v, for a and b from -1 to 1, or a ball of the radius |u|. */
typedef struct {
    vec3 centre, u, v;
    bool is_ball;
    double end; /* the area of the faces up to this one */
} face_t;

typedef struct {
    face_t at[MOST_FACES];
    size_t count;
    double area;
} faces_t;

void add_face(faces_t *faces, vec3 centre, vec3 u, vec3 v, bool is_ball);

/* A ball, or a box of five faces that is turned at random and stands on the floor. Its x is within
 * `reach` of 0, and its y within 1.6. */
void add_thing(faces_t *faces, random_t *random, double reach, bool is_ball);

vec3 random_point_on(const faces_t *faces, random_t *random);

/* How far a ray with a direction of length 1 gets. Infinite if it hits nothing. */
double cast_ray(const faces_t *faces, vec3 origin, vec3 direction);

#endif
