/* Which columns of a table are the wanted ones. Where two readings are likely, it refuses. */

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "reader.h"

typedef struct {
    char text[32];
} hint_t;

/* As --columns takes them. */
static hint_t list_columns(const size_t *columns, size_t count)
{
    hint_t hint = {""};
    for (size_t k = 0, used = 0; k < count && used < sizeof hint.text; k++)
        used += (size_t)snprintf(hint.text + used, sizeof hint.text - used, "%s%zu", k ? "," : "",
                                 columns[k] + 1);
    return hint;
}

/* Is just one group named as a source, and just one as a target? */
static bool find_sides(const group_t *groups, size_t count, size_t *order)
{
    size_t found[2] = {0}, sides[2] = {0};
    for (size_t g = 0; g < count; g++) {
        size_t side = side_of(groups[g].tag) > 0;
        if (strlen(groups[g].tag) > 2 && abs(side_of(groups[g].tag)) == 1)
            found[side]++, sides[side] = g;
    }
    if (found[0] == 1 && found[1] == 1)
        memcpy(order, sides, sizeof sides);
    return found[0] == 1 && found[1] == 1;
}

static bool choose_groups(reader_t *reader, const group_t *groups, size_t count, size_t *chosen)
{
    size_t wanted = reader->request->wanted == MAX_WANTED ? 2 : 1, order[2] = {0, 1}, untagged = 0;
    for (size_t g = 0; g < count; g++) {
        untagged += !groups[g].tag[0];
        if (wanted == 1 && !groups[g].tag[0])
            order[0] = g;
    }
    if (count < wanted)
        return refuse(reader, "the header names 1 set of x, y and z, where pairs need two: choose "
                              "with --columns, or give a SOURCE and a TARGET file");
    if (wanted == 2 && count > 2 && find_sides(groups, count, order))
        count = wanted;
    else if (wanted == 2 && side_of(groups[0].tag) > side_of(groups[1].tag))
        order[0] = 1, order[1] = 0;
    for (size_t g = 0; g < wanted; g++)
        memcpy(chosen + 3 * g, groups[order[g]].columns, sizeof groups->columns);
    return count == wanted || (wanted == 1 && untagged == 1) ||
           refuse(reader,
                  "the header names %zu sets of x, y and z, where %s: choose with --columns, such "
                  "as --columns %s",
                  count, wanted == 1 ? "one is needed" : "pairs need two",
                  list_columns(chosen, 3 * wanted).text);
}

bool find_named(reader_t *reader, heading_t heading, text_t name, size_t *column)
{
    size_t found = 0;
    for (size_t k = 0; heading.names && k < heading.width; k++) {
        if (text_length(heading.names[k]) == text_length(name) &&
            strncasecmp(heading.names[k].at, name.at, text_length(name)) == 0) {
            *column = k;
            found++;
        }
    }
    return found == 1 || refuse(reader, "%s column is named \"%.*s\": give its number, from 1",
                                found ? "more than one" : "no", QUOTED(name));
}

static bool choose_as_told(reader_t *reader, heading_t heading, size_t *chosen)
{
    const char *at = reader->request->columns;
    reader->table->is_flat =
        reader->request->may_be_flat && reader->request->column_count < reader->request->wanted;
    for (size_t k = 0; k < reader->request->wanted; k++) {
        if (reader->table->is_flat && k % 3 == 2) {
            chosen[k] = chosen[k - 1];
            continue;
        }
        text_t item = trimmed((text_t){at, at + strcspn(at, ",")});
        at += strcspn(at, ",");
        at += *at == ',';
        if (!parse_count(item, &chosen[k])) {
            if (!find_named(reader, heading, item, &chosen[k]))
                return false;
        } else if (--chosen[k] >= heading.width) {
            return refuse(reader, "--columns asks for column %.*s, but they run from 1 to %zu",
                          QUOTED(item), heading.width);
        }
    }
    return true;
}

/* Lists the columns of numbers that do not just number the rows. */
static size_t data_columns(heading_t heading, size_t wanted, size_t *columns)
{
    size_t count = 0;
    for (size_t k = 0; k < heading.width; k++)
        if (heading.width == wanted ||
            (is_numeric(heading, k) &&
             !(heading.names &&
               name_is_among(heading.names[k], "  id index idx no nr row unnamed0 "))))
            columns[count++] = k;
    return count;
}

/* Two numbers for each point, and no others that could be a third. False if it is not so. */
static bool choose_flat(reader_t *reader, heading_t heading, size_t *chosen)
{
    size_t sides = reader->request->wanted / 3, data[MAX_COLUMNS] = {0},
           found = data_columns(heading, 0, data);
    size_t skipped = reader->request->has_names && found == heading.width;
    group_t groups[MAX_GROUPS];
    bool is_named =
        heading.names && find_flat_groups(heading.names, heading.width, groups) == sides;
    if (!reader->request->may_be_flat || found != 2 * sides + skipped || heading.points_first ||
        (found == heading.width && !is_named && heading.numbered != (skipped > 0)))
        return false;
    for (size_t k = 0; k < 3 * sides; k++)
        chosen[k] = data[skipped + k / 3 * 2 + (k % 3 > 0)];
    return reader->table->is_flat = !is_named || choose_groups(reader, groups, sides, chosen);
}

static bool choose_by_place(reader_t *reader, heading_t heading, size_t *chosen)
{
    size_t wanted = reader->request->wanted, data[MAX_COLUMNS] = {0},
           found = data_columns(heading, wanted, data);
    if (wanted == 1 && found != 1 &&
        !(found == 2 && heading.width == 2 && reader->request->has_names))
        return refuse(reader,
                      "it has %zu columns of numbers, but must have one weight in each row, "
                      "written with a decimal point",
                      found);
    if (found < wanted)
        return refuse(
            reader, "it has %zu column%s of numbers, but %s", found, found == 1 ? "" : "s",
            !reader->request->may_be_flat ? "a scan needs three: flat scans are not supported"
            : wanted == 3
                ? "points need three, or two in a plane"
                : "pairs need six (source xyz, target xyz), or four in a plane: give points as a "
                  "SOURCE and a TARGET file");

    bool may_skip = found > wanted && found == heading.width;
    bool has_names = may_skip && reader->request->has_names,
         skips = has_names || (may_skip && heading.numbered);
    memcpy(chosen, data + skips, wanted * sizeof *data);
    if (skips && wanted == MAX_WANTED && found == MAX_WANTED + 2) /* each side has its numbers */
        memcpy(chosen + 3, data + 5, 3 * sizeof *data);
    for (size_t *three = chosen; heading.names && three + 3 <= chosen + wanted; three += 3) {
        size_t first = three[0];
        if (is_northing_first(heading.names, three))
            three[0] = three[1], three[1] = first;
    }
    return found == wanted + has_names || (wanted == 3 && heading.points_first && !skips) ||
           refuse(reader,
                  "it has %zu columns of numbers and nothing says which %zu are the points: "
                  "choose them with --columns, such as --columns %s",
                  found, wanted, list_columns(chosen, wanted).text);
}

void describe_column(char *words, size_t size, heading_t heading, size_t column)
{
    const char *none = "";
    size_t used = strlen(words);
    text_t name = heading.names ? heading.names[column] : (text_t){none, none};
    bool named = text_length(name) > 0;
    snprintf(words + used, size - used, "%s%zu%s%.*s%s", used ? ", " : "", column + 1,
             named ? " (" : "", QUOTED(name), named ? ")" : "");
}

/* There was a choice if columns are left over, or if names could have changed the order. */
static void record_choice(table_t *table, heading_t heading, const size_t *chosen)
{
    size_t each = table->wanted < 3 ? 1 : 3;
    bool had_choice = heading.width > table->wanted || (heading.names && table->wanted != 3);
    for (size_t k = 0; k < table->wanted; k++) {
        table->columns[k] = chosen[k];
        had_choice |= !table->is_flat && chosen[k] != k;
    }
    for (size_t k = 0; k < table->wanted && (had_choice || table->is_flat); k++) {
        if (table->is_flat && k % 3 == 2)
            continue;
        describe_column(table->choice[k / each], sizeof table->choice[0], heading, chosen[k]);
    }
}

bool choose_columns(reader_t *reader, heading_t heading, size_t *chosen)
{
    size_t wanted = reader->request->wanted;
    group_t groups[MAX_GROUPS] = {0};
    for (size_t k = 0; wanted == 4 && k < wanted; k++)
        chosen[k] = k;
    if (wanted == 4)
        return heading.width == wanted || refuse(reader,
                                                 "this is no pose: it has %zu column%s, and a 4 x "
                                                 "4 matrix as --transform writes it has 4",
                                                 heading.width, heading.width == 1 ? "" : "s");
    size_t count = heading.names && wanted >= 3
                       ? find_groups(heading.names, heading.width, wanted / 3, groups)
                       : 0;
    bool chose = reader->request->columns ? choose_as_told(reader, heading, chosen)
                 : count > 0              ? choose_groups(reader, groups, count, chosen)
                 : wanted == 2            ? choose_indices(reader, heading, chosen)
                                          : choose_flat(reader, heading, chosen) ||
                                     choose_by_place(reader, heading, chosen);
    if (chose)
        record_choice(reader->table, heading, chosen);
    return chose;
}

bool choose_orientation(reader_t *reader, size_t rows, size_t width, bool *transposed)
{
    /* A point seldom has more attributes than a colour and an intensity. */
    const size_t attributes = 4, wanted = reader->request->wanted;
    *transposed = reader->request->transposed;
    if (*transposed)
        return rows == wanted ||
               refuse(reader, "with --transposed it must have just %zu rows", wanted);
    if (reader->request->columns || wanted == 4 || rows != wanted || width <= wanted)
        return true;
    *transposed = true;
    return wanted < 3 || width > wanted + attributes ||
           refuse(reader,
                  "%zu x %zu could be %zu points with extra columns, or %zu points side by side: "
                  "say which with --columns or --transposed",
                  rows, width, rows, width);
}

bool choose_named_columns(reader_t *reader, heading_t heading, size_t *chosen)
{
    if (!reader->request->columns && reader->request->wanted >= 3 &&
        !names_coordinates(heading.names, heading.width))
        return refuse(reader, "the header has no x, y and z: name the coordinates with --columns");
    return choose_columns(reader, heading, chosen);
}

bool choose_xyz(reader_t *reader, const char *format, size_t *chosen)
{
    static const char xyz[] = "xyz";
    const text_t names[] = {{xyz, xyz + 1}, {xyz + 1, xyz + 2}, {xyz + 2, xyz + 3}};
    if (reader->request->wanted != 3)
        return refuse(reader,
                      "this is %s, which holds one set of points: give it as SOURCE or TARGET",
                      format);
    return choose_columns(reader, (heading_t){.width = 3, .names = names}, chosen);
}

bool append_xyz(reader_t *reader, const double *xyz, const size_t *chosen)
{
    return table_append(reader,
                        (double[MAX_WANTED]){xyz[chosen[0]], xyz[chosen[1]], xyz[chosen[2]]});
}
