#include "report.h"

#include <inttypes.h>

#include "residuals.h"

bool error_from_truth(const answer_t *answer, size_t truth, double *degrees, double *distance)
{
    const truth_t *pose = &answer->truths[truth];
    const aoresp_model *model = nearest_model(answer->context, pose);
    if (answer->status != AORESP_OK)
        return false;
    *degrees = degrees_between(rotation_of(model), pose->rotation);
    *distance = vec_norm(vec_sub(vec_of(model->translation), pose->translation));
    return true;
}

static void put_model(FILE *stream, const answer_t *answer, const aoresp_model *m)
{
    const aoresp_quaternion *q = &m->quaternion;
    fprintf(stream, "%" PRIu64 " inliers (%.2f %%), against %.1f by chance\n", m->inliers,
            100 * (double)m->inliers / higher((double)answer->matches, 1), m->expected_by_chance);
    /* Twelve decimals, since in map coordinates the ninth is already millimetres. */
    for (int i = 0; i < 3; i++) {
        vec3 row = vec_scale(vec_of(m->rotation[i]), m->scale);
        fprintf(stream, "  %-11s %15.12f %15.12f %15.12f",
                i                         ? ""
                : answer->has_translation ? "transform"
                                          : "rotation",
                row.x, row.y, row.z);
        if (answer->has_translation)
            fprintf(stream, " %19.12g", m->translation[i]);
        fputc('\n', stream);
    }
    if (answer->has_translation)
        fprintf(stream, "  %11s%16d%16d%16d %19d\n", "", 0, 0, 0, 1);
    if (answer->has_scale)
        fprintf(stream, "  scale       %.10g, uncertain by %.2g\n", m->scale, m->scale_stddev);
    fprintf(stream, "  angle       %.4f deg about (%.6f, %.6f, %.6f)\n", m->angle * 180 / PI,
            m->axis[0], m->axis[1], m->axis[2]);
    fprintf(stream, "  quaternion  w %.9f  x %.9f  y %.9f  z %.9f\n", q->w, q->x, q->y, q->z);
    fprintf(stream, "  %-11s %.3g RMS%s, which leaves the rotation uncertain by %.2g deg\n",
            answer->is_of_scans ? "surfaces" : "residuals",
            answer->is_of_scans ? m->surface_rms : m->rms, answer->is_of_scans ? " apart" : "",
            m->stddev * 180 / PI);
    if (answer->is_of_scans)
        fprintf(stream, "  overlap     %.0f %% of the source lies on the target\n",
                100 * m->overlap);
}

static void put_choices(FILE *stream, const matches_t *matches)
{
    static const char *const roles[CHOICES] = {"source",         "target",       "source indices",
                                               "target indices", "source names", "target names"};
    for (size_t k = 0; k < CHOICES; k++) {
        choice_t choice = choice_of(matches, k);
        if (!*choice.words)
            continue;
        fprintf(stream, "%s: column%s ", roles[k], choice.count > 1 ? "s" : "");
        print_safely(stream, choice.words);
        fputs(" of ", stream);
        print_safely(stream, choice.path);
        fputc('\n', stream);
    }
}

bool put_report(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    size_t count = aoresp_model_count(a->context), skipped = aoresp_skipped_count(a->context);
    fprintf(stream, "%s: %zu model%s in %zu matches", aoresp_status_name(a->status), count,
            count == 1 ? "" : "s", a->matches);
    if (skipped)
        fprintf(stream, " (%zu %s)", skipped,
                a->is_of_scans ? "points skipped as not finite"
                               : "skipped as not finite, unmatched or without a direction");
    fprintf(stream, ", %.2f ms on ", a->milliseconds);
    print_safely(stream, aoresp_device_name(a->context));
    fputc('\n', stream);
    put_choices(stream, a->input);
    if (a->is_of_scans)
        fprintf(stream, "voxel: %.3g\n", aoresp_voxel(a->context));
    if (a->found_bound)
        fprintf(stream, "noise bound: %.3g, from the data\n", aoresp_noise_bound(a->context));
    for (size_t k = 0; k < count; k++) {
        fprintf(stream, "\nmodel %zu: ", k);
        put_model(stream, a, aoresp_get_model(a->context, k));
    }
    if (aoresp_get_best_guess(a->context)) {
        fputs("\nbest guess, which may well be wrong: ", stream);
        put_model(stream, a, aoresp_get_best_guess(a->context));
    }
    for (size_t k = 0; aoresp_get_candidate(a->context, k); k++) {
        fprintf(stream, "\ncandidate %zu: ", k);
        put_model(stream, a, aoresp_get_candidate(a->context, k));
    }
    if (a->residuals && a->matches <= REPORTED_RESIDUALS &&
        (count > 0 || aoresp_get_best_guess(a->context)))
        put_residuals_report(stream, a);
    double degrees = 0, distance = 0;
    for (size_t k = 0; k < a->truth_count && error_from_truth(a, k, &degrees, &distance); k++) {
        fprintf(stream, "%serror from true model %zu: %.4f deg", k ? "" : "\n", k, degrees);
        if (a->has_translation)
            fprintf(stream, ", and %.3g in translation", distance);
        fputc('\n', stream);
    }
    return true;
}

bool put_transform(FILE *stream, const void *answer)
{
    const aoresp_model *m = aoresp_get_model(((const answer_t *)answer)->context, 0);
    for (int i = 0; i < 3; i++)
        fprintf(stream, "%.17g %.17g %.17g %.17g\n", m->scale * m->rotation[i][0],
                m->scale * m->rotation[i][1], m->scale * m->rotation[i][2], m->translation[i]);
    return fputs("0 0 0 1\n", stream) != EOF;
}
