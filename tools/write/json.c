#include "json.h"

#include <jansson.h>

static json_t *vector_json(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(array, json_real(values[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

static json_t *vec3_json(vec3 v)
{
    return json_pack("[fff]", v.x, v.y, v.z);
}

static json_t *mat3_json(mat3 m)
{
    return json_pack("[ooo]", vec3_json(m.row[0]), vec3_json(m.row[1]), vec3_json(m.row[2]));
}

/* A file or a device may have a name in any encoding, and JSON takes only UTF-8. */
static json_t *text_json(const char *text)
{
    json_t *string = json_string(text);
    char ascii[512];
    size_t length = 0;
    for (; !string && text[length] && length < sizeof ascii; length++)
        ascii[length] = (char)(text[length] & 0x80 ? '?' : text[length]);
    return string ? string : json_stringn(ascii, length);
}

static json_t *model_json(const answer_t *answer, const aoresp_model *m)
{
    const double(*c)[6] = m->covariance;
    json_t *model = json_pack(
        "{so so s{sf sf sf sf} so sf sI sf sf sf s[oooooo] sf sf}", "rotation",
        mat3_json(rotation_of(m)), "translation", vector_json(m->translation, 3), "quaternion", "w",
        m->quaternion.w, "x", m->quaternion.x, "y", m->quaternion.y, "z", m->quaternion.z, "axis",
        vector_json(m->axis, 3), "angle_deg", m->angle * 180 / PI, "inliers",
        (json_int_t)m->inliers, "expected_by_chance", m->expected_by_chance, "rms", m->rms,
        "stddev_deg", m->stddev * 180 / PI, "covariance", vector_json(c[0], 6),
        vector_json(c[1], 6), vector_json(c[2], 6), vector_json(c[3], 6), vector_json(c[4], 6),
        vector_json(c[5], 6), "scale", m->scale, "scale_stddev", m->scale_stddev);
    if (answer->is_of_scans &&
        (json_object_set_new(model, "overlap", json_real(m->overlap)) != 0 ||
         json_object_set_new(model, "surface_rms", json_real(m->surface_rms)) != 0)) {
        json_decref(model);
        return NULL;
    }
    return model;
}

/* Takes the value over. `problems` counts the steps in which Jansson ran out of memory. */
static bool put_json(FILE *stream, json_t *value, int problems)
{
    bool done = value && !problems && json_dumpf(value, stream, JSON_REAL_PRECISION(17)) == 0 &&
                fputc('\n', stream) != EOF;
    json_decref(value);
    return done;
}

static json_t *errors_json(const answer_t *answer, int *problems)
{
    json_t *errors = json_array();
    for (size_t k = 0; k < answer->truth_count; k++) {
        double degrees = 0, distance = 0;
        bool known = error_from_truth(answer, k, &degrees, &distance);
        *problems += json_array_append_new(
            errors, known ? json_pack("{sf sf}", "rotation_deg", degrees, "translation", distance)
                          : json_null());
    }
    return errors;
}

static json_t *models_json(const answer_t *answer,
                           const aoresp_model *(*get)(const aoresp_context *, size_t),
                           int *problems)
{
    json_t *models = json_array();
    for (size_t k = 0; get(answer->context, k); k++)
        *problems += json_array_append_new(models, model_json(answer, get(answer->context, k)));
    return models;
}

static json_t *columns_json(const matches_t *matches, int *problems)
{
    json_t *columns = json_object();
    for (size_t k = 0; k < CHOICES; k++) {
        choice_t choice = choice_of(matches, k);
        json_t *numbers = *choice.words ? json_array() : NULL;
        for (size_t i = 0; *choice.words && i < choice.count; i++)
            *problems +=
                json_array_append_new(numbers, json_integer((json_int_t)choice.columns[i] + 1));
        *problems += *choice.words ? json_object_set_new(columns, choice.role, numbers) : 0;
    }
    return columns;
}

static json_t *warnings_json(const aoresp_context *context, int *problems)
{
    json_t *warnings = json_array();
    const aoresp_warning *warning = NULL;
    for (size_t k = 0; (warning = aoresp_get_warning(context, k)); k++)
        *problems += json_array_append_new(
            warnings, json_pack("{ss ss}", "code", warning->name, "message", warning->message));
    return warnings;
}

bool put_answer_json(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    const aoresp_model *guess = aoresp_get_best_guess(a->context);
    int problems = 0;
    json_t *models = models_json(a, aoresp_get_model, &problems),
           *warnings = warnings_json(a->context, &problems);
    json_t *columns = columns_json(a->input, &problems);
    json_t *root = json_pack(
        "{ss sI sI so sf sf so so so}", "status", aoresp_status_name(a->status), "matches",
        (json_int_t)a->matches, "skipped", (json_int_t)aoresp_skipped_count(a->context), "device",
        text_json(aoresp_device_name(a->context)), "time_ms", a->milliseconds, "noise_bound",
        aoresp_noise_bound(a->context), "columns", columns, "warnings", warnings, "models", models);
    if (a->is_of_scans)
        problems += json_object_set_new(root, "voxel", json_real(aoresp_voxel(a->context)));
    if (guess)
        problems += json_object_set_new(root, "best_guess", model_json(a, guess));
    if (a->lists_candidates) {
        json_t *candidates = models_json(a, aoresp_get_candidate, &problems);
        problems += json_object_set_new(root, "candidates", candidates);
    }
    if (a->truths) {
        json_t *errors = errors_json(a, &problems);
        problems += json_object_set_new(root, "errors", errors);
    }
    return put_json(stream, root, problems);
}

bool put_truth_json(FILE *stream, const void *scene)
{
    const scene_t *s = scene;
    json_t *models = json_array();
    int problems = 0;
    for (size_t k = 0; k < s->models; k++) {
        json_int_t rows = 0;
        for (size_t row = 0; row < s->count; row++)
            rows += s->owner[row] == (int32_t)k;
        problems += json_array_append_new(
            models, json_pack("{so so sf sI}", "rotation", mat3_json(s->truths[k].rotation),
                              "translation", vec3_json(s->truths[k].translation), "scale",
                              s->truths[k].scale, "inliers", rows));
    }
    return put_json(stream,
                    json_pack("{sI sf so}", "matches", (json_int_t)s->count, "noise_bound",
                              s->noise_bound, "models", models),
                    problems);
}

static json_t *transform_json(mat3 m, vec3 t)
{
    return json_pack("[[ffff][ffff][ffff][ffff]]", m.row[0].x, m.row[0].y, m.row[0].z, t.x,
                     m.row[1].x, m.row[1].y, m.row[1].z, t.y, m.row[2].x, m.row[2].y, m.row[2].z,
                     t.z, 0.0, 0.0, 0.0, 1.0);
}

bool put_site_json(FILE *stream, const void *answer)
{
    const site_answer_t *a = answer;
    const aoresp_link *link = NULL;
    json_t *scans = json_array(), *links = json_array();
    int problems = 0;
    for (size_t k = 0; k < a->files->count; k++) {
        const aoresp_placement *p = aoresp_get_placement(a->context, k);
        const double(*m)[4] = p->transform;
        problems += json_array_append_new(
            scans, json_pack("{so sI s[oooo]}", "file", text_json(a->files->paths[k]), "group",
                             (json_int_t)p->group, "transform", vector_json(m[0], 4),
                             vector_json(m[1], 4), vector_json(m[2], 4), vector_json(m[3], 4)));
    }
    for (size_t k = 0; (link = aoresp_get_link(a->context, k)); k++)
        problems += json_array_append_new(
            links,
            json_pack("{sI sI ss so sf sf sf}", "source", (json_int_t)link->source, "target",
                      (json_int_t)link->target, "state", link_state_name(link->state), "transform",
                      transform_json(rotation_of(&link->model), vec_of(link->model.translation)),
                      "overlap", link->model.overlap, "surface_rms", link->model.surface_rms,
                      "stddev_deg", link->model.stddev * 180 / PI));
    json_t *warnings = warnings_json(a->context, &problems);
    return put_json(stream,
                    json_pack("{ss sI so sf so so so}", "status", aoresp_status_name(a->status),
                              "skipped", (json_int_t)aoresp_skipped_count(a->context), "device",
                              text_json(aoresp_device_name(a->context)), "time_ms", a->milliseconds,
                              "warnings", warnings, "scans", scans, "links", links),
                    problems);
}

bool put_site_truth_json(FILE *stream, const void *site)
{
    const site_truth_t *s = site;
    mat3 back = mat_transpose(s->truths->rotation);
    json_t *scans = json_array();
    int problems = 0;
    for (size_t k = 0; k < s->count; k++) {
        vec3 shift = mat_apply(back, vec_sub(s->truths[k].translation, s->truths->translation));
        problems += json_array_append_new(
            scans, json_pack("{so so}", "file", text_json(s->paths[k]), "transform",
                             transform_json(mat_product(back, s->truths[k].rotation), shift)));
    }
    return put_json(stream, json_pack("{so}", "scans", scans), problems);
}

static bool unpack_vec3(json_t *value, vec3 *v)
{
    return json_unpack(value, "[FFF!]", &v->x, &v->y, &v->z) == 0;
}

int read_truth_json(const char *path, truth_t *truths, size_t *count)
{
    json_error_t error;
    json_t *root = json_load_file(path, 0, &error), *models = json_object_get(root, "models");
    if (!root)
        return error.line > 0 ? complain(EXIT_USAGE, "%s:%d: %s", path, error.line, error.text)
                              : complain(EXIT_USAGE, "%s", error.text);
    *count = json_array_size(models);
    bool valid = json_is_array(models) && *count <= AORESP_MAX_MODELS;
    for (size_t k = 0; valid && k < *count; k++) {
        json_t *model = json_array_get(models, k), *rotation = json_object_get(model, "rotation");
        valid = unpack_vec3(json_object_get(model, "translation"), &truths[k].translation);
        for (size_t i = 0; valid && i < 3; i++)
            valid = unpack_vec3(json_array_get(rotation, i), &truths[k].rotation.row[i]);
    }
    json_decref(root);
    return valid ? 0
                 : complain(EXIT_USAGE,
                            "%s must hold up to %d \"models\", each with a \"rotation\" and a "
                            "\"translation\", as `aoresp generate` writes them",
                            path, AORESP_MAX_MODELS);
}
