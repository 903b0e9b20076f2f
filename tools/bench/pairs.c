/* Real pairs for `aoresp bench`. pairs.tsv has a header, then for each pair these columns with tabs
 * between them: set, file, noise_bound, inlier_share, pose (3 x 4, row by row, with any scale). */
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "read/matches.h"
#include "tally.h"

typedef struct {
    char set[64], file[512];
    double noise_bound, inlier_share;
    truth_t truth;
    bool done;
} pair_t;

typedef struct {
    pair_t *pairs;
    size_t count;
    const char *folder;
} listing_t;

static bool take_cell(char **at, char *cell, size_t room)
{
    size_t length = strcspn(*at, "\t");
    if (length >= room || !(*at)[length])
        return false;
    snprintf(cell, room, "%.*s", (int)length, *at);
    *at += length + 1;
    return true;
}

static bool parse_pair(char *line, pair_t *pair)
{
    double numbers[14];
    *pair = (pair_t){0};
    if (!take_cell(&line, pair->set, sizeof pair->set) ||
        !take_cell(&line, pair->file, sizeof pair->file))
        return false;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        const char *start = line;
        numbers[i] = strtod(start, &line);
        if (line == start || !isfinite(numbers[i]))
            return false;
    }
    const double *pose = numbers + 2;
    pair->noise_bound = numbers[0];
    pair->inlier_share = numbers[1];
    pair->truth = (truth_t){.rotation = {{vec_of(pose), vec_of(pose + 4), vec_of(pose + 8)}},
                            .translation = {pose[3], pose[7], pose[11]}};
    double scale = vec_norm(pair->truth.rotation.row[0]);
    if (scale > 0)
        pair->truth.rotation = mat_scale(pair->truth.rotation, 1 / scale);
    return line[strspn(line, " \t\r\n")] == '\0';
}

static int read_listing(const char *path, listing_t *listing)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return complain(EXIT_USAGE, "%s: cannot open it: %s", path, strerror(errno));
    char line[4096];
    int status = 0;
    for (size_t number = 1; !status && fgets(line, sizeof line, file); number++) {
        pair_t pair, *grown = NULL;
        bool parsed = parse_pair(line, &pair);
        if (!parsed && (number == 1 || !line[strspn(line, " \t\r\n")]))
            continue;
        if (!parsed) {
            status = complain(EXIT_USAGE,
                              "%s:%zu: expected a set, a file, a noise bound, an inlier share and "
                              "the 12 numbers of a pose, with tabs between the five",
                              path, number);
        } else if ((grown = realloc(listing->pairs, (listing->count + 1) * sizeof pair))) {
            listing->pairs = grown;
            grown[listing->count++] = pair;
        } else {
            status = out_of_memory();
        }
    }
    if (!status && (ferror(file) || listing->count == 0))
        status = complain(EXIT_USAGE, "%s: it lists no pairs, or cannot be read", path);
    fclose(file);
    return status;
}

static int run_pair(bench_t *bench, tally_t *tally, const char *folder, const pair_t *pair)
{
    char path[PATH_MAX + sizeof pair->file];
    snprintf(path, sizeof path, "%s/%s", *pair->file == '/' ? "" : folder, pair->file);
    matches_t matches;
    int status = load_matches(&(match_files_t){.source = path}, &matches);
    /* The limits that the 3DMatch benchmarks use, where three bounds are 30 cm. */
    bool rigid = bench->options.flags & AORESP_RIGID;
    trial_t trial = {matches.source, matches.target,  bench->options,
                     &pair->truth,   rigid ? 15 : 10, 3 * pair->noise_bound};
    trial.options.noise_bound = pair->noise_bound;
    trial.options.max_models = 1;
    if (!rigid)
        vec_store(pair->truth.translation, trial.options.translation);
    status = status ? status : tally_run(bench, tally, &trial, 1 - pair->inlier_share);
    free_matches(&matches);
    return status;
}

static int run_set(bench_t *bench, const listing_t *listing, size_t first)
{
    const char *set = listing->pairs[first].set;
    tally_t tally;
    int status = tally_begin(&tally, set, 1, listing->count);
    for (size_t i = first; i < listing->count && !status; i++) {
        pair_t *pair = &listing->pairs[i];
        if (strcmp(pair->set, set) != 0)
            continue;
        pair->done = true;
        status = run_pair(bench, &tally, listing->folder, pair);
        meter_show(&bench->meter, "real pairs", (double)(i + 1) / (double)listing->count);
    }
    return tally_end(bench, &tally, status);
}

int bench_pairs(bench_t *bench, const char *path)
{
    char table[PATH_MAX];
    struct stat file;
    snprintf(table, sizeof table, "%s%s", path,
             stat(path, &file) == 0 && S_ISDIR(file.st_mode) ? "/pairs.tsv" : "");
    listing_t listing = {0};
    int status = read_listing(table, &listing);
    listing.folder = dirname(table);
    for (size_t i = 0; i < listing.count && !status; i++)
        status = listing.pairs[i].done ? 0 : run_set(bench, &listing, i);
    free(listing.pairs);
    return status;
}
