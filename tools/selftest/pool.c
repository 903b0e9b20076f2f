/* References for the kernels that make the pool. */
#include <string.h>

#include "rig.h"
#include "stages/sample.h"

bool check_survey(rig_t *rig)
{
    double sum = 0, positive = 0;
    for (size_t row = 0; row < rig->count; row++) {
        sum += rig->weights[row];
        positive += rig->weights[row] > 0;
    }
    return expect_near(rig, "1 / the mean weight", rig->input->frame.weight_scale, positive / sum,
                       1e-6);
}

static bool same_match(match_t a, match_t b, double tolerance)
{
    return vec_norm(vec_sub(a.source, b.source)) + vec_norm(vec_sub(a.target, b.target)) +
               fabs(a.weight - b.weight) <=
           tolerance;
}

static bool check_sampling(rig_t *rig, sampling_t s)
{
    bool *seen = hold(rig, rig->count);
    if (!seen || !draw(rig, (pool_state_t){.sampling = s}))
        return false;
    for (size_t j = 0; j < s.count; j++) {
        size_t row = (s.start + j * s.step) % s.total;
        match_t wanted = input_row(rig, row);
        bool right = wanted.weight > 0 ? same_match(rig->sample[j], wanted, 1e-3)
                                       : rig->sample[j].weight == 0;
        if (!expect(rig, right && !seen[row],
                    "row %zu of the sample is not row %zu of the input, once", j, row))
            return false;
        seen[row] = true;
    }
    return true;
}

bool check_sample(rig_t *rig)
{
    /* Rows in order are read a vector at a time, up to the end of the input, where these wrap. */
    sampling_t scattered = rig->whole.sampling, in_order = scattered;
    in_order.start = scattered.total / 3;
    in_order.step = 1;
    return check_sampling(rig, scattered) && check_sampling(rig, in_order);
}

bool check_screen(rig_t *rig)
{
    const double claim_radius = 1.5, rounding = 1e-3;
    pose_t found = true_pose(rig, 1);
    candidate_t claim = candidate_at(found, 0);
    pool_state_t state = rig->whole;
    state.found_count = 1;
    aoresp__write(rig->device, &rig->work->found, &claim, sizeof claim);
    if (!draw(rig, state))
        return false;

    size_t kept = 0, usable = 0;
    double nearness = 0;
    for (size_t j = 0; j < rig->count; j++) {
        match_t m = rig->sample[j];
        if (!(m.weight > 0))
            continue;
        usable++;
        double from = vec_norm(m.source), to = vec_norm(m.target);
        double margin = vec_norm(residual_of(found, m.source, m.target)) - claim_radius;
        if (!rig->problem->kind.rigid)
            margin = fmin(margin, fmin(1 - fabs(from - to), from + to - 1));
        bool in_pool = kept < rig->report.count && same_match(rig->pool[kept], m, 0);
        if (!expect(rig, in_pool == (margin > 0) || fabs(margin) < rounding,
                    "row %zu is wrongly %s the pool", j, in_pool ? "in" : "not in"))
            return false;
        kept += in_pool;
        nearness += in_pool / (from + 1);
    }
    return expect_near(rig, "the pool's size", rig->report.count, (double)kept, 0) &&
           expect_near(rig, "the count of usable rows", rig->report.usable, (double)usable, 0) &&
           expect_near(rig, "the typical length", rig->report.length, (double)kept / nearness,
                       0.01);
}

uint32_t hash_point(uint32_t hash, vec3 p)
{
    float words[3];
    uint32_t bits[3];
    vec_store_floats(p, words);
    memcpy(bits, words, sizeof bits);
    return hash * 0x2c1b3c6du + bits[0] * 0x9e3779b1u + bits[1] * 0x85ebca77u +
           bits[2] * 0xc2b2ae3du;
}

uint32_t hash_bits(uint32_t hash, uint32_t bits)
{
    return (hash ^ hash >> 15) * 0x27d4eb2fu >> (32 - bits);
}

static vec3 cell_of(vec3 p, double shift)
{
    const double cell = 4, offset = 12582912;
    return (vec3){rint(p.x / cell + shift) + offset, rint(p.y / cell - shift) + offset,
                  rint(p.z / cell + shift) + offset};
}

static size_t slot_of(match_t m, size_t table, uint32_t bits)
{
    double shift = ((double)table + 0.5) / CLUMP_GRIDS;
    uint32_t hash = table < CLUMP_GRIDS ? hash_point(hash_point(0, cell_of(m.source, shift)),
                                                     cell_of(m.target, -shift))
                                        : hash_point(0, table == CLUMP_GRIDS ? m.source : m.target);
    return (table << bits) + hash_bits(hash, bits);
}

bool check_clumps(rig_t *rig)
{
    if (!draw(rig, rig->whole))
        return false;
    uint32_t bits = aoresp__clump_bits(rig->report.count),
             *tables = hold(rig, (sizeof(uint32_t) * CLUMP_TABLES) << bits);
    if (!tables)
        return false;
    size_t count = rig->report.count, wrong = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t table = 0; table < CLUMP_TABLES; table++)
            tables[slot_of(rig->pool[i], table, bits)]++;
    for (size_t i = 0; i < count; i++) {
        double near = 0, twins = 0, gain = fmin(1, 8192.0 / (double)count);
        for (size_t table = 0; table < CLUMP_TABLES; table++)
            *(table < CLUMP_GRIDS ? &near : &twins) +=
                fmin(tables[slot_of(rig->pool[i], table, bits)], 255) - 1 -
                ldexp((double)count, -(int)bits);
        double wanted = pow(1 + gain * fmax(twins, 0), -0.5) *
                        pow(1 + gain * fmax(near, 0) / CLUMP_GRIDS / 2, -0.75);
        wrong += !(fabs(rig->pool[i].clump - wanted) < 1e-4);
    }
    /* A point on a cell's wall may round to either side. */
    return expect(rig, wrong <= count / 1000, "%zu of %zu clump weights are wrong", wrong, count);
}
