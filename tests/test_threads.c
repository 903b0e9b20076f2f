/* The inline device's threads. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_setaffinity() */
#include <glob.h>
#include <sched.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "context.h"
#include "support.h"

/* Counts the process's threads whose status has a line that starts with `key` and holds `value`. */
static size_t threads_with(const char *key, const char *value)
{
    glob_t paths;
    size_t count = 0;
    ck_assert_int_eq(glob("/proc/self/task/*/status", 0, NULL, &paths), 0);
    for (size_t k = 0; k < paths.gl_pathc; k++) {
        char line[256];
        FILE *file = fopen(paths.gl_pathv[k], "r");
        while (file && fgets(line, sizeof line, file))
            count += strstr(line, key) == line && strstr(line, value);
        if (file)
            fclose(file);
    }
    globfree(&paths);
    return count;
}

/* Threads that block every signal from 1 to 28, but for the two that cannot be. */
static size_t helpers(void)
{
    return threads_with("SigBlk", "ffbfeff\n");
}

/* Waits for what other threads do in their own time. */
static bool comes_to(size_t (*count)(void), size_t wanted)
{
    for (int tries = 0; tries < 60000 && count() != wanted; tries++)
        usleep(1000);
    return count() == wanted;
}

static size_t running(void)
{
    return threads_with("State", "running");
}

static aoresp_context *new_context(void)
{
    aoresp_context *context = NULL;
    ck_assert_int_eq(aoresp_create(&context, "inline"), AORESP_OK);
    return context;
}

static const scene_t *hard_scene(void)
{
    return scene_from(rigid_recipe(10000, 1, 0.996, 1));
}

/* A sanitizer may start a thread of its own beside the first. */
static size_t settled_helpers(void)
{
    aoresp_context *context = new_context();
    assert_solves(context, hard_scene(), WITH(.flags = AORESP_RIGID, .threads = 2), 0.3);
    size_t others = helpers() - 1;
    aoresp_destroy(context);
    ck_assert(comes_to(helpers, others));
    return others;
}

START_TEST(threads_start_on_need_take_no_signals_sleep_and_end_with_their_context)
{
    size_t others = settled_helpers();
    aoresp_context *context = new_context();
    assert_solves(context, scene_from(even_recipe(1000, 1, 0.9, 1)), WITH(.threads = 4), 0.5);
    assert_solves(context, hard_scene(), WITH(.flags = AORESP_RIGID, .threads = 1), 0.3);
    ck_assert_ptr_null(context->engines.threads.helpers);
    assert_solves(context, hard_scene(), WITH(.flags = AORESP_RIGID, .threads = 4), 0.3);
    ck_assert_uint_eq(helpers(), others + 3);
    ck_assert(comes_to(running, 1));
    aoresp_destroy(context);
    ck_assert(comes_to(helpers, others));
}
END_TEST

START_TEST(any_number_of_threads_gives_the_same_bits)
{
    const struct {
        recipe_t recipe;
        aoresp_options options;
    } cases[] = {{even_recipe(60000, 1, 0.997, 1), {0}},
                 {even_recipe(60000, 3, 0.7, 2), {.max_models = 3, .flags = AORESP_AUTO_BOUND}},
                 {even_recipe(40000, 1, 0.9, 3),
                  {.method = AORESP_METHOD_AXIS_ANGLE, .flags = AORESP_VOTE_ALL}},
                 {rigid_recipe(10000, 1, 0.99, 4), {.flags = AORESP_RIGID, .max_candidates = 3}},
                 {rigid_recipe(3000, 2, 0.95, 5), {.flags = AORESP_SCALE, .max_models = 2}}};
    const scene_t *scene = scene_from(cases[_i].recipe);
    aoresp_options options = cases[_i].options;
    aoresp_model first;
    int32_t *labels[2] = {block_of(scene->count, sizeof(int32_t)),
                          block_of(scene->count, sizeof(int32_t))};
    aoresp_context *context = context_in(INLINE_BEST);
    for (options.threads = 1; options.threads < 10; options.threads = 2 * options.threads + 1) {
        solve_weighted(context, scene, options, NULL, labels[options.threads > 1]);
        assert_found(context, scene, scene->models, 0.5);
        if (options.threads == 1)
            first = *aoresp_get_model(context, scene->models - 1);
        else
            ck_assert_mem_eq(labels[0], labels[1], scene->count * sizeof(int32_t));
        assert_same_model(&first, aoresp_get_model(context, scene->models - 1));
    }
}
END_TEST

static bool solves_with_threads(const void *scene)
{
    aoresp_context *context = context_in(INLINE_BEST);
    bool right = solve(context, scene, WITH(.flags = AORESP_RIGID, .threads = 3)) == AORESP_OK &&
                 helpers() >= 2;
    aoresp_destroy(context);
    return right;
}

START_TEST(a_forked_child_starts_threads_of_its_own)
{
    assert_solves(context_in(INLINE_BEST), hard_scene(), WITH(.flags = AORESP_RIGID, .threads = 3),
                  0.3);
    assert_in_a_child(solves_with_threads, hard_scene());
}
END_TEST

static size_t resident_bytes(void)
{
    char line[256] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    ck_assert(file && fgets(line, sizeof line, file));
    fclose(file);
    return strtoul(strchr(line, ' '), NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}

START_TEST(many_problems_use_no_more_threads_than_one_and_keep_no_memory)
{
    enum { COUNT = 16, THREADS = 8 };
    size_t others = settled_helpers();
    const scene_t *scene = scene_from(even_recipe(100000, 1, 0.998, 1));
    aoresp_points source = float_points(scene->source, scene->count),
                  target = float_points(scene->target, scene->count);
    aoresp_problem problems[COUNT];
    aoresp_summary summaries[COUNT] = {{.size = sizeof *summaries}};
    for (size_t k = 0; k < COUNT; k++)
        problems[k] =
            (aoresp_problem){.size = sizeof *problems, .source = &source, .target = &target};
    aoresp_context *context = new_context();
    size_t before = resident_bytes();
    assert_solves(context, scene, WITH(.threads = 1), 0.3);
    size_t one = resident_bytes() - before;
    aoresp_options options = options_for(scene, WITH(.threads = THREADS));
    ck_assert_int_eq(aoresp_estimate_many(context, problems, COUNT, &options, 0, summaries),
                     AORESP_OK);
    ck_assert_uint_eq(summaries[COUNT - 1].model_count, 1);
    ck_assert_uint_eq(helpers(), others + THREADS - 1);
    if (!IS_SANITIZED) /* a sanitizer keeps what is freed */
        ck_assert_uint_lt(resident_bytes(), before + 3 * one);
    aoresp_destroy(context);
}
END_TEST

START_TEST(the_default_follows_the_affinity)
{
    cpu_set_t all, one;
    ck_assert_int_eq(sched_getaffinity(0, sizeof all, &all), 0);
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    aoresp_context *context = new_context();
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, &one), 0);
    solve(context, hard_scene(), WITH(.flags = AORESP_RIGID));
    sched_setaffinity(0, sizeof all, &all);
    ck_assert_ptr_null(context->engines.threads.helpers);
    solve(context, hard_scene(), WITH(.flags = AORESP_RIGID));
    ck_assert_uint_eq(context->engines.threads.limit,
                      smaller((size_t)CPU_COUNT(&all), aoresp__cpu_quota("")));
    aoresp_destroy(context);
}
END_TEST

/* Makes the file and its folders below `root`, or without a text removes them again. */
static void lay_file(const char *root, const char *name, const char *text)
{
    char path[512];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path + strlen(root), '/'); text && slash;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = text ? fopen(path, "w") : NULL;
    ck_assert(!text || (file && fputs(text, file) >= 0 && fclose(file) == 0));
    while (!text && strlen(path) >= strlen(root) && remove(path) == 0)
        *strrchr(path, '/') = '\0';
}

START_TEST(the_quota_of_a_container_is_read)
{
    static const struct {
        const char *files[3][2];
        size_t cores;
    } cases[] = {
        {{{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "150000 100000\n"}}, 2},
        {{{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "max 100000\n"}}, SIZE_MAX},
        {{{"proc/self/cgroup", "0::/pod/job\n"},
          {"sys/fs/cgroup/pod/job/cpu.max", "800000 100000\n"},
          {"sys/fs/cgroup/pod/cpu.max", "300000 100000\n"}},
         3},
        {{{"proc/self/cgroup", "5:memory:/a\n4:cpu,cpuacct:/docker/a\n"},
          {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
          {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}},
         1},
        {{{"proc/self/cgroup", "4:cpuacct,cpu:/a\n"},
          {"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_quota_us", "300000\n"},
          {"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_period_us", "100000\n"}},
         3},
        {{{"proc/self/cgroup", "4:cpu:/\n"},
          {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
          {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}},
         SIZE_MAX}};
    char root[] = "/tmp/aoresp-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    for (int k = 0; k < 3 && cases[_i].files[k][0]; k++)
        lay_file(root, cases[_i].files[k][0], cases[_i].files[k][1]);
    size_t cores = aoresp__cpu_quota(root);
    for (int k = 0; k < 3 && cases[_i].files[k][0]; k++)
        lay_file(root, cases[_i].files[k][0], NULL);
    ck_assert_uint_eq(cores, cases[_i].cores);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_quota_of_a_container_is_read, 0, 6);
    if (!aoresp__has_inline())
        return;
    tcase_add_test(tests, many_problems_use_no_more_threads_than_one_and_keep_no_memory);
    tcase_add_test(tests, threads_start_on_need_take_no_signals_sleep_and_end_with_their_context);
    tcase_add_test(tests, the_default_follows_the_affinity);
    tcase_add_loop_test(tests, any_number_of_threads_gives_the_same_bits, 0, 5);
    tcase_add_test(tests, a_forked_child_starts_threads_of_its_own);
}
