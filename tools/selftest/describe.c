/* The references for thinning a scan and describing its points. */
#include "base/eigen.h"
#include "common/room.h"
#include "scans.h"

bool see_scans(rig_t *rig, seen_t *seen)
{
    size_t count = rig->count + FEWEST_POINTS;
    free_scene(&rig->scene);
    if (!expect(rig,
                make_scans(&(recipe_t){.count = count, .noise = 0.01, .seed = count},
                           ROOM_FURNISHED, &rig->scene),
                "there is not enough memory"))
        return false;
    rig->scene.source[4] = NAN;
    for (size_t side = 0; side < 2; side++) {
        scan_t *scan = &rig->scans[side];
        aoresp_points given = float_points(side ? rig->scene.target : rig->scene.source, count),
                      points;
        if (aoresp__copy_points(rig->problem->fault, "scan", &points, &given) &&
            aoresp__hold_scan(scan, rig->device, &points, "scan"))
            aoresp__thin(scan, rig->work, 10 / sqrt((double)count), count);
        aoresp__wait(rig->device);
        aoresp__finish_input(&scan->input);
        if (!device_is_well(rig))
            return false;
        aoresp__sort_voxels(scan);
        aoresp__describe_scan(scan);
        size_t bytes = sizeof(float) * FEATURE_SIZE * padded_count(scan);
        seen[side] =
            (seen_t){scan->count, scan->stride,
                     fetch(rig, &scan->cloud, sizeof(float) * CLOUD_COLUMNS * scan->stride),
                     fetch(rig, &scan->histograms, bytes), fetch(rig, &scan->features, bytes)};
    }
    return !rig->outcome->problem[0];
}

static vec3 floor_of(vec3 p)
{
    return (vec3){floor(p.x), floor(p.y), floor(p.z)};
}

static bool is_within(vec3 p, vec3 low, vec3 high)
{
    return p.x >= low.x && p.y >= low.y && p.z >= low.z && p.x <= high.x && p.y <= high.y &&
           p.z <= high.z;
}

/* Rounding may put a point on the other side of a voxel's wall, so a few means may differ. */
bool check_thin(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    const problem_t *frame = &rig->scans[SOURCE].frame;
    size_t wrong = 0, taken = 0, count = rig->scene.count;
    for (size_t k = 0; k < seen->count; k++) {
        vec3 got = column_at(seen, CLOUD_POINT, k), corner = floor_of(got), sum = {0};
        size_t inside = 0;
        for (size_t row = 0; row < count; row++) {
            vec3 p = vec_scale(
                vec_sub(vec_of_floats(rig->scene.source + 3 * row), frame->centres[SOURCE]),
                1 / frame->units[SOURCE]);
            if (is_within(p, corner, vec_add(corner, (vec3){1 - 1e-12, 1 - 1e-12, 1 - 1e-12})))
                sum = vec_add(sum, p), inside++;
        }
        wrong += !(vec_norm(vec_sub(vec_scale(sum, 1 / higher((double)inside, 1)), got)) <
                   1.0 / OFFSET_STEPS),
            taken += inside;
        expect(rig,
               is_within(got, column_at(seen, CLOUD_LOW, k / BOX_POINTS),
                         column_at(seen, CLOUD_HIGH, k / BOX_POINTS)),
               "point %zu is outside its box", k);
    }
    return expect_near(rig, "the count of finite points", rig->scans[SOURCE].tally[THIN_FINITE],
                       (double)count - 1, 0) &&
           expect_near(rig, "the count of points in the voxels", (double)taken, (double)count - 1,
                       1) &&
           expect(rig, wrong <= 2, "%zu means are wrong", wrong) && !rig->outcome->problem[0];
}

/* A normal must leave little more than the least variance that any direction does. */
bool check_normals(rig_t *rig)
{
    seen_t seen[2];
    if (!see_scans(rig, seen))
        return false;
    size_t wrong = 0;
    for (size_t row = 0; row < seen->count; row++) {
        double near = 0;
        vec3 sum = {0}, normal = column_at(seen, CLOUD_NORMAL, row);
        mat3 moment = {{{1e-6, 0, 0}, {0, 1e-6, 0}, {0, 0, 1e-6}}};
        for (size_t other = 0; other < seen->count; other++) {
            vec3 gap = gap_between(seen, row, other);
            if (vec_norm(gap) <= NORMAL_RADIUS)
                near++, sum = vec_add(sum, gap), moment = mat_add(moment, mat_outer(gap, gap));
        }
        moment = mat_add(moment, mat_outer(sum, vec_scale(sum, -1 / near)));
        vec3 best = aoresp__main_axis(mat_inverse(moment));
        wrong += near < 4 ? vec_norm(normal) != 0
                          : !(fabs(vec_norm(normal) - 1) < 1e-4 &&
                              vec_dot(normal, mat_apply(moment, normal)) <=
                                  1.1 * vec_dot(best, mat_apply(moment, best)) + 1e-3);
    }
    return expect(rig, wrong <= seen->count / 200, "%zu normals are wrong", wrong);
}

static void add_pair(vec3 u, vec3 d, vec3 n, double *bins)
{
    n = vec_scale(n, vec_dot(u, n) < 0 ? -1 : 1);
    double sign = vec_dot(u, d) < 0 ? -1 : 1;
    u = vec_scale(u, sign), n = vec_scale(n, sign);
    vec3 v = vec_scale(vec_cross(d, u), 1 / sqrt(1.01 - pow(vec_dot(u, d), 2))),
         w = vec_cross(u, v);
    double values[FEATURE_ANGLES] = {vec_dot(u, d), (1 + vec_dot(v, n)) / 2,
                                     (1 + vec_dot(w, n)) / 2, fabs(vec_dot(n, d))};
    for (size_t k = 0; k < FEATURE_ANGLES; k++)
        bins[k * FEATURE_BINS + (size_t)clamp(values[k] * FEATURE_BINS, 0, FEATURE_BINS - 1)]++;
}

/* Adds the errors of a point's histogram and of its feature. */
static void add_errors(const seen_t *seen, size_t row, double *errors)
{
    double own[FEATURE_SIZE] = {0}, theirs[FEATURE_SIZE] = {0}, near = 0, weight = 0;
    vec3 u = column_at(seen, CLOUD_NORMAL, row);
    for (size_t other = 0; other < seen->count && vec_norm(u) > 0; other++) {
        vec3 gap = gap_between(seen, row, other), n = column_at(seen, CLOUD_NORMAL, other);
        if (other == row || vec_dot(gap, gap) > FEATURE_RADIUS * FEATURE_RADIUS || vec_norm(n) == 0)
            continue;
        double w = 1 / sqrt(vec_dot(gap, gap) + 0.25);
        add_pair(u, vec_unit(gap), n, own);
        near++, weight += w;
        for (size_t k = 0; k < FEATURE_SIZE; k++)
            theirs[k] += w * seen->histograms[FEATURE_AT(other, k)];
    }
    for (size_t k = 0; k < FEATURE_SIZE; k++) {
        double histogram = seen->histograms[FEATURE_AT(row, k)],
               feature = seen->features[FEATURE_AT(row, k)];
        errors[0] += fabs(histogram - own[k] / higher(near, 1)) / FEATURE_ANGLES;
        errors[1] += fabs(feature * feature -
                          (near > 0 ? (histogram + theirs[k] / weight) / (2 * FEATURE_ANGLES) : 0));
    }
}

/* The kernel's quick roots carry a few angles into the next bin. */
bool check_features(rig_t *rig)
{
    seen_t seen[2];
    double errors[2] = {0};
    if (!see_scans(rig, seen))
        return false;
    for (size_t row = 0; row < seen->count; row++)
        add_errors(seen, row, errors);
    return expect_near(rig, "the histograms' mean error", errors[0] / (double)seen->count, 0,
                       0.025) &&
           expect_near(rig, "the features' mean error", errors[1] / (double)seen->count, 0, 0.002);
}
