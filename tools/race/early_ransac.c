/* A RANSAC for ordinary inputs. It stops once it is 99.9 % sure, checks lengths before it fits,
 * drops a poor pose after one block of rows, and polishes only a new best. Then come one full refit
 * and the labels. -DREAL=double and -DRIGID=1 choose the input and the motion. Rows are packed. */
#include <string.h>

#include "ransac_parts.h"

#ifndef REAL
#define REAL float
#endif
#ifndef RIGID
#define RIGID 0
#endif

enum { GLANCE = 128, MOST_ROWS = 8192, MOST_DRAWS = 1000000, SET = 2 + RIGID, WANTED_HITS = 24 };

typedef struct {
    float r[9], t[3];
} pose_t;

typedef struct {
    float at[6][MOST_ROWS];
    long count, seen, row;
} sample_t;

static void draw_rows(sample_t *s, const REAL *x, const REAL *y, long n, long want, float bound)
{
    long step = 2147483647 % n;
    for (; s->count < want && s->count < MOST_ROWS && s->seen < n; s->seen++) {
        float a[3], b[3];
        for (int k = 0; k < 3; k++) {
            s->at[k][s->count] = a[k] = (float)x[3 * s->row + k];
            s->at[3 + k][s->count] = b[k] = (float)y[3 * s->row + k];
        }
        s->count += RIGID || fabsf(length(a) - length(b)) <= bound;
        s->row += s->row + step < n ? step : step - n;
    }
}

static void set_shift(pose_t *p, const float *source, const float *target)
{
    for (long k = 0; k < 3; k++)
        p->t[k] = target[k] - p->r[3 * k] * source[0] - p->r[3 * k + 1] * source[1] -
                  p->r[3 * k + 2] * source[2];
}

/* Without a translation the third match is the origin. */
static int guess(const sample_t *s, uint64_t bits, float bound, pose_t *p)
{
    float m[3][6] = {{0}}, edges[3][6];
    for (int i = 0; i < SET; i++, bits >>= 21) {
        uint64_t row = (bits & 0x1fffff) * (uint64_t)s->count >> 21;
        for (int k = 0; k < 6; k++)
            m[i][k] = s->at[k][row];
    }
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 6; k++)
            edges[i][k] = m[i][k] - m[(i + 1) % 3][k];
        if (fabsf(length(edges[i]) - length(edges[i] + 3)) > bound)
            return 0;
    }
    if (!rotation_between(edges[1], edges[2], edges[1] + 3, edges[2] + 3, p->r))
        return 0;
    set_shift(p, m[2], m[2] + 3);
    return 1;
}

static inline int is_inlier(const pose_t *p, float a, float b, float c, float d, float e, float f,
                            float bound)
{
    const float *r = p->r;
    d -= r[0] * a + r[1] * b + r[2] * c + (RIGID ? p->t[0] : 0);
    e -= r[3] * a + r[4] * b + r[5] * c + (RIGID ? p->t[1] : 0);
    f -= r[6] * a + r[7] * b + r[8] * c + (RIGID ? p->t[2] : 0);
    return d * d + e * e + f * f <= bound * bound;
}

static int support(const sample_t *s, pose_t p, long rows, float bound)
{
    int hits = 0;
    for (long i = 0; i < rows; i++)
        hits += is_inlier(&p, s->at[0][i], s->at[1][i], s->at[2][i], s->at[3][i], s->at[4][i],
                          s->at[5][i], bound);
    return hits;
}

/* Nine products, six sums of coordinates and the count. */
enum { SUMS = 16 };

static inline void add_match(float *restrict sums, const pose_t *p, float a, float b, float c,
                             float d, float e, float f, float bound)
{
    float w = (float)is_inlier(p, a, b, c, d, e, f, bound);
    d *= w, e *= w, f *= w;
    sums[0] += d * a, sums[1] += d * b, sums[2] += d * c, sums[3] += e * a, sums[4] += e * b;
    sums[5] += e * c, sums[6] += f * a, sums[7] += f * b, sums[8] += f * c;
    if (RIGID) {
        sums[9] += w * a, sums[10] += w * b, sums[11] += w * c;
        sums[12] += d, sums[13] += e, sums[14] += f, sums[15] += w;
    }
}

static void fit(float *sums, pose_t *p)
{
    float centres[6];
    for (int k = 0; k < 6; k++)
        centres[k] = sums[9 + k] / fmaxf(sums[15], 1);
    for (int k = 0; k < 9; k++)
        sums[k] -= sums[12 + k / 3] * centres[k % 3];
    nearest_rotation(sums, p->r);
    set_shift(p, centres, centres + 3);
}

static void polish(const sample_t *s, pose_t *p, float bound)
{
    float sums[SUMS] = {0};
    for (long i = 0; i < s->count; i++)
        add_match(sums, p, s->at[0][i], s->at[1][i], s->at[2][i], s->at[3][i], s->at[4][i],
                  s->at[5][i], bound);
    fit(sums, p);
}

static void sum_rows(const REAL *x, const REAL *y, long rows, pose_t p, float bound, float *total)
{
    float sums[SUMS] = {0};
    for (long i = 0; i < rows; i++)
        add_match(sums, &p, (float)x[3 * i], (float)x[3 * i + 1], (float)x[3 * i + 2],
                  (float)y[3 * i], (float)y[3 * i + 1], (float)y[3 * i + 2], bound);
    for (int k = 0; k < SUMS; k++)
        total[k] += sums[k];
}

static void label_rows(const REAL *x, const REAL *y, long rows, pose_t p, float bound,
                       int32_t *restrict labels)
{
    for (long i = 0; i < rows; i++)
        labels[i] = is_inlier(&p, (float)x[3 * i], (float)x[3 * i + 1], (float)x[3 * i + 2],
                              (float)y[3 * i], (float)y[3 * i + 1], (float)y[3 * i + 2], bound) -
                    1;
}

static void finish(const REAL *x, const REAL *y, long n, pose_t *p, float bound, int32_t *labels)
{
    enum { PART = 16384 };
    float sums[SUMS] = {0};
    if (n <= PART) { /* OpenMP would cost more than the work */
        sum_rows(x, y, n, *p, bound, sums);
        fit(sums, p);
        label_rows(x, y, n, *p, bound, labels);
        return;
    }
#pragma omp parallel for reduction(+ : sums)
    for (long i = 0; i < n; i += PART)
        sum_rows(x + 3 * i, y + 3 * i, n - i < PART ? n - i : PART, *p, bound, sums);
    fit(sums, p);
#pragma omp parallel for
    for (long i = 0; i < n; i += PART)
        label_rows(x + 3 * i, y + 3 * i, n - i < PART ? n - i : PART, *p, bound, labels + i);
}

/* `pose` gets the rotation row by row, and then the translation. It solves the problem `calls`
 * times, so that the caller's own overhead can be left out of the time. */
void early_ransac(const REAL *x, const REAL *y, long n, float bound, long calls, float *pose,
                  int32_t *labels)
{
    static sample_t s;
    for (uint64_t call = 0; call < (uint64_t)calls; call++) {
        uint64_t state = call;
        pose_t best = {{1, 0, 0, 0, 1, 0, 0, 0, 1}, {0}}, p;
        float share = 0, needed = MOST_DRAWS;
        s.count = s.seen = s.row = 0;
        draw_rows(&s, x, y, n, 2L * GLANCE, bound);
        for (long draws = 1; (float)draws <= needed && s.count >= SET; draws++) {
            /* The sample grows so as to hold enough inliers of the weakest pose that was in reach.
             */
            if (draws >= 64 && (draws & (draws - 1)) == 0 && s.seen < n) {
                draw_rows(&s, x, y, n, (long)(WANTED_HITS * powf((float)draws / 6.9f, 1.0f / SET)),
                          bound);
                share = (float)support(&s, best, s.count, bound) / (float)s.count;
            }
            long glance = s.count < GLANCE ? s.count : GLANCE;
            if (!guess(&s, next(&state), bound, &p) ||
                (float)support(&s, p, glance, bound) < 0.4f * share * (float)glance ||
                (float)support(&s, p, s.count, bound) <= share * (float)s.count)
                continue;
            polish(&s, &p, 1.5f * bound);
            polish(&s, &p, bound);
            float mine = (float)support(&s, p, s.count, bound) / (float)s.count;
            if (mine > share) {
                best = p, share = mine;
                needed = fminf(MOST_DRAWS, -6.9f / log1pf(-fminf(powf(share, SET), 0.999f)));
            }
        }
        finish(x, y, n, &best, bound, labels);
        memcpy(pose, &best, sizeof best);
    }
}
