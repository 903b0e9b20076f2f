#include "pairing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_ROW SIZE_MAX

const char **list_names(const table_t *table)
{
    const char **names = calloc(table->rows + 1, sizeof *names), *name = table->names;
    for (size_t row = 0; names && row < table->rows; row++, name += strlen(name) + 1)
        names[row] = name;
    return names;
}

static bool pick_names(table_t *table, const size_t *rows, size_t count)
{
    const char **names = list_names(table);
    size_t bytes = count + 1;
    for (size_t k = 0; names && k < count; k++)
        bytes += rows[k] == NO_ROW ? 0 : strlen(names[rows[k]]);
    char *picked = names ? malloc(bytes) : NULL, *end = picked;
    for (size_t k = 0; picked && k < count; k++)
        end = stpcpy(end, rows[k] == NO_ROW ? "" : names[rows[k]]) + 1;
    free(names);
    free(table->names);
    table->names = picked;
    table->name_bytes = table->name_room = bytes;
    return picked != NULL;
}

/* Replaces the table's rows with these. NO_ROW gives one that will be skipped. */
static int pick_rows(table_t *table, const size_t *rows, size_t count)
{
    static const float no_floats[3] = {NAN, NAN, NAN};
    static const double no_doubles[3] = {NAN, NAN, NAN};
    const void *none = table->is_double ? (const void *)no_doubles : no_floats;
    size_t row_bytes = table->wanted * (table->is_double ? sizeof(double) : sizeof(float));
    char *picked = calloc(count + 1, row_bytes);
    if (!picked || (table->names && !pick_names(table, rows, count))) {
        free(picked);
        return out_of_memory();
    }
    for (size_t k = 0; k < count; k++)
        memcpy(picked + k * row_bytes,
               rows[k] == NO_ROW ? none : (const char *)table->groups[0] + rows[k] * row_bytes,
               row_bytes);
    free(table->groups[0]);
    table->groups[0] = picked;
    table->rows = table->room = count;
    return 0;
}

static int find_rows(const match_files_t *files, const table_t *indices, size_t side, size_t points,
                     size_t *rows)
{
    size_t base = files->one_based;
    for (size_t k = 0; k < indices->rows; k++) {
        double given = table_get(indices, k, side), index = given - (double)base;
        bool is_row = index >= 0 && index < (double)points && index == floor(index);
        rows[k] = is_row ? (size_t)index : NO_ROW;
        if (!is_row && given != -1 && !isnan(given))
            return complain(
                EXIT_USAGE, "%s: the index %.15g is out of range: %s has the rows %zu to %zu%s",
                place_of(files->indices, indices, k).text, given,
                side ? files->target : files->source, base, points - 1 + base,
                !base && index == (double)points ? ". If the indices count from 1, add --one-based"
                : base && given == 0 ? ". If the indices count from 0, leave out --one-based"
                                     : "");
    }
    return 0;
}

int pair_by_indices(const match_files_t *files, const table_t *indices, table_t *tables)
{
    size_t *rows = calloc(indices->rows, sizeof *rows);
    if (!rows)
        return out_of_memory();
    int status = 0;
    for (size_t side = 0; side < 2 && !status; side++) {
        status = find_rows(files, indices, side, tables[side].rows, rows);
        status = status ? status : pick_rows(&tables[side], rows, indices->rows);
    }
    free(rows);
    return status;
}

typedef struct {
    const char *name;
    size_t row;
} entry_t;

static int by_name(const void *a, const void *b)
{
    return strcmp(((const entry_t *)a)->name, ((const entry_t *)b)->name);
}

/* To be freed. NULL if there is no memory. */
static entry_t *sorted_names(const table_t *table)
{
    entry_t *entries = calloc(table->rows + 1, sizeof *entries);
    const char *name = table->names;
    for (size_t row = 0; entries && row < table->rows; row++, name += strlen(name) + 1)
        entries[row] = (entry_t){name, row};
    if (entries)
        qsort(entries, table->rows, sizeof *entries, by_name);
    return entries;
}

static size_t row_named(const char *name, const entry_t *entries, size_t count)
{
    const entry_t *found =
        *name ? bsearch(&(entry_t){name, 0}, entries, count, sizeof *entries, by_name) : NULL;
    return found ? found->row : NO_ROW;
}

static const char *repeated_name(const entry_t *entries, size_t count)
{
    for (size_t k = 1; k < count; k++)
        if (*entries[k].name && by_name(&entries[k - 1], &entries[k]) == 0)
            return entries[k].name;
    return NULL;
}

static void report_unpaired(const char *path, const table_t *table, const entry_t *others,
                            size_t other_count)
{
    enum { SHOWN = 20 };
    char list[SHOWN * 48] = "";
    size_t count = 0;
    const char *name = table->names;
    for (size_t row = 0; row < table->rows; row++, name += strlen(name) + 1)
        if (row_named(name, others, other_count) == NO_ROW && count++ < SHOWN)
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s\"%.40s\"",
                     *list ? ", " : "", name);
    if (count)
        complain(0, "%s: %zu name%s no partner, and %s left out: %s%s", path, count,
                 count == 1 ? " has" : "s have", count == 1 ? "is" : "are", list,
                 count > SHOWN ? " and others" : "");
}

/* `rows` has room for each of the source's, for each side. */
static int pair_sorted(const char *const *paths, table_t *tables, entry_t *const *sorted,
                       size_t *rows)
{
    for (size_t side = 0; side < 2; side++) {
        const char *repeated = repeated_name(sorted[side], tables[side].rows);
        if (repeated)
            return complain(EXIT_USAGE,
                            "%s: more than one point is named \"%.100s\": rename or remove one, or "
                            "choose another column with --name-column",
                            paths[side], repeated);
    }
    for (size_t side = 0; side < 2; side++)
        report_unpaired(paths[side], &tables[side], sorted[!side], tables[!side].rows);
    size_t count = 0, *partners = rows + tables[0].rows;
    const char *name = tables[0].names;
    for (size_t row = 0; row < tables[0].rows; row++, name += strlen(name) + 1) {
        rows[count] = row, partners[count] = row_named(name, sorted[1], tables[1].rows);
        count += partners[count] != NO_ROW;
    }
    int status = count
                     ? pick_rows(&tables[0], rows, count)
                     : complain(EXIT_USAGE, "%s and %s have no name in common", paths[0], paths[1]);
    return status ? status : pick_rows(&tables[1], partners, count);
}

int pair_by_name(const match_files_t *files, table_t *tables)
{
    const char *paths[] = {files->source, files->target};
    if (!tables[0].names || !tables[1].names)
        return complain(EXIT_USAGE,
                        "%s has no column of names: --by-name needs a text table with one",
                        paths[tables[0].names != NULL]);
    entry_t *sorted[] = {sorted_names(&tables[0]), sorted_names(&tables[1])};
    size_t *rows = calloc(2 * tables[0].rows + 1, sizeof *rows);
    int status =
        sorted[0] && sorted[1] && rows ? pair_sorted(paths, tables, sorted, rows) : out_of_memory();
    free(sorted[0]);
    free(sorted[1]);
    free(rows);
    return status;
}

static int pick_named(const char *path, const table_t *matched, table_t *values,
                      const entry_t *sorted, size_t *rows, size_t *lines)
{
    const char *name = matched->names, *missing = NULL,
               *repeated = repeated_name(sorted, values->rows);
    size_t found = 0;
    for (size_t row = 0; row < matched->rows; row++, name += strlen(name) + 1) {
        rows[row] = row_named(name, sorted, values->rows);
        found += rows[row] != NO_ROW;
        missing = !missing && rows[row] == NO_ROW ? name : missing;
        lines[row] = rows[row] != NO_ROW && values->lines ? values->lines[rows[row]] : 0;
    }
    if (found == 0)
        return complain(0, "%s has none of the points' names, so its rows are taken in their order",
                        path);
    if (missing || repeated)
        return complain(EXIT_USAGE, "%s has %s row named \"%.100s\": give one for each match", path,
                        missing ? "no" : "more than one", missing ? missing : repeated);
    if (values->lines)
        memcpy(values->lines, lines, matched->rows * sizeof *lines);
    return pick_rows(values, rows, matched->rows);
}

int order_by_name(const char *path, const table_t *matched, table_t *values)
{
    if (!values->names)
        return 0;
    entry_t *sorted = sorted_names(values);
    size_t *rows = calloc(2 * matched->rows + 1, sizeof *rows);
    int status = sorted && rows
                     ? pick_named(path, matched, values, sorted, rows, rows + matched->rows)
                     : out_of_memory();
    free(sorted);
    free(rows);
    return status;
}

int compare_names(const char *const *paths, const table_t *first, const table_t *second)
{
    const char *name = first->names, *other = second->names;
    if (!name || !other ||
        (first->name_bytes == second->name_bytes && memcmp(name, other, first->name_bytes) == 0))
        return 0;
    entry_t *sorted = sorted_names(second);
    if (!sorted)
        return out_of_memory();
    /* Names that repeat are codes, and pair nothing. */
    size_t rows = repeated_name(sorted, second->rows) ? 0 : first->rows;
    for (size_t row = 0; row < rows; row++, name += strlen(name) + 1) {
        size_t partner = row_named(name, sorted, second->rows);
        if (partner == NO_ROW || partner == row)
            continue;
        complain(0,
                 "\"%.100s\" is point %zu of %s, but point %zu of %s. The rows are paired in their "
                 "order: add --by-name to pair them by name",
                 name, row + 1, paths[0], partner + 1, paths[1]);
        break;
    }
    free(sorted);
    return 0;
}
