#include "contact.h"

/* The radius within which partners are sought once it has shrunk. A field's partner is the nearest
 * to a voxel's centre, and so may be most of a voxel further than the nearest point. */
#define LAST_RADIUS 1.7f

/* Tukey's weights reach this share of the radius, and at last this far. */
#define CUTOFF_SHARE 0.8f
#define LAST_CUTOFF 0.7f

/* A step that moves the contact by less than this is a pose's last. */
#define SETTLED 0.02f

/* Poses that could all slide are still ranked, as if this share of their contact resisted. */
#define LEAST_FIRM_SHARE 0.001

enum { CPU_PART = 512 };

void aoresp__send_poses(pair_t *pair, const trial_t *trials, size_t count)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    if (!aoresp__make_room(device->fault, &desk->host_poses, count * sizeof(candidate_t), false))
        return;
    candidate_t *poses = desk->host_poses.block;
    for (size_t k = 0; k < count; k++)
        poses[k] = aoresp__in_voxels(
            (double[]){pair->moving->level.voxel, pair->fixed->level.voxel}, trials[k].pose);
    aoresp__reserve(device, &desk->poses, count * sizeof *poses);
    aoresp__write(device, &desk->poses, poses, count * sizeof *poses);
}

void aoresp__pair_points(pair_t *pair, contact_t how)
{
    device_t *device = &pair->engine->device;
    side_t *from = how.is_inverse ? pair->fixed : pair->moving,
           *to = how.is_inverse ? pair->moving : pair->fixed;
    aoresp__reserve(device, &pair->desk->partners, how.samples * sizeof(uint32_t));
    SHARE(device, KERNEL_PAIR_POINTS, teams_over(from, how.samples, 128), 50.0 * how.samples,
          ARGS_ROWS(from), ARGS_LEVEL(to), ARG(how), ARG_BUFFER(pair->desk->poses),
          ARG_BUFFER(pair->desk->partners));
}

void aoresp__launch_contact(pair_t *pair, size_t count, contact_t how)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    side_t *from = how.is_inverse ? pair->fixed : pair->moving,
           *to = how.is_inverse ? pair->moving : pair->fixed;
    const buffer_t *doors = how.is_paired ? &desk->partners : &to->parts[PART_DOORS],
                   *field = how.is_paired ? doors : &to->parts[PART_FIELD];
    aoresp__reserve(device, &desk->sums, count * how.parts * CONTACT_SUMS * sizeof(float));
    SHARE(device, KERNEL_CONTACT, count * how.parts, 15.0 * (double)count * how.samples,
          ARGS_ROWS(from), ARGS_ROWS(to), ARG_BUFFER(*doors), ARG_BUFFER(*field), ARG(how),
          ARG_BUFFER(desk->poses), ARG_BUFFER(desk->sums));
}

void aoresp__launch_step(pair_t *pair, size_t count, contact_t how)
{
    known_t known = aoresp__known(pair);
    aoresp__launch_contact(pair, count, how);
    LAUNCH(&pair->engine->device, KERNEL_STEP_POSES, teams_over(pair->moving, count, 1),
           ARG_BUFFER(pair->desk->sums), ARG(how), ARG(known), ARG_UINT(count),
           ARG_BUFFER(pair->desk->poses));
}

static contact_t pass_over(const side_t *side, size_t samples, size_t first_scaling)
{
    samples = smaller(samples, side->level.size.count);
    return (contact_t){.samples = (uint32_t)samples,
                       .parts = (uint32_t)teams_over(side, samples, CPU_PART),
                       .first_scaling = (uint32_t)first_scaling,
                       .radius = FIELD_RADIUS,
                       .cutoff = LAST_CUTOFF,
                       .floor = 1};
}

/* Touching alone would pick a wall laid on a wall. What picks the truth is how much of the contact
 * resists the loosest shift, how many matches bear it out, and how little is in the way. The hidden
 * side of a mesh is not in the way. */
static touch_t touch_of(const pair_t *pair, const double *there, const double *back, double share,
                        double agreeing)
{
    touch_t touch = {.touching = there[CONTACT_TOUCHING] / share + back[CONTACT_TOUCHING],
                     .clashing = !pair->moving->scan->is_mesh * there[CONTACT_CLASHING] / share +
                                 !pair->fixed->scan->is_mesh * back[CONTACT_CLASHING],
                     .firm = higher(aoresp__least_shift_share(there), LEAST_FIRM_SHARE) *
                             there[CONTACT_TOUCHING] / share,
                     .tightness = aoresp__least_motion_share(pair, there),
                     .agreeing = agreeing};
    touch.score = touch.touching * touch.firm * touch.agreeing / (touch.clashing + USUAL_CLASHES);
    return touch;
}

static bool measure(pair_t *pair, trials_t *trials, size_t samples, bool both_ways)
{
    device_t *device = &pair->engine->device;
    desk_t *desk = pair->desk;
    size_t count = trials->count, matches = both_ways ? pair->match_rows : pair->voter_rows;
    contact_t ways[2] = {pass_over(pair->moving, samples, count),
                         pass_over(pair->fixed, both_ways ? SIZE_MAX : 0, count)};
    size_t floats[2] = {count * ways[0].parts * CONTACT_SUMS, count * ways[1].parts * CONTACT_SUMS};
    aoresp__reserve(device, &desk->fits, count * FIT_SUMS * sizeof(float));
    if (!aoresp__make_room(device->fault, &desk->host_sums,
                           (floats[0] + floats[1] + count * FIT_SUMS) * sizeof(float), false))
        return aoresp__wait(device);
    float *sums[2] = {desk->host_sums.block, (float *)desk->host_sums.block + floats[0]},
          *fits = sums[1] + floats[1];
    const candidate_t *poses = desk->host_poses.block;
    for (uint32_t way = 0; way < 2; way++) {
        ways[way].is_measure = true, ways[way].is_inverse = way;
        aoresp__launch_contact(pair, count, ways[way]);
        aoresp__read(device, &desk->sums, 0, sums[way], floats[way] * sizeof(float));
    }
    SHARE(device, KERNEL_FIT_MATCHES, count, 0.5 * (double)(count * matches),
          ARGS_MATCHES(pair, matches), ARG_UINT(0), ARG_BUFFER(desk->poses),
          ARG_BUFFER(desk->fits));
    aoresp__read(device, &desk->fits, 0, fits, count * FIT_SUMS * sizeof(float));
    aoresp__read(device, &desk->poses, 0, desk->host_poses.block, count * sizeof *poses);
    if (!aoresp__wait(device))
        return false;
    for (size_t k = 0; k < count; k++) {
        double there[CONTACT_SUMS], back[CONTACT_SUMS];
        add_parts(sums[0] + k * ways[0].parts * CONTACT_SUMS, ways[0].parts, there);
        add_parts(sums[1] + k * ways[1].parts * CONTACT_SUMS, ways[1].parts, back);
        trials->at[k] = (trial_t){aoresp__off_levels(pair, &poses[k]),
                                  touch_of(pair, there, back,
                                           (double)ways[0].samples / pair->moving->level.size.count,
                                           fits[k * FIT_SUMS + FIT_WEIGHT])};
    }
    return true;
}

bool aoresp__settle(pair_t *pair, trials_t *trials, settling_t how)
{
    contact_t pass = pass_over(pair->moving, how.samples, how.first_scaling);
    size_t shrinking = larger(how.steps * 2 / 3, 1);
    aoresp__send_poses(pair, trials->at, trials->count);
    for (size_t step = 0; step < how.steps; step++) {
        float done = (float)smaller(step, shrinking) / (float)shrinking;
        pass.radius = how.first_radius * powf(LAST_RADIUS / how.first_radius, done);
        pass.cutoff = CUTOFF_SHARE * how.first_radius *
                      powf(LAST_CUTOFF / (CUTOFF_SHARE * how.first_radius), done);
        pass.settled = step >= shrinking ? SETTLED : 0;
        aoresp__launch_step(pair, trials->count, pass);
    }
    return measure(pair, trials, how.is_judged ? SIZE_MAX : how.samples, how.is_judged);
}
