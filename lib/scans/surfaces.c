#include "surfaces.h"

#include <string.h>

#include "base/symmetric.h"

enum { MOST_STEPS = 8, SHRINKING_STEPS = 4 };

/* A step that moves the contact by less than this is the last. */
#define SETTLED 0.01

/* The radius within which partners are sought, at first and once it has shrunk. */
#define FIRST_RADIUS 2.0f
#define LAST_RADIUS 1.0f

/* Tukey's weights reach this share of it. */
#define CUTOFF_SHARE 0.7f

/* The check sees this far above and below a surface. */
#define CHECK_RADIUS 4.0f

/* Of the contact's weight, added to each freedom so that a loose one stays where it is. */
#define DAMPING 1e-4

bool aoresp__measure_contact(scan_t *scans, size_t from, contact_t contact, double *sums)
{
    scan_t *source = &scans[from], *target = &scans[!from];
    device_t *device = source->input.device;
    size_t teams = cloud_teams(source), bytes = teams * CONTACT_SUMS * sizeof(float);
    aoresp__reserve(device, &source->sums, bytes);
    aoresp__make_room(device->fault, &source->host_sums, bytes, false);
    SHARE(device, KERNEL_CONTACT, teams, 60.0 * source->count, ARGS_CLOUD(source),
          ARGS_CLOUD(target), ARG(contact), ARG_BUFFER(source->sums));
    aoresp__read(device, &source->sums, 0, source->host_sums.block, bytes);
    if (!aoresp__wait(device))
        return false;
    memset(sums, 0, CONTACT_SUMS * sizeof *sums);
    for (size_t i = 0; i < teams * CONTACT_SUMS; i++)
        sums[i % CONTACT_SUMS] += ((const float *)source->host_sums.block)[i];
    return true;
}

/* The motions that are free, each as a turn about the pivot and a shift. Each moves the contact by
 * about 1. */
typedef struct {
    size_t count;
    double motions[6][6];
} basis_t;

static double normal_entry(const double *sums, size_t i, size_t k)
{
    return sums[CONTACT_NORMAL + larger(i, k) * (larger(i, k) + 1) / 2 + smaller(i, k)];
}

/* `fixed` is the point that a known translation holds still, from the pivot. */
static basis_t free_motions(const surfaces_t *s, const double *sums, vec3 fixed)
{
    const mat3 axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double extent =
        sqrt(1.5 *
             (normal_entry(sums, 0, 0) + normal_entry(sums, 1, 1) + normal_entry(sums, 2, 2)) /
             sums[CONTACT_WEIGHT]) +
        1;
    basis_t basis = {0};
    for (size_t k = 0; k < (s->axis ? 1 : 3); k++) {
        vec3 turn = vec_scale(s->axis ? *s->axis : axes.row[k], 1 / extent);
        vec_store(turn, basis.motions[basis.count]);
        vec_store(s->has_translation ? vec_cross(fixed, turn) : (vec3){0},
                  basis.motions[basis.count++] + 3);
    }
    for (size_t k = 0; k < 3 && !s->has_translation; k++)
        vec_store(axes.row[k], basis.motions[basis.count++] + 3);
    return basis;
}

static symmetric_t stiffness_of(const basis_t *basis, const double *sums)
{
    symmetric_t m = {.size = basis->count};
    for (size_t a = 0; a < m.size; a++)
        for (size_t b = 0; b < m.size; b++)
            for (size_t i = 0; i < 36; i++)
                m.at[a][b] += basis->motions[a][i / 6] * normal_entry(sums, i / 6, i % 6) *
                              basis->motions[b][i % 6];
    return m;
}

/* Where the caller's origin lies in the source's frame. */
static vec3 origin_of(const scan_t *scan)
{
    return vec_scale(scan->frame.centres[SOURCE], -1 / scan->frame.units[SOURCE]);
}

static vec3 fixed_point(const surfaces_t *s, pose_t pose)
{
    return vec_sub(moved_by(pose, origin_of(&s->scans[SOURCE])), pose.image);
}

/* One Gauss-Newton step. Returns about how far it moves the contact. */
static double step_pose(const surfaces_t *s, const double *sums, pose_t *pose)
{
    if (!(sums[CONTACT_WEIGHT] > 6))
        return 0;
    vec3 fixed = fixed_point(s, *pose);
    basis_t basis = free_motions(s, sums, fixed);
    symmetric_t stiffness = stiffness_of(&basis, sums);
    double x[6] = {0}, step[6] = {0}, size = 0;
    for (size_t a = 0; a < basis.count; a++) {
        stiffness.at[a][a] += DAMPING * sums[CONTACT_WEIGHT];
        for (size_t i = 0; i < 6; i++)
            x[a] += basis.motions[a][i] * sums[CONTACT_PULL + i];
    }
    if (!aoresp__solve_symmetric(&stiffness, x))
        return 0;
    for (size_t a = 0; a < basis.count; a++) {
        size = hypot(size, x[a]);
        for (size_t i = 0; i < 6; i++)
            step[i] += x[a] * basis.motions[a][i];
    }
    quat turn = quat_unit((quat){1, step[0] / 2, step[1] / 2, step[2] / 2});
    pose->rotation = quat_unit(quat_product(turn, pose->rotation));
    pose->image = vec_add(pose->image, s->has_translation
                                           ? vec_sub(fixed, mat_apply(mat_of_quat(turn), fixed))
                                           : vec_of(step + 3));
    return size;
}

static pose_t pose_in_frames(const scan_t *scans, const aoresp_model *model)
{
    vec3 image = vec_add(mat_apply(rotation_of(model), scans[SOURCE].frame.centres[SOURCE]),
                         vec_of(model->translation));
    return (pose_t){model->quaternion,
                    {0, 0, 0},
                    vec_scale(vec_sub(image, scans[TARGET].frame.centres[SOURCE]),
                              1 / scans[TARGET].frame.units[SOURCE]),
                    1};
}

static void set_model(const surfaces_t *s, pose_t pose, aoresp_model *model)
{
    const problem_t *source = &s->scans[SOURCE].frame, *target = &s->scans[TARGET].frame;
    aoresp__set_rotation(model, pose.rotation);
    if (!s->has_translation)
        vec_store(
            vec_sub(vec_add(target->centres[SOURCE], vec_scale(pose.image, target->units[SOURCE])),
                    mat_apply(rotation_of(model), source->centres[SOURCE])),
            model->translation);
}

/* Each scan is held against the other, since only one of them may have seen what is in the way. */
static bool check(const surfaces_t *s, pose_t pose, touch_t *touch)
{
    double there[CONTACT_SUMS], back[CONTACT_SUMS];
    pose_t inverse = {quat_inverse(pose.rotation), pose.image, pose.pivot, 1};
    if (!aoresp__measure_contact(
            s->scans, SOURCE,
            (contact_t){motion_for(pose), CHECK_RADIUS, CUTOFF_SHARE * LAST_RADIUS, 1}, there) ||
        !aoresp__measure_contact(s->scans, TARGET,
                                 (contact_t){motion_for(inverse), CHECK_RADIUS, 1, 0}, back))
        return false;
    *touch = (touch_t){.overlap = there[CONTACT_NEAR] / s->scans[SOURCE].count};
    touch->share = (there[CONTACT_TOUCHING] + back[CONTACT_TOUCHING]) /
                   higher(there[CONTACT_OVER] + back[CONTACT_OVER], 1);
    if (there[CONTACT_WEIGHT] > 6) {
        basis_t basis = free_motions(s, there, fixed_point(s, pose));
        symmetric_t stiffness = stiffness_of(&basis, there);
        touch->firmness = aoresp__least_eigenvalue(&stiffness) / there[CONTACT_WEIGHT];
    }
    return true;
}

bool aoresp__refine_on_surfaces(const surfaces_t *s, aoresp_model *model, touch_t *touch)
{
    pose_t pose = pose_in_frames(s->scans, model);
    for (int step = 0; step < MOST_STEPS && !aoresp__is_overdue(s->watch); step++) {
        double sums[CONTACT_SUMS];
        float radius =
            fmaxf(FIRST_RADIUS - (FIRST_RADIUS - LAST_RADIUS) * (float)step / SHRINKING_STEPS,
                  LAST_RADIUS);
        if (!aoresp__measure_contact(
                s->scans, SOURCE, (contact_t){motion_for(pose), radius, CUTOFF_SHARE * radius, 0},
                sums))
            return false;
        if (step_pose(s, sums, &pose) < SETTLED && step >= SHRINKING_STEPS)
            break;
    }
    set_model(s, pose, model);
    if (!check(s, pose, touch))
        return false;
    model->overlap = touch->overlap;
    return true;
}
