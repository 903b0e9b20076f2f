#include "matches.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "pairing.h"

static int load(request_t request, table_t *table)
{
    if (!read_table(&request, table))
        return complain(table->out_of_memory ? EXIT_SYSTEM : EXIT_USAGE, "%s", table->error);
    return table->note[0] ? complain(0, "%s: %s", request.path, table->note) : 0;
}

static aoresp_points points_of(const table_t *table, size_t group)
{
    return (aoresp_points){.size = sizeof(aoresp_points),
                           .data = table->groups[group],
                           .count = table->rows,
                           .type = table->is_double ? AORESP_DOUBLE : AORESP_FLOAT};
}

static int convert_weights(const char *path, const table_t *table, matches_t *matches)
{
    if (table->rows != matches->source.count)
        return complain(EXIT_USAGE, "%s has %zu weights for %zu matches: give one for each", path,
                        table->rows, matches->source.count);
    double largest = 0;
    for (size_t row = 0; row < table->rows; row++) {
        double weight = table_get(table, row, 0);
        if (!(weight >= 0 && isfinite(weight)))
            return complain(EXIT_USAGE,
                            "%s: the weight is %g, but must be finite and not negative: use 0 to "
                            "remove a match",
                            place_of(path, table, row).text, weight);
        largest = fmax(largest, weight);
    }
    matches->weights = malloc((table->rows + 1) * sizeof(float));
    if (!matches->weights)
        return out_of_memory();
    /* Only ratios matter. Scaled like this no weight overflows a float, and none rounds to zero. */
    for (size_t row = 0; row < table->rows; row++) {
        double weight = table_get(table, row, 0);
        matches->weights[row] = weight > 0 ? (float)fmax(weight / largest, FLT_MIN) : 0;
    }
    return 0;
}

static int load_weights(const char *path, matches_t *matches)
{
    table_t table;
    int status = load((request_t){.path = path, .wanted = 1, .keep_lines = true}, &table);
    status = status ? status : convert_weights(path, &table, matches);
    table_free(&table);
    return status;
}

/* With two files, three columns serve both, and six are the source's and then the target's. */
static int split_columns(const match_files_t *files, const char **target_columns)
{
    size_t count = 1;
    *target_columns = files->columns;
    for (const char *at = files->columns; at && (at = strchr(at, ',')); at++)
        if (++count == 4)
            *target_columns = at + 1;
    if (files->columns && count != 6 && !(count == 3 && files->target))
        return complain(EXIT_USAGE,
                        "--columns needs %s names or numbers with commas between them, not \"%s\"",
                        files->target ? "three or six" : "six", files->columns);
    return 0;
}

static int pair_rows(const match_files_t *files, matches_t *matches)
{
    if (files->by_name)
        return pair_by_name(files, matches->tables);
    if (!files->indices)
        return compare_names(files, matches->tables);
    int status = load((request_t){.path = files->indices, .wanted = 2, .keep_lines = true},
                      &matches->indices);
    return status ? status : pair_by_indices(files, &matches->indices, matches->tables);
}

int load_matches(const match_files_t *files, matches_t *matches)
{
    *matches = (matches_t){.files = *files};
    table_t *tables = matches->tables;
    request_t source = {.path = files->source,
                        .wanted = files->target ? 3 : 6,
                        .columns = files->columns,
                        .transposed = files->transposed,
                        .keep_names = true,
                        .has_names = files->by_name},
              target = source;
    target.path = files->target;
    int status = split_columns(files, &target.columns);
    status = status ? status : load(source, &tables[0]);
    if (!status && files->target)
        status = load(target, &tables[1]);
    if (!status && files->target)
        status = pair_rows(files, matches);
    if (status)
        return status;
    if (files->target && tables[0].rows != tables[1].rows)
        return complain(EXIT_USAGE,
                        "%s has %zu points and %s has %zu, but row i of the source must match row "
                        "i of the target. "
                        "%s",
                        files->source, tables[0].rows, files->target, tables[1].rows,
                        tables[0].names && tables[1].names
                            ? "Add --by-name to pair them by their names"
                            : "Two raw clouds need a feature matcher first: give the indices that "
                              "it finds with --matches");
    matches->source = points_of(&tables[0], 0);
    matches->target = files->target ? points_of(&tables[1], 0) : points_of(&tables[0], 1);
    return files->weights ? load_weights(files->weights, matches) : 0;
}

choice_t choice_of(const matches_t *matches, size_t index)
{
    const match_files_t *files = &matches->files;
    size_t side = index % 2;
    if (index >= 2)
        return (choice_t){side ? "target_index" : "source_index", files->indices,
                          matches->indices.choice[side], matches->indices.columns + side, 1};
    size_t file = files->target ? side : 0, group = side - file;
    return (choice_t){side ? "target" : "source", file ? files->target : files->source,
                      matches->tables[file].choice[group],
                      matches->tables[file].columns + 3 * group, 3};
}

void free_matches(matches_t *matches)
{
    table_free(&matches->tables[0]);
    table_free(&matches->tables[1]);
    table_free(&matches->indices);
    free(matches->weights);
}
