/* The algebra of the refit: from the sums of one pass to a step, and to a finished model. */
#ifndef AORESP_FIT_H
#define AORESP_FIT_H

#include "input/problem.h"

/* Up to this many matches, a pass over them costs less than the wait for it. */
enum { SHORT_INPUT = 20000 };

/* target = scale R (source - pivot) + image, in the device's frame. */
typedef struct {
    quat rotation;
    vec3 pivot, image;
    double scale;
} pose_t;

static inline pose_t pose_of(const candidate_t *candidate)
{
    const float *q = candidate->quaternion;
    return (pose_t){quat_unit((quat){q[3], q[0], q[1], q[2]}), vec_of_floats(candidate->pivot),
                    vec_of_floats(candidate->image), candidate->scale};
}

static inline void set_pose(candidate_t *candidate, pose_t pose)
{
    vec_store_floats(quat_vector(pose.rotation), candidate->quaternion);
    candidate->quaternion[3] = (float)pose.rotation.w, candidate->scale = (float)pose.scale;
    vec_store_floats(pose.pivot, candidate->pivot);
    vec_store_floats(pose.image, candidate->image);
}

static inline vec3 moved_by(pose_t pose, vec3 source)
{
    return vec_add(
        pose.image,
        vec_scale(mat_apply(mat_of_quat(pose.rotation), vec_sub(source, pose.pivot)), pose.scale));
}

static inline motion_t motion_for(pose_t pose)
{
    motion_t motion;
    mat3 rotation = mat_scale(mat_of_quat(pose.rotation), pose.scale);
    for (size_t i = 0; i < 3; i++)
        vec_store_floats(rotation.row[i], motion.rotation + 3 * i);
    vec_store_floats(pose.pivot, motion.pivot);
    vec_store_floats(pose.image, motion.image);
    return motion;
}

/* The RMS distance of a candidate's inliers from its pivot. */
static inline double extent_of(const candidate_t *candidate)
{
    const float *moment = candidate->moment;
    return sqrt(higher((double)moment[0] + moment[1] + moment[2], 0));
}

/* The size of a change of pose: radians and relative growth about the pivot, and bounds that its
 * image moves. */
typedef struct {
    double turn, shift;
} change_t;

typedef struct {
    pose_t pose;
    double radius; /* where a match's weight reaches 0, in bounds */
    bool flat;     /* all matches within it weigh the same; else they have Tukey's weights */
    double sums[REFIT_SUMS]; /* measured at `pose` */
    change_t margin;         /* how far the pose may still have to move; 0 if that is not known */
    double expected_by_chance;
} fit_t;

typedef struct {
    pose_t pose;
    change_t size;
    change_t doubt;      /* the noise leaves the new pose off by less than this */
    double squared_move; /* mean over the inliers */
    bool is_whole;       /* it lands on the optimum, and need not be followed by another */
    bool is_negligible;  /* it is not worth another pass */
} step_t;

/* One Newton step from the fit's sums. */
step_t aoresp__step(const problem_t *problem, const fit_t *fit);

/* The fit in the caller's units, with its covariance. */
aoresp_model aoresp__finish_model(const problem_t *problem, const fit_t *fit);

/* Fills in the forms of a model's rotation from one. */
void aoresp__set_rotation(aoresp_model *model, quat rotation);

#endif
