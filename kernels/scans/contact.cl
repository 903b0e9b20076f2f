/* Holds one level against another, for many poses at once. It adds up a step of ICP along the mean
 * of both normals (Rusinkiewicz, 2019), and how well the surfaces touch. */

INLINE candidate_t pose_for(const contact_t *how, global const candidate_t *given)
{
    candidate_t pose = *given;
    if (how->is_inverse) {
        set_pose(&pose, quaternion_inverse(quaternion_of(&pose)), to_float3(pose.image),
                 to_float3(pose.pivot));
        pose.scale = 1 / pose.scale;
    }
    return pose;
}

/* Lists for each moving row the nearest fixed one within the radius, under the first pose. */
TEAM_KERNEL void pair_points(global float *moving_rows, extents_t moving_size,
                             global const brick_t *bricks, global float *rows, extents_t size,
                             contact_t how, global const candidate_t *poses, global uint *partners)
{
    level_t moving = {0, moving_rows, moving_size}, fixed = {bricks, rows, size};
    candidate_t pose = pose_for(&how, poses);
    motion_t motion = motion_of(&pose);
    uint2 part = part_of(moving_size.count, team_number(), team_count());
    bunch_t bunch;
    for (uint row = part.x + member(), other; row < part.y; row += bunch_step(&bunch)) {
        take_bunch(moving, row, part.y, &bunch);
        pointv p = plus(lever(&motion, bunch.points), every_lane(to_float3(motion.image)));
        floatv least = how.radius * how.radius;
        uintv nearest = ABSENT;
        walk_t walk;
        if (!any_lane(is_in_range(p) == 0)) {
            for (begin_walk(p, how.radius, &walk); walk_on(&walk, fixed, &other);) {
                floatv gap2 = squared(minus(every_lane(level_point(fixed, other)), p));
                nearest = gap2 < least ? (uintv)other : nearest;
                least = gap2 < least ? gap2 : least;
            }
        }
        store_lanes(as_floatv(nearest), bunch.lanes, (global float *)partners + row, 1);
    }
}

INLINE void add_touch(pointv gap, pointv normal, floatv error, intv on_surface, intv agrees,
                      floatv *sums)
{
    floatv height = fabs(inner(gap, normal));
    intv is_over = on_surface & (squared(gap) - height * height <= OVER_DISTANCE * OVER_DISTANCE),
         touches = is_over & agrees & (height <= TOUCH_DISTANCE);
    sums[CONTACT_TOUCHING] += where(touches, 1);
    sums[CONTACT_SQUARES] += where(touches, error * error);
    sums[CONTACT_CLASHING] += where(is_over & (height >= CLASH_DISTANCE), 1);
}

INLINE void add_products(const floatv *j, floatv w, bool scales, floatv *sums)
{
#pragma unroll
    for (uint i = 0; i < FREEDOMS; i++) {
        if (i + 1 == FREEDOMS && !scales)
            break;
#pragma unroll
        for (uint k = 0; k <= i; k++)
            sums[NORMAL_AT(i, k)] += w * j[i] * j[k];
    }
}

/* `own` is moved already, and its point is about the pivot's image, as is that of `theirs`. */
INLINE void add_pairs(const contact_t *how, const candidate_t *pose, bool scales,
                      const surfelv *own, const surfelv *theirs, intv found, floatv *sums)
{
    pointv p = own->point, gap = minus(theirs->point, p);
    floatv agreement = inner(own->normal, theirs->normal);
    found &= squared(gap) <= how->radius * how->radius;
    intv agrees = found & (fabs(agreement) >= AGREEING);
    pointv mine = times(own->normal, agreement < 0 ? (floatv)-1 : (floatv)1),
           n = plus(theirs->normal, mine);
    n = times(n, quick_rsqrt(squared(n) + 1e-9f));
    pointv turn = outer(p, n);
    floatv error = inner(gap, n), error2 = error * error,
           fit = positive(1 - error2 * (1 / (how->cutoff * how->cutoff))),
           variance = how->floor + how->spread * pose->spread * pose->spread + how->tail * error2 +
                      how->rough * (own->roughness * pose->scale * pose->scale + theirs->roughness),
           w = where(agrees, fit * fit / variance),
           j[FREEDOMS] = {turn.x, turn.y, turn.z, n.x, n.y, n.z, inner(p, n)};
    add_products(j, w, scales, sums);
#pragma unroll
    for (uint i = 0; i < FREEDOMS; i++)
        sums[CONTACT_PULL + i] += w * j[i] * error;
    sums[CONTACT_WEIGHT] += w;
    sums[CONTACT_MISFIT] += w * error2;
    add_point(sums + CONTACT_POINT, p, w);
    if (!how->is_measure)
        return;
    sums[CONTACT_NEAR] += where(found & (squared(gap) <= 1), 1);
    add_touch(gap, theirs->normal, error, found & (agreement != 0), agrees, sums);
    /* Half the difference of the normals has the same noise as their mean. */
    pointv off = times(minus(theirs->normal, mine), 0.5f), twist = outer(p, off);
    floatv noise[FREEDOMS] = {twist.x, twist.y, twist.z, off.x, off.y, off.z, inner(p, off)};
    add_products(noise, -w, scales, sums);
}

/* Each team takes a part of the sample for one pose, and writes CONTACT_SUMS. `doors` is the list
 * of partners if the rows are paired. */
TEAM_KERNEL void contact(global float *moving_rows, extents_t moving_size, global float *rows,
                         extents_t size, global const uint *doors, global const uint *field,
                         contact_t how, global const candidate_t *poses, global float *sums)
{
    local team_t team;
    uint number = team_number() / how.parts, part = team_number() % how.parts,
         length = (how.samples + how.parts - 1) / how.parts;
    candidate_t pose = pose_for(&how, poses + number);
    motion_t motion = motion_of(&pose);
    pointv image = every_lane(to_float3(motion.image));
    uint end = pose.score < 0 && !how.is_measure ? 0 : min(part * length + length, how.samples);
    float spacing = (float)moving_size.count / how.samples;
    floatv parts[CONTACT_SUMS] = {0};
    for (uint sample = part * length + member_row(); sample < end; sample += STEP) {
        uintv row = min(as_uintv(to_intv(to_floatv((int)sample + LANE_NUMBERS) * spacing)),
                        (uintv)(moving_size.count - 1));
        surfelv own, theirs;
        gather_surfels((level_t){0, moving_rows, moving_size}, row, &own);
        own.point = lever(&motion, own.point);
        uintv partner = how.is_paired
                            ? gather_words(doors, row)
                            : read_field(doors, size.door_bits, field, plus(own.point, image),
                                         lanes_below(sample, end));
        intv found = lanes_below(sample, end) & (partner != ABSENT);
        if (!any_lane(found))
            continue;
        gather_surfels((level_t){0, rows, size}, found ? partner : 0, &theirs);
        own.normal = times(rotated(motion.rotation, own.normal), 1 / pose.scale);
        theirs.point = minus(theirs.point, image);
        add_pairs(&how, &pose, number >= how.first_scaling, &own, &theirs, found, parts);
    }
    global float *out = sums + team_number() * CONTACT_SUMS;
    write_team_sums(&team, parts, 24, out);
    write_team_sums(&team, parts + 24, CONTACT_SUMS - 24, out + 24);
}
