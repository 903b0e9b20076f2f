/* A two-point LO-RANSAC for extreme outlier rates, built for this machine's vector unit and run on
 * all its cores: length and distance checks, a sequential test on a sample, stopping at 99.9 %, two
 * full refits, and labels. It takes packed rows of floats. */
#include <stdlib.h>
#include <string.h>

#include "ransac_parts.h"

enum { BLOCK = 128, FIRST_POOL = 1024, ROUND = 512 };

typedef struct {
    float *column[6];
    long count, scanned;
} pool_t;

/* Adds rows whose lengths agree, in a scattered order, until the pool holds `want`. */
static void grow(pool_t *p, const float *x, const float *y, long n, long want, float bound)
{
    for (; p->count < want && p->scanned < n; p->scanned++) {
        long i = (long)((uint64_t)p->scanned * 2654435761u % (uint64_t)n);
        if (fabsf(length(x + 3 * i) - length(y + 3 * i)) > bound)
            continue;
        for (int k = 0; k < 3; k++) {
            p->column[k][p->count] = x[3 * i + k];
            p->column[3 + k][p->count] = y[3 * i + k];
        }
        p->count++;
    }
}

static int hypothesis(const pool_t *p, uint64_t draw, float bound, float *r)
{
    long i = (long)((draw & 0xffffffffu) * (uint64_t)p->count >> 32),
         j = (long)((draw >> 32) * (uint64_t)p->count >> 32);
    float a[6], b[6], d[6];
    for (int k = 0; k < 6; k++)
        a[k] = p->column[k][i], b[k] = p->column[k][j], d[k] = a[k] - b[k];
    return fabsf(length(d) - length(d + 3)) <= bound && rotation_between(a, b, a + 3, b + 3, r);
}

static inline int fits(const float *r, float a, float b, float c, float d, float e, float f,
                       float bound)
{
    float u = r[0] * a + r[1] * b + r[2] * c - d, v = r[3] * a + r[4] * b + r[5] * c - e,
          w = r[6] * a + r[7] * b + r[8] * c - f;
    return u * u + v * v + w * w <= bound * bound;
}

static int count(const pool_t *p, const float *r, long from, long to, float bound)
{
    float *const *c = p->column;
    int hits = 0;
#pragma omp simd reduction(+ : hits)
    for (long i = from; i < to; i++)
        hits += fits(r, c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i], bound);
    return hits;
}

#define ACCUMULATE(a, b, c, d, e, f)                                                               \
    float in = (float)fits(r, a, b, c, d, e, f, bound), u = in * (d), v = in * (e), w = in * (f);  \
    m0 += u * (a), m1 += u * (b), m2 += u * (c), m3 += v * (a), m4 += v * (b), m5 += v * (c),      \
        m6 += w * (a), m7 += w * (b), m8 += w * (c)

static void refit_pool(const pool_t *p, float *r, float bound)
{
    float *const *c = p->column, m0 = 0, m1 = 0, m2 = 0, m3 = 0, m4 = 0, m5 = 0, m6 = 0, m7 = 0,
                 m8 = 0;
#pragma omp simd reduction(+ : m0, m1, m2, m3, m4, m5, m6, m7, m8)
    for (long i = 0; i < p->count; i++) {
        ACCUMULATE(c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i]);
    }
    nearest_rotation((float[9]){m0, m1, m2, m3, m4, m5, m6, m7, m8}, r);
}

static void refit_all(const float *restrict x, const float *restrict y, long n, float *rotation,
                      float bound, int32_t *restrict label)
{
    float r[9], m0 = 0, m1 = 0, m2 = 0, m3 = 0, m4 = 0, m5 = 0, m6 = 0, m7 = 0, m8 = 0;
    memcpy(r, rotation, sizeof r);
#pragma omp parallel for simd firstprivate(r) reduction(+ : m0, m1, m2, m3, m4, m5, m6, m7, m8) if (parallel : n > 20000)
    for (long i = 0; i < n; i++) {
        ACCUMULATE(x[3 * i], x[3 * i + 1], x[3 * i + 2], y[3 * i], y[3 * i + 1], y[3 * i + 2]);
        label[i] = (int32_t)in - 1;
    }
    nearest_rotation((float[9]){m0, m1, m2, m3, m4, m5, m6, m7, m8}, rotation);
}

/* Wald's test between "a share `good` fits" and "a share `chance` fits"; returns the pool count, or
 * 0. */
static int sprt(const pool_t *p, const float *r, float bound, float good, float chance)
{
    float hit = logf(chance / good), miss = logf((1 - chance) / (1 - good)), evidence = 0;
    int total = 0;
    for (long from = 0; from < p->count; from += BLOCK) {
        long to = from + BLOCK < p->count ? from + BLOCK : p->count;
        int hits = count(p, r, from, to, bound);
        total += hits, evidence += (float)hits * hit + (float)(to - from - hits) * miss;
        if (evidence > 3)
            return 0;
    }
    return total;
}

void ransac(const float *x, const float *y, long n, float bound, uint64_t seed, float *best,
            int32_t *label)
{
    pool_t p = {0};
    float *store = malloc(6 * (size_t)n * sizeof *store), r[9], chance = 1e-6f;
    for (int k = 0; k < 6; k++)
        p.column[k] = store + k * n;
    memcpy(best, (float[9]){1, 0, 0, 0, 1, 0, 0, 0, 1}, sizeof r);
    grow(&p, x, y, n, FIRST_POOL, bound);
    /* The share that fits by chance: each source against its neighbour's target. */
    pool_t shifted = p;
    for (int k = 3; k < 6; k++)
        shifted.column[k]++;
    int probes = 0, hits = 0;
    for (int i = 0; i < 2000 && probes < 64 && p.count > 2; i++)
        if (hypothesis(&p, next(&seed), bound, r))
            probes++, hits += count(&shifted, r, 0, p.count - 1, bound);
    if (probes)
        chance = fmaxf(chance, (float)hits / (float)probes / (float)p.count);
    /* Each round doubles the draws, which reach a share of sqrt(6.9 / draws) at 99.9 %. */
    for (long draws = ROUND; p.count > 2 && draws < 1L << 26; draws *= 2) {
        float reach = sqrtf(6.9f / (float)draws);
        grow(&p, x, y, n, (long)(40 / reach), bound);
        int support = count(&p, best, 0, p.count, bound);
        float good = fminf(0.9f, fmaxf(0.6f * reach, 1.5f * chance));
        uint64_t base = next(&seed);
#pragma omp parallel for schedule(static) if (draws > 4096)
        for (long i = 0; i < (draws == ROUND ? draws : draws / 2); i++) {
            uint64_t state = base + (uint64_t)i * 0x632be59bd9b4e019u;
            float h[9];
            if (!hypothesis(&p, next(&state), bound, h) ||
                2 * sprt(&p, h, bound, good, fminf(chance, 0.5f)) <= support + 4)
                continue;
            for (int k = 0; k < 3; k++)
                refit_pool(&p, h, k ? bound : 1.5f * bound);
            int mine = count(&p, h, 0, p.count, bound);
#pragma omp critical
            if (mine > support)
                support = mine, memcpy(best, h, sizeof h);
        }
        if ((float)support >= reach * (float)p.count)
            break;
    }
    for (int k = 0; k < 2; k++)
        refit_all(x, y, n, best, bound, label);
    free(store);
}
