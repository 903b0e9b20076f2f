/* One Gauss-Newton step of ICP for each pose, from the sums of its contact. The poses stay on the
 * device, so the host queues many steps and waits once. A negative score marks one as settled. */

/* Replaces x with the solution of m y = x, by the factors L D L'. `m` is a lower triangle. */
INLINE void solve_step(float *m, float *x)
{
#pragma unroll
    for (uint k = 0; k < FREEDOMS; k++) {
#pragma unroll
        for (uint i = FREEDOMS - 1; i > k; i--) {
            float factor = m[NORMAL_AT(i, k)] / m[NORMAL_AT(k, k)];
#pragma unroll
            for (uint j = k + 1; j <= i; j++)
                m[NORMAL_AT(i, j)] -= factor * m[NORMAL_AT(j, k)];
            x[i] -= factor * x[k];
        }
    }
#pragma unroll
    for (int k = FREEDOMS - 1; k >= 0; k--) {
#pragma unroll
        for (int i = k + 1; i < FREEDOMS; i++)
            x[k] -= m[NORMAL_AT(i, k)] * x[i];
        x[k] /= m[NORMAL_AT(k, k)];
    }
}

/* With a known axis, the first freedom becomes the turn about it, and the next two are unused. */
INLINE void turn_about(float3 axis, float *sums)
{
    symmetric_t m = {(float3)(sums[NORMAL_AT(0, 0)], sums[NORMAL_AT(1, 1)], sums[NORMAL_AT(2, 2)]),
                     (float3)(sums[NORMAL_AT(1, 0)], sums[NORMAL_AT(2, 0)], sums[NORMAL_AT(2, 1)])};
    sums[NORMAL_AT(0, 0)] = dot(axis, symmetric_times(m, axis));
    sums[CONTACT_PULL] = dot(axis, to_float3(sums + CONTACT_PULL));
#pragma unroll
    for (uint i = 3; i < FREEDOMS; i++)
        sums[NORMAL_AT(i, 0)] = dot(axis, to_float3(sums + NORMAL_AT(i, 0)));
}

/* Cuts the freedoms that are not `free` out of the system, and damps all. Each is measured by how
 * far it moves the contact, whose squared size is `extent2`. */
INLINE void restrain(float *sums, uint free, float extent2)
{
#pragma unroll
    for (uint i = 0; i < FREEDOMS; i++) {
#pragma unroll
        for (uint k = 0; k <= i; k++)
            sums[NORMAL_AT(i, k)] = free >> i & free >> k & 1 ? sums[NORMAL_AT(i, k)] : 0;
        sums[CONTACT_PULL + i] = free >> i & 1 ? sums[CONTACT_PULL + i] : 0;
        sums[NORMAL_AT(i, i)] += STEP_DAMPING * sums[CONTACT_WEIGHT] * (i / 3 == 1 ? 1 : extent2);
    }
}

/* The pivot follows the centre of the contact, unless it is pinned. */
INLINE void take_step(candidate_t *pose, float *sums, const known_t *known, bool scales,
                      float settled)
{
    float weight = sums[CONTACT_WEIGHT], *x = sums + CONTACT_PULL;
    float extent2 =
        1 + 1.5f * (sums[NORMAL_AT(0, 0)] + sums[NORMAL_AT(1, 1)] + sums[NORMAL_AT(2, 2)]) / weight;
    if (known->has_axis)
        turn_about(to_float3(known->axis), sums);
    restrain(sums, (known->has_axis ? 01 : 07) | (known->is_pinned ? 0 : 070) | (scales ? 0100 : 0),
             extent2);
    solve_step(sums, x);
    float3 turn = known->has_axis ? x[0] * to_float3(known->axis) : to_float3(x),
           shift = to_float3(x + 3),
           centre = known->is_pinned ? (float3)0 : to_float3(sums + CONTACT_POINT) / weight;
    float growth = fmin(fmax(x[6], -MOST_GROWTH), MOST_GROWTH),
          move2 = (dot(turn, turn) + growth * growth) * extent2 + dot(shift, shift);
    bool is_sane = move2 < MAX_REACH;
    pose->score = is_sane && move2 >= settled * settled ? 0 : -1;
    if (!is_sane)
        return;
    float4 q = quaternion_of(pose), step = (float4)(turn / 2, 1);
    step *= 1 / sqrt(dot(step, step));
    set_pose(pose, quaternion_product(step, q),
             to_float3(pose->pivot) +
                 quaternion_rotate(quaternion_inverse(q), centre) / pose->scale,
             to_float3(pose->image) + shift + (1 + growth) * quaternion_rotate(step, centre));
    pose->scale *= 1 + growth;
    pose->spread = sqrt(sums[CONTACT_MISFIT] / weight);
}

/* Each member takes a pose. */
TEAM_KERNEL void step_poses(global const float *parts, contact_t how, known_t known, uint count,
                            global candidate_t *poses)
{
    uint number = team_number() * TEAM + member();
    if (number >= count || poses[number].score < 0)
        return;
    float sums[CONTACT_TOUCHING] = {0};
    for (uint part = number * how.parts; part < (number + 1) * how.parts; part++) {
#pragma unroll
        for (uint k = 0; k < CONTACT_TOUCHING; k++)
            sums[k] += (parts + part * CONTACT_SUMS)[k];
    }
    candidate_t pose = poses[number];
    if (sums[CONTACT_WEIGHT] > 0)
        take_step(&pose, sums, &known, number >= how.first_scaling, how.settled);
    else
        pose.score = -1;
    poses[number] = pose;
}
