#include "matches.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

typedef struct {
    char text[512];
} place_t;

static place_t place_of(const char *path, const table_t *table, size_t row)
{
    place_t place;
    if (table->lines && table->lines[row])
        snprintf(place.text, sizeof place.text, "%.400s:%zu", path, table->lines[row]);
    else
        snprintf(place.text, sizeof place.text, "%.400s, entry %zu", path, row + 1);
    return place;
}

/* Replaces a side's points with those that its column of indices names. */
static int pick_rows(const match_files_t *files, const table_t *indices, size_t side,
                     table_t *points)
{
    size_t row_bytes = 3 * (points->is_double ? sizeof(double) : sizeof(float)),
           base = files->one_based;
    char *picked = malloc(indices->rows * row_bytes);
    if (!picked)
        return out_of_memory();
    for (size_t row = 0; row < indices->rows; row++) {
        double given = table_get(indices, row, side), index = given - (double)base;
        if (!(index >= 0 && index < (double)points->rows && index == floor(index))) {
            free(picked);
            return complain(
                EXIT_USAGE, "%s: the index %.15g is out of range: %s has the rows %zu to %zu%s",
                place_of(files->indices, indices, row).text, given,
                side ? files->target : files->source, base, points->rows - 1 + base,
                !base && index == (double)points->rows
                    ? ". If the indices count from 1, add --one-based"
                : base && given == 0 ? ". If the indices count from 0, leave out --one-based"
                                     : "");
        }
        memcpy(picked + row * row_bytes,
               (const char *)points->groups[0] + (size_t)index * row_bytes, row_bytes);
    }
    free(points->groups[0]);
    points->groups[0] = picked;
    points->rows = points->room = indices->rows;
    return 0;
}

static int apply_indices(const match_files_t *files, table_t *tables)
{
    table_t indices;
    int status =
        load((request_t){.path = files->indices, .wanted = 2, .keep_lines = true}, &indices);
    for (size_t side = 0; side < 2 && !status; side++)
        status = pick_rows(files, &indices, side, &tables[side]);
    table_free(&indices);
    return status;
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

int load_matches(const match_files_t *files, matches_t *matches)
{
    *matches = (matches_t){0};
    table_t *tables = matches->tables;
    const char *target_columns = NULL;
    int status = split_columns(files, &target_columns);
    if (!status)
        status = load((request_t){files->source, files->target ? 3 : 6, files->columns,
                                  files->transposed, false},
                      &tables[0]);
    if (!status && files->target)
        status = load((request_t){files->target, 3, target_columns, files->transposed, false},
                      &tables[1]);
    if (!status && files->indices)
        status = apply_indices(files, tables);
    if (status)
        return status;
    if (files->target && tables[0].rows != tables[1].rows)
        return complain(EXIT_USAGE,
                        "%s has %zu points and %s has %zu, but row i of the source must match row "
                        "i of the target. "
                        "Two raw clouds need a feature matcher first: give the indices that it "
                        "finds with --matches",
                        files->source, tables[0].rows, files->target, tables[1].rows);
    matches->source = points_of(&tables[0], 0);
    matches->target = files->target ? points_of(&tables[1], 0) : points_of(&tables[0], 1);
    return files->weights ? load_weights(files->weights, matches) : 0;
}

void free_matches(matches_t *matches)
{
    table_free(&matches->tables[0]);
    table_free(&matches->tables[1]);
    free(matches->weights);
}
