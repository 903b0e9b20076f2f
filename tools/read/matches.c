#include "matches.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "pairing.h"

int load_table(request_t request, table_t *table)
{
    if (!read_table(&request, table))
        return complain(table->out_of_memory ? EXIT_SYSTEM : EXIT_USAGE, "%s", table->error);
    return table->note[0] && !request.is_quiet ? complain(0, "%s: %s", request.path, table->note)
                                               : 0;
}

aoresp_points points_of(const table_t *table, size_t group)
{
    return (aoresp_points){.size = sizeof(aoresp_points),
                           .data = table->groups[group],
                           .count = table->rows,
                           .row_stride =
                               3 * (ptrdiff_t)(table->is_double ? sizeof(double) : sizeof(float)),
                           .type = table->is_double ? AORESP_DOUBLE : AORESP_FLOAT};
}

static int convert_weights(const char *path, const table_t *table, matches_t *matches)
{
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
    /* Only ratios matter. Scaled like this no weight overflows a float, and none rounds to zero. */
    for (size_t row = 0; row < table->rows; row++) {
        double weight = table_get(table, row, 0);
        matches->weights[row] = weight > 0 ? (float)fmax(weight / largest, FLT_MIN) : 0;
    }
    return 0;
}

static int convert_sigmas(const char *path, const table_t *table, matches_t *matches)
{
    for (size_t row = 0; row < table->rows; row++) {
        double sigma = table_get(table, row, 0);
        if (!(sigma >= FLT_MIN && sigma <= FLT_MAX))
            return complain(EXIT_USAGE,
                            "%s: the sigma is %g, but must be positive and finite: give the "
                            "match's standard deviation, or leave the match out",
                            place_of(path, table, row).text, sigma);
        matches->weights[row] = (float)sigma;
    }
    return 0;
}

/* Or the sigmas, which take their place. */
static int load_weights(const match_files_t *files, matches_t *matches)
{
    const char *path = files->sigmas ? files->sigmas : files->weights;
    table_t table;
    int status = load_table((request_t){.path = path,
                                        .wanted = 1,
                                        .keep_lines = true,
                                        .keep_names = true,
                                        .has_names = files->by_name},
                            &table);
    if (!status)
        status = files->by_name ? order_by_name(path, matches->tables, &table)
                                : compare_names((const char *[]){files->source, path},
                                                matches->tables, &table);
    if (!status && table.rows != matches->source.count)
        status = complain(EXIT_USAGE, "%s has %zu %s for %zu matches: give one for each", path,
                          table.rows, files->sigmas ? "sigmas" : "weights", matches->source.count);
    if (!status) {
        matches->weights = malloc((table.rows + 1) * sizeof(float));
        status = !matches->weights
                     ? out_of_memory()
                     : (files->sigmas ? convert_sigmas : convert_weights)(path, &table, matches);
    }
    table_free(&table);
    return status;
}

/* With two files, the columns of one point serve both, and those of two are the source's and then
 * the target's. */
static int split_columns(const match_files_t *files, request_t *source, request_t *target)
{
    size_t count = 1;
    for (const char *at = files->columns; at && (at = strchr(at, ',')); at++)
        count++;
    bool has_both = count == 4 || count == 6;
    if (files->columns && !has_both && !((count == 2 || count == 3) && files->target))
        return complain(EXIT_USAGE,
                        "--columns needs %s names or numbers with commas between them, or %s in a "
                        "plane, not \"%s\"",
                        files->target ? "three or six" : "six",
                        files->target ? "two or four" : "four", files->columns);
    source->column_count = target->column_count = files->target && has_both ? count / 2 : count;
    for (size_t k = 0; has_both && k < count / 2; k++)
        target->columns += strcspn(target->columns, ",") + 1;
    return 0;
}

static int check_sides(const match_files_t *files, const table_t *tables)
{
    if (tables[0].is_flat != tables[1].is_flat)
        return complain(
            EXIT_USAGE,
            "%s has points in a plane, and %s in space: give both two coordinates, or both three",
            tables[0].is_flat ? files->source : files->target,
            tables[0].is_flat ? files->target : files->source);
    if (tables[0].rows == tables[1].rows)
        return 0;
    return complain(EXIT_USAGE,
                    "%s has %zu points and %s has %zu, but row i of the source must match row i of "
                    "the target. %s",
                    files->source, tables[0].rows, files->target, tables[1].rows,
                    tables[0].names && tables[1].names
                        ? "Add --by-name to pair them by their names"
                        : "For two raw scans, use `aoresp register`. If you have matched their "
                          "points, give the indices with --matches");
}

static int pair_rows(const match_files_t *files, matches_t *matches)
{
    if (files->by_name)
        return pair_by_name(files, matches->tables);
    if (!files->indices)
        return compare_names((const char *[]){files->source, files->target}, &matches->tables[0],
                             &matches->tables[1]);
    int status = load_table((request_t){.path = files->indices, .wanted = 2, .keep_lines = true},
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
                        .may_be_flat = true,
                        .keep_names = true,
                        .has_names = files->by_name,
                        .name_column = files->name_column},
              target = source;
    if (files->name_column && strchr(files->name_column, ','))
        target.name_column = strchr(files->name_column, ',') + 1;
    target.path = files->target;
    int status = split_columns(files, &source, &target);
    status = status ? status : load_table(source, &tables[0]);
    if (!status && files->target)
        status = load_table(target, &tables[1]);
    if (!status && files->target)
        status = pair_rows(files, matches);
    if (!status && files->target)
        status = check_sides(files, tables);
    if (status)
        return status;
    matches->source = points_of(&tables[0], 0);
    matches->target = files->target ? points_of(&tables[1], 0) : points_of(&tables[0], 1);
    return files->weights || files->sigmas ? load_weights(files, matches) : 0;
}

int load_scans(const match_files_t *files, matches_t *matches)
{
    *matches = (matches_t){.files = *files};
    request_t source = {.path = files->source,
                        .wanted = 3,
                        .columns = files->columns,
                        .transposed = files->transposed,
                        .keep_faces = true},
              target = source;
    target.path = files->target;
    int status = split_columns(files, &source, &target);
    if (!status && files->columns && source.column_count != 3)
        status = complain(
            EXIT_USAGE,
            "--columns needs three for each scan, not \"%s\": flat scans are not supported",
            files->columns);
    status = status ? status : load_table(source, &matches->tables[0]);
    status = status ? status : load_table(target, &matches->tables[1]);
    matches->source = points_of(&matches->tables[0], 0);
    matches->target = points_of(&matches->tables[1], 0);
    return status;
}

aoresp_surface surface_of(const table_t *table, const aoresp_points *points)
{
    return (aoresp_surface){.size = sizeof(aoresp_surface),
                            .points = points,
                            .triangles = table->triangles,
                            .triangle_count = table->triangle_count};
}

/* The last row may be left out, as KITTI's poses have it. */
int load_pose(const char *path, double *matrix)
{
    table_t table;
    int status = load_table((request_t){.path = path, .wanted = 4}, &table);
    if (!status && table.rows != 3 && table.rows != 4)
        status = complain(EXIT_USAGE,
                          "%s is no pose: it has %zu row%s, and a 4 x 4 matrix as "
                          "--transform writes it has 4",
                          path, table.rows, table.rows == 1 ? "" : "s");
    for (size_t i = 0; !status && i < 16; i++)
        matrix[i] = i / 4 < table.rows ? table_get(&table, i / 4, i % 4) : i == 15;
    table_free(&table);
    return status;
}

choice_t choice_of(const matches_t *matches, size_t index)
{
    const match_files_t *files = &matches->files;
    size_t side = index % 2;
    if (index >= 4)
        return (choice_t){side ? "target_name" : "source_name",
                          side ? files->target : files->source, matches->tables[side].name_choice,
                          &matches->tables[side].name_column, 1};
    if (index >= 2)
        return (choice_t){side ? "target_index" : "source_index", files->indices,
                          matches->indices.choice[side], matches->indices.columns + side, 1};
    size_t file = files->target ? side : 0, group = side - file;
    return (choice_t){side ? "target" : "source", file ? files->target : files->source,
                      matches->tables[file].choice[group],
                      matches->tables[file].columns + 3 * group, 3 - matches->tables[file].is_flat};
}

void free_matches(matches_t *matches)
{
    table_free(&matches->tables[0]);
    table_free(&matches->tables[1]);
    table_free(&matches->indices);
    free(matches->weights);
}
