/* How firmly a contact holds a pose: against its loosest motion, and as a covariance. */
#include "contact.h"

/* The motions that are free, each as a turn, a shift and a growth about the pivot. Each moves the
 * contact by about 1. */
typedef struct {
    size_t count;
    double motions[FREEDOMS][FREEDOMS];
} basis_t;

static basis_t free_motions(const pair_t *pair, const double *sums, bool scales)
{
    double turning = sums[NORMAL_AT(0, 0)] + sums[NORMAL_AT(1, 1)] + sums[NORMAL_AT(2, 2)],
           extent = sqrt(1 + 1.5 * higher(turning / sums[CONTACT_WEIGHT], 0));
    basis_t basis = {0};
    if (asks_for(pair, AORESP_AXIS))
        vec_store(vec_scale(pair->axis, 1 / extent), basis.motions[basis.count++]);
    for (size_t k = 0; k < 3 && !asks_for(pair, AORESP_AXIS); k++)
        basis.motions[basis.count++][k] = 1 / extent;
    for (size_t k = 3; k < 6 && !asks_for(pair, AORESP_KNOWN_TRANSLATION); k++)
        basis.motions[basis.count++][k] = 1;
    if (scales)
        basis.motions[basis.count++][6] = 1 / extent;
    return basis;
}

static double along(const double *motion, const double *values)
{
    double sum = 0;
    for (size_t i = 0; i < FREEDOMS; i++)
        sum += motion[i] * values[i];
    return sum;
}

static symmetric_t stiffness_of(const basis_t *basis, const double *sums)
{
    symmetric_t m = {.size = basis->count};
    for (size_t a = 0; a < m.size; a++) {
        double pushed[FREEDOMS] = {0};
        for (size_t i = 0; i < FREEDOMS; i++)
            for (size_t k = 0; k < FREEDOMS && basis->motions[a][i] != 0; k++)
                pushed[k] += basis->motions[a][i] * sums[NORMAL_AT(larger(i, k), smaller(i, k))];
        for (size_t b = 0; b < m.size; b++)
            m.at[a][b] = along(basis->motions[b], pushed);
    }
    return m;
}

static double least_share(const basis_t *basis, const double *sums)
{
    symmetric_t m = stiffness_of(basis, sums);
    return sums[CONTACT_WEIGHT] > 0 ? aoresp__least_eigenvalue(&m) / sums[CONTACT_WEIGHT] : 0;
}

double aoresp__least_shift_share(const double *sums)
{
    return least_share(&(basis_t){3, {{[3] = 1}, {[4] = 1}, {[5] = 1}}}, sums);
}

double aoresp__least_motion_share(const pair_t *pair, const double *sums)
{
    basis_t basis = free_motions(pair, sums, false);
    return least_share(&basis, sums);
}

/* Neighbouring residuals are not independent, so the usual formula is far too sure. This is the
 * sandwich estimate with whole patches as its observations: the scatter of the steps that each part
 * of the contact asks for. A motion that nothing resists gets the least stiffness that can be told
 * from none. */
symmetric_t aoresp__scatter_of(const pair_t *pair, const float *parts, size_t count, bool scales)
{
    double sums[CONTACT_SUMS], used = 0;
    add_parts(parts, count, sums);
    symmetric_t scatter = {.size = FREEDOMS};
    basis_t basis = free_motions(pair, sums, scales);
    symmetric_t stiffness = stiffness_of(&basis, sums);
    for (double more = 1e-7 * sums[CONTACT_WEIGHT];
         more > 0 && more < sums[CONTACT_WEIGHT] && aoresp__least_eigenvalue(&stiffness) < more / 4;
         more *= 2)
        for (size_t a = 0; a < basis.count; a++)
            stiffness.at[a][a] += more;
    for (const float *part = parts; part < parts + count * CONTACT_SUMS; part += CONTACT_SUMS) {
        double pull[FREEDOMS], x[FREEDOMS], step[FREEDOMS] = {0};
        for (size_t i = 0; i < FREEDOMS; i++)
            pull[i] = part[CONTACT_PULL + i];
        for (size_t a = 0; a < basis.count; a++)
            x[a] = along(basis.motions[a], pull);
        if (!(part[CONTACT_WEIGHT] > 0) || !aoresp__solve_symmetric(&stiffness, x))
            continue;
        used++;
        for (size_t i = 0; i < FREEDOMS * basis.count; i++)
            step[i % FREEDOMS] += x[i / FREEDOMS] * basis.motions[i / FREEDOMS][i % FREEDOMS];
        for (size_t i = 0; i < FREEDOMS * FREEDOMS; i++)
            scatter.at[i / FREEDOMS][i % FREEDOMS] += step[i / FREEDOMS] * step[i % FREEDOMS];
    }
    double spare = used - (double)basis.count;
    for (size_t i = 0; i < FREEDOMS * FREEDOMS; i++)
        scatter.at[i / FREEDOMS][i % FREEDOMS] *= used / higher(spare, 1);
    for (size_t a = 0; a < basis.count && spare < 1; a++) /* anywhere within about a radian */
        for (size_t i = 0; i < FREEDOMS * FREEDOMS; i++)
            scatter.at[i / FREEDOMS][i % FREEDOMS] += basis.motions[a][i / FREEDOMS] *
                                                      basis.motions[a][i % FREEDOMS] /
                                                      along(basis.motions[0], basis.motions[0]);
    return scatter;
}
