/* aoresp generate */
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "common/room.h"
#include "write/json.h"
#include "write/output.h"

static const char HELP[] =
    "Usage: aoresp generate [OPTIONS] PAIRS\n"
    "       aoresp generate [OPTIONS] SOURCE TARGET\n"
    "       aoresp generate [OPTIONS] SCAN SCAN SCAN...\n"
    "Writes a synthetic scene to PAIRS, as float32 if it ends in .npy and else as text, and\n"
    "prints its truth as JSON, with a noise bound to use. With two files it writes two scans of\n"
    "a room, which may also be .ply, and takes --points, --noise, --axis, --seed and --truth.\n"
    "With more it writes overlapping scans of a gallery, which is a ring from 8 scans on.\n"
    "\n"
    "  --matches N     how many (default 100000)\n"
    "  --points N      in each scan (default 100000)\n"
    "  --lidar         two scans are the sweeps of a spinning lidar\n"
    "  --outliers S    the share that is wrong (default 0.9)\n"
    "  --models K      rotations, which share the rest evenly (default 1)\n"
    "  --noise SIGMA   in each coordinate (default 0.01)\n"
    "  --shape SHAPE   sphere (default), view, cloud, plane or line\n"
    "  --rigid         give each model a translation\n"
    "  --scale S       the targets are S times the sources in size; implies --rigid\n"
    "  --axis X,Y,Z    every rotation is about this axis\n"
    "  --seed N        (default 0)\n"
    "  --truth FILE    write the truth there, and not to standard output\n"
    "  --labels FILE   each row's true model, or -1\n";

enum {
    OPT_MATCHES = 256,
    OPT_OUTLIERS,
    OPT_MODELS,
    OPT_NOISE,
    OPT_SHAPE,
    OPT_RIGID,
    OPT_SCALE,
    OPT_AXIS,
    OPT_LIDAR,
    OPT_SEED,
    OPT_TRUTH,
    OPT_LABELS
};

typedef struct {
    uint64_t matches, models, seed;
    double outliers, noise, scale, axis[3];
    size_t shape;
    bool rigid, lidar;
    const char *for_pairs; /* an option that was given, and that scans do not take */
    const char *truth, *labels;
} settings_t;

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    static const char *const shapes[] = {"sphere", "view", "cloud", "plane", "line", NULL};
    settings_t *s = settings;
    if (option == OPT_OUTLIERS || option == OPT_MODELS || option == OPT_SHAPE ||
        option == OPT_SCALE || option == OPT_LABELS)
        s->for_pairs = name;
    switch (option) {
    case OPT_MATCHES:
        return option_whole(name, value, 2, AORESP_MAX_MATCHES, &s->matches);
    case OPT_OUTLIERS:
        return option_number(name, value, 0, 1, &s->outliers);
    case OPT_MODELS:
        return option_whole(name, value, 1, AORESP_MAX_MODELS, &s->models);
    case OPT_NOISE:
        return option_number(name, value, 0, 1, &s->noise);
    case OPT_SHAPE:
        return option_word(name, value, shapes, &s->shape);
    case OPT_SEED:
        return option_whole(name, value, 0, UINT64_MAX, &s->seed);
    case OPT_SCALE:
        s->rigid = true;
        return option_number(name, value, 1e-6, 1e6, &s->scale);
    case OPT_AXIS:
        return option_axis(name, value, s->axis);
    case OPT_RIGID:
    case OPT_LIDAR:
        *(option == OPT_RIGID ? &s->rigid : &s->lidar) = true;
        return true;
    default:
        *(option == OPT_TRUTH ? &s->truth : &s->labels) = value;
        return true;
    }
}

static bool put_npy(FILE *stream, const void *scene)
{
    const scene_t *s = scene;
    write_npy_header(stream, 'f', s->count, 6);
    for (size_t row = 0; row < s->count && !ferror(stream); row++) {
        fwrite(s->source + 3 * row, sizeof(float), 3, stream);
        fwrite(s->target + 3 * row, sizeof(float), 3, stream);
    }
    return true;
}

static bool put_text(FILE *stream, const void *scene)
{
    const scene_t *s = scene;
    for (size_t row = 0; row < s->count && !ferror(stream); row++) {
        const float *x = s->source + 3 * row, *y = s->target + 3 * row;
        fprintf(stream, "%.9g %.9g %.9g %.9g %.9g %.9g\n", x[0], x[1], x[2], y[0], y[1], y[2]);
    }
    return true;
}

typedef struct {
    const char *path;
    const float *points;
    size_t count;
} scan_file_t;

static bool put_scan(FILE *stream, const void *scan)
{
    const scan_file_t *s = scan;
    if (is_npy_path(s->path))
        write_npy_header(stream, 'f', s->count, 3);
    else if (has_extension(s->path, ".ply"))
        write_ply_header(stream, s->count,
                         "property float x\nproperty float y\nproperty float z\n");
    else {
        for (const float *p = s->points; p < s->points + 3 * s->count && !ferror(stream); p += 3)
            fprintf(stream, "%.9g %.9g %.9g\n", p[0], p[1], p[2]);
        return true;
    }
    return fwrite(s->points, 3 * sizeof(float), s->count, stream) == s->count;
}

static int generate_pair(const settings_t *s, const recipe_t *recipe, const char *const *paths)
{
    scene_t scene;
    int status =
        (s->lidar ? make_sweeps : make_scans)(recipe, ROOM_FURNISHED, &scene) ? 0 : out_of_memory();
    for (size_t k = 0; k < 2 && !status; k++)
        status = write_file(paths[k], put_scan,
                            &(scan_file_t){paths[k], k ? scene.target : scene.source, scene.count});
    status = status ? status : write_file(s->truth, put_truth_json, &scene);
    free_scene(&scene);
    return status;
}

static int generate_site(const settings_t *s, const recipe_t *recipe, const char *const *paths,
                         size_t count)
{
    float *points = malloc(3 * sizeof *points * recipe->count);
    truth_t *truths = malloc(count * sizeof *truths);
    int status = points && truths ? 0 : out_of_memory();
    for (size_t k = 0; points && truths && k < count && !status; k++) {
        truths[k] = make_site_scan(recipe, k, count, points);
        status = write_file(paths[k], put_scan, &(scan_file_t){paths[k], points, recipe->count});
    }
    status = status
                 ? status
                 : write_file(s->truth, put_site_truth_json, &(site_truth_t){paths, truths, count});
    free(points);
    free(truths);
    return status;
}

static int generate_scans(const settings_t *s, const char *const *paths, size_t count)
{
    if (s->for_pairs)
        return complain(EXIT_USAGE, "--%s is for one file of pairs, and not for %s scans",
                        s->for_pairs, count == 2 ? "two" : "many");
    int status = check_outputs(paths, count, NULL, 0);
    for (size_t k = 0; k < count && !status; k++)
        status = strcmp(paths[k], "-") == 0 || names_other_format(paths[k])
                     ? complain(EXIT_USAGE, "scans are written to files of .ply, .npy or text")
                     : check_outputs((const char *[]){paths[k], s->truth}, 2, NULL, 0);
    recipe_t recipe = {
        .count = s->matches, .noise = s->noise, .seed = s->seed, .axis = vec_of(s->axis)};
    if (status)
        return status;
    return count == 2 ? generate_pair(s, &recipe, paths) : generate_site(s, &recipe, paths, count);
}

int command_generate(int argc, char **argv)
{
    static const struct option options[] = {
        {"matches", required_argument, NULL, OPT_MATCHES},
        {"outliers", required_argument, NULL, OPT_OUTLIERS},
        {"models", required_argument, NULL, OPT_MODELS},
        {"noise", required_argument, NULL, OPT_NOISE},
        {"shape", required_argument, NULL, OPT_SHAPE},
        {"rigid", no_argument, NULL, OPT_RIGID},
        {"scale", required_argument, NULL, OPT_SCALE},
        {"axis", required_argument, NULL, OPT_AXIS},
        {"seed", required_argument, NULL, OPT_SEED},
        {"truth", required_argument, NULL, OPT_TRUTH},
        {"labels", required_argument, NULL, OPT_LABELS},
        {"points", required_argument, NULL, OPT_MATCHES},
        {"lidar", no_argument, NULL, OPT_LIDAR},
        {"help", no_argument, NULL, 'h'},
        {"l", required_argument, NULL, OPT_LABELS}, /* as it was before --lidar */
        {0}};
    settings_t s = {.matches = 100000, .models = 1, .outliers = 0.9, .noise = 0.01, .truth = "-"};
    int status = parse_options(argc, argv, options, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (s.lidar && argc - optind != 2)
        return complain(EXIT_USAGE, "--lidar is for two scans: give a SOURCE and a TARGET");
    if (argc - optind >= 2)
        return generate_scans(&s, (const char *const *)argv + optind, (size_t)(argc - optind));
    if (argc - optind != 1)
        return complain(
            EXIT_USAGE,
            "give one file to write, or several for scans: see `aoresp generate --help`");
    const char *pairs = argv[optind], *outputs[] = {pairs, s.truth, s.labels};
    if (strcmp(pairs, "-") == 0 && strcmp(s.truth, "-") == 0)
        return complain(EXIT_USAGE,
                        "the pairs and the truth cannot share standard output: add --truth FILE");
    status = check_outputs(outputs, sizeof outputs / sizeof *outputs, NULL, 0);
    if (status)
        return status;

    recipe_t recipe = even_recipe(s.matches, s.outliers < 1 ? s.models : 0, s.outliers, s.seed);
    recipe.noise = s.noise;
    recipe.shape = (scene_shape)s.shape;
    recipe.moved = s.rigid;
    recipe.scale = s.scale;
    recipe.axis = vec_of(s.axis);
    scene_t scene;
    status = make_scene(&recipe, &scene)
                 ? write_file(pairs, is_npy_path(pairs) ? put_npy : put_text, &scene)
                 : out_of_memory();
    if (!status && s.labels)
        status = write_labels(s.labels, scene.owner, scene.count);
    status = status ? status : write_file(s.truth, put_truth_json, &scene);
    free_scene(&scene);
    return status;
}
