/* Pairs each moved point of one cloud with the nearest of the other. It adds up a step of ICP along
 * the mean of both normals (Rusinkiewicz, 2019), and how well the surfaces touch. */

INLINE pointv cloud_rows_at(cloud_t cloud, uint column, uintv rows)
{
    global const float *p = cloud.columns + column * cloud.stride;
    return point(gatherv(p, rows), gatherv(p + cloud.stride, rows),
                 gatherv(p + 2 * cloud.stride, rows));
}

/* The row of the nearest point within the radius, or else 0. */
INLINE uintv nearest_to(pointv p, cloud_t cloud, float radius, intv *found)
{
    floatv least = radius * radius;
    uintv nearest = 0;
    uint other;
    walk_t walk;
    for (begin_walk(p, radius, &walk); walk_on(&walk, cloud, &other);) {
        floatv gap2 = squared(minus(every_lane(cloud_point(cloud, CLOUD_POINT, other)), p));
        nearest = gap2 < least ? (uintv)other : nearest;
        least = gap2 < least ? gap2 : least;
    }
    *found = least < radius * radius;
    return nearest;
}

INLINE void add_contact(const contact_t *contact, cloud_t source, uint row, cloud_t target,
                        floatv *sums)
{
    pointv p = lever(&contact->motion, whole_rows(source, CLOUD_POINT, row)),
           moved = plus(p, every_lane(to_float3(contact->motion.image))),
           own = rotated(contact->motion.rotation, whole_rows(source, CLOUD_NORMAL, row));
    intv found;
    uintv nearest = nearest_to(moved, target, contact->radius, &found);
    found &= lanes_below(row, source.count);
    if (!any_lane(found))
        return;
    pointv gap = minus(cloud_rows_at(target, CLOUD_POINT, nearest), moved),
           theirs = cloud_rows_at(target, CLOUD_NORMAL, nearest);
    floatv agreement = inner(own, theirs), height = inner(gap, theirs);
    intv agrees = found & (fabs(agreement) >= AGREEING),
         is_over = found & (agreement != 0) &
                   (squared(gap) - height * height <= OVER_DISTANCE * OVER_DISTANCE);
    sums[CONTACT_NEAR] += where(found & (squared(gap) <= 1), 1);
    sums[CONTACT_OVER] += where(is_over, 1);
    sums[CONTACT_TOUCHING] += where(is_over & agrees & (fabs(height) <= TOUCH_DISTANCE), 1);

    /* Half the difference of the normals has the same noise as their mean. */
    own = either(agreement < 0, times(own, -1), own);
    pointv n = direction(plus(theirs, own)), turn = outer(p, n),
           off = times(minus(theirs, own), 0.5f * contact->doubt), twist = outer(p, off);
    floatv noise[6] = {twist.x, twist.y, twist.z, off.x, off.y, off.z};
    floatv error = inner(gap, n),
           fit = positive(1 - error * error / (contact->cutoff * contact->cutoff)),
           w = where(agrees, fit * fit), j[6] = {turn.x, turn.y, turn.z, n.x, n.y, n.z};
    sums[CONTACT_WEIGHT] += w;
#pragma unroll
    for (uint i = 0; i < 6; i++) {
        sums[CONTACT_PULL + i] += w * j[i] * error;
#pragma unroll
        for (uint k = 0; k <= i; k++)
            sums[CONTACT_NORMAL + i * (i + 1) / 2 + k] += w * (j[i] * j[k] - noise[i] * noise[k]);
    }
}

/* Each team takes a part of the source, and writes CONTACT_SUMS. */
TEAM_KERNEL void contact(global float *source, uint source_stride, uint source_count,
                         global float *target, uint target_stride, uint target_count, contact_t how,
                         global float *sums)
{
    local team_t team;
    uint2 rows = part_of(source_count, team_number(), team_count());
    floatv parts[CONTACT_SUMS] = {0};
    for (uint row = rows.x + member_row(); row < rows.y; row += STEP)
        add_contact(&how, (cloud_t){source, source_stride, source_count}, row,
                    (cloud_t){target, target_stride, target_count}, parts);
    write_team_sums(&team, parts, CONTACT_SUMS, sums + team_number() * CONTACT_SUMS);
}
