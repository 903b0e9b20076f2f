#include "tally.h"

#include <stdlib.h>
#include <string.h>

int tally_begin(tally_t *tally, const char *name, size_t models, size_t max_trials)
{
    *tally = (tally_t){.name = name,
                       .models = models,
                       .errors = calloc(max_trials, sizeof(double)),
                       .times = calloc(max_trials, sizeof(double))};
    return tally->errors && tally->times ? 0 : out_of_memory();
}

void tally_free(tally_t *tally)
{
    free(tally->errors);
    free(tally->times);
}

/* The mean error over the true models, or -1 if one is missed. */
static double judge(const aoresp_context *context, const trial_t *trial)
{
    double total = 0;
    for (size_t k = 0; k < trial->options.max_models; k++) {
        const truth_t *truth = &trial->truths[k];
        const aoresp_model *model = nearest_model(context, truth);
        double degrees = model ? degrees_between(rotation_of(model), truth->rotation) : 180;
        if (!model || degrees >= trial->max_degrees ||
            vec_norm(vec_sub(vec_of(model->translation), truth->translation)) >=
                trial->max_distance)
            return -1;
        total += degrees;
    }
    return total / trial->options.max_models;
}

static aoresp_status call(bench_t *bench, const trial_t *trial, uint32_t flags, int32_t *labels)
{
    aoresp_options options = trial->options;
    options.flags |= flags;
    options.noise_bound = options.flags & AORESP_AUTO_BOUND ? 0 : options.noise_bound;
    return aoresp_estimate(bench->context, &trial->source, &trial->target, NULL, &options, labels);
}

int tally_run(bench_t *bench, tally_t *tally, const trial_t *trial, double outliers)
{
    int32_t *labels = malloc(trial->source.count * sizeof *labels);
    if (!labels)
        return out_of_memory();
    /* The call that warms up is also the one that is profiled, so that the timed one is not. */
    aoresp_status status = tally->trials == 0 ? call(bench, trial, 0, labels) : AORESP_OK;
    if (status >= 0)
        status = call(bench, trial, bench->profile ? AORESP_PROFILE : 0, labels);
    const aoresp_stage *stage = NULL;
    for (size_t k = 0; k < MAX_STAGES && (stage = aoresp_get_stage(bench->context, k)); k++) {
        bench->stage_names[k] = stage->name;
        tally->stage_seconds[k] += stage->seconds;
    }
    double start = seconds_now();
    if (status >= 0)
        status = call(bench, trial, 0, labels);
    tally->times[tally->trials++] = 1e3 * (seconds_now() - start);
    free(labels);
    if (status < 0)
        return complain_of(bench->context, status);

    double error = judge(bench->context, trial);
    if (error >= 0)
        tally->errors[tally->solved++] = error;
    bool vouches = status == AORESP_OK && !(bench->strict && aoresp_get_warning(bench->context, 0));
    tally->vouched += error >= 0 && vouches;
    tally->wrong += error < 0 && vouches;
    tally->matches += (double)trial->source.count;
    tally->outliers += outliers;
    return 0;
}

int tally_synthetic(bench_t *bench, tally_t *tally, size_t count, double outliers, uint64_t i)
{
    size_t models = tally->models;
    recipe_t recipe = even_recipe(count, models, outliers, bench->options.seed * bench->trials + i);
    recipe.moved = bench->options.flags & AORESP_RIGID;
    recipe.shape = recipe.moved ? SCENE_CLOUD : SCENE_SPHERE;
    recipe.scale = bench->options.flags & AORESP_SCALE ? pow(10, (double)(i % 7) - 3) : 1;
    recipe.axis = vec_of(bench->options.axis);
    scene_t scene;
    bool made = make_scene(&recipe, &scene);
    trial_t trial = {float_points(scene.source, count),
                     float_points(scene.target, count),
                     bench->options,
                     scene.truths,
                     1,
                     2 * scene.noise_bound};
    trial.options.noise_bound = scene.noise_bound;
    trial.options.max_models = (uint32_t)models;
    int status = made ? tally_run(bench, tally, &trial, outliers) : out_of_memory();
    free_scene(&scene);
    return status;
}

static void print_heading(const bench_t *bench)
{
    if (!bench->csv) {
        fputs("device: ", stdout);
        print_safely(stdout, aoresp_device_name(bench->context));
        printf("\n%9s %9s %6s %6s %8s %8s %8s %10s %10s  %s\n", "matches", "outliers", "models",
               "trials", "solved", "vouched", "wrong", "error deg", "time ms", "experiment");
        return;
    }
    fputs("experiment,matches,outliers,models,trials,solved,vouched,wrong,median_error_deg,median_"
          "time_ms",
          stdout);
    for (size_t k = 0; k < MAX_STAGES && bench->stage_names[k]; k++)
        printf(",%s_ms", bench->stage_names[k]);
    putchar('\n');
}

static void print_row(const bench_t *bench, tally_t *t)
{
    double n = (double)t->trials, error = median_of(t->errors, t->solved),
           time = median_of(t->times, t->trials);
    double solved = (double)t->solved / n, vouched = (double)t->vouched / n,
           wrong = (double)t->wrong / n;
    if (bench->csv) {
        print_cell(stdout, t->name);
        printf(",%.0f,%.5g,%zu,%zu,%.4g,%.4g,%.4g,%.4g,%.4g", t->matches / n, t->outliers / n,
               t->models, t->trials, solved, vouched, wrong, error, time);
    } else {
        printf("%9.0f %7.1f %% %6zu %6zu %6.1f %% %6.1f %% %6.1f %% %10.4f %10.3f  ",
               t->matches / n, 100 * t->outliers / n, t->models, t->trials, 100 * solved,
               100 * vouched, 100 * wrong, error, time);
        print_safely(stdout, t->name);
    }
    for (size_t k = 0; k < MAX_STAGES && bench->stage_names[k]; k++) {
        if (bench->csv)
            printf(",%.4g", 1e3 * t->stage_seconds[k] / n);
        else if (t->stage_seconds[k] > 0)
            printf("\n%71s %10.3f", bench->stage_names[k], 1e3 * t->stage_seconds[k] / n);
    }
    putchar('\n');
}

int tally_end(bench_t *bench, tally_t *tally, int status)
{
    meter_clear(&bench->meter);
    if (!status) {
        if (!bench->has_printed)
            print_heading(bench);
        bench->has_printed = true;
        print_row(bench, tally);
        status = fflush(stdout) == 0 ? 0 : EXIT_SYSTEM; /* main() says why */
    }
    tally_free(tally);
    return status;
}
