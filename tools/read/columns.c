/* Which columns of a table are the wanted ones. Where two readings are likely, it refuses. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "reader.h"

enum { NAME_BYTES = 48, MAX_GROUPS = 16 };

/* In lower case, without punctuation and without a unit in brackets. */
static void simplify(text_t name, char *out)
{
    size_t length = 0;
    for (const char *at = name.at;
         at < name.end && *at != '(' && *at != '[' && length + 1 < NAME_BYTES; at++)
        if (isalnum((unsigned char)*at) || *at == '\'')
            out[length++] = (char)tolower((unsigned char)*at);
    out[length] = '\0';
}

/* `list` is words with a space on each side. */
static bool is_among(const char *word, const char *list)
{
    char padded[NAME_BYTES + 2];
    snprintf(padded, sizeof padded, " %s ", word);
    return strstr(list, padded) != NULL;
}

/* Three columns whose names differ only in an x, y or z at one end. The tag is the rest. */
typedef struct {
    char tag[NAME_BYTES];
    size_t columns[3];
    unsigned seen;
} group_t;

static void add_to_groups(group_t *groups, size_t *count, const char *tag, int axis, size_t column)
{
    size_t g = 0;
    while (g < *count && (strcmp(groups[g].tag, tag) != 0 || groups[g].seen >> axis & 1))
        g++;
    if (g == MAX_GROUPS)
        return;
    if (g == *count) {
        groups[(*count)++] = (group_t){0};
        snprintf(groups[g].tag, sizeof groups[g].tag, "%s", tag);
    }
    groups[g].columns[axis] = column;
    groups[g].seen |= 1u << axis;
}

/* The complete groups that are not normals. */
static size_t find_groups(const text_t *names, size_t width, group_t *groups)
{
    size_t count = 0, complete = 0;
    for (size_t column = 0; column < width; column++) {
        char name[NAME_BYTES] = "";
        simplify(names[column], name);
        size_t last = *name ? strlen(name) - 1 : 0;
        if (*name >= 'x' && *name <= 'z') {
            add_to_groups(groups, &count, name + 1, *name - 'x', column);
        } else if (name[last] >= 'x' && name[last] <= 'z') {
            int axis = name[last] - 'x';
            name[last] = '\0';
            add_to_groups(groups, &count, name, axis, column);
        }
    }
    for (size_t g = 0; g < count; g++)
        if (groups[g].seen == 7 && !is_among(groups[g].tag, " n normal normals "))
            groups[complete++] = groups[g];
    return complete;
}

bool names_coordinates(const text_t *names, size_t width)
{
    group_t groups[MAX_GROUPS];
    return find_groups(names, width, groups) > 0;
}

/* Lower for a source than for a target; 0 if the tag does not say. */
static int side_of(const char *tag)
{
    if (is_among(tag, " source src s from a p before moving "))
        return -1;
    if (is_among(tag, " target tgt trg tar t dst dest destination d to b q after fixed ' "))
        return 1;
    const char *digits = tag + strcspn(tag, "0123456789");
    return *digits ? *digits - '0' + 1 : 0;
}

static bool choose_groups(reader_t *reader, const group_t *groups, size_t count, size_t *chosen)
{
    size_t wanted = reader->request->wanted == MAX_WANTED ? 2 : 1, order[2] = {0, 1}, untagged = 0;
    for (size_t g = 0; g < count; g++) {
        untagged += !groups[g].tag[0];
        if (wanted == 1 && !groups[g].tag[0])
            order[0] = g;
    }
    if (count != wanted && !(wanted == 1 && untagged == 1))
        return refuse(
            reader, "the header names %zu set%s of x, y and z, where %s: choose with --columns%s",
            count, count == 1 ? "" : "s", wanted == 1 ? "one is needed" : "pairs need two",
            count == 1 ? ", or give a SOURCE and a TARGET file" : "");
    if (wanted == 2 && side_of(groups[0].tag) > side_of(groups[1].tag))
        order[0] = 1, order[1] = 0;
    for (size_t g = 0; g < wanted; g++)
        memcpy(chosen + 3 * g, groups[order[g]].columns, sizeof groups->columns);
    return true;
}

static bool find_named(reader_t *reader, heading_t heading, text_t name, size_t *column)
{
    size_t found = 0;
    for (size_t k = 0; heading.names && k < heading.width; k++) {
        if (text_length(heading.names[k]) == text_length(name) &&
            strncasecmp(heading.names[k].at, name.at, text_length(name)) == 0) {
            *column = k;
            found++;
        }
    }
    return found == 1 ||
           refuse(reader, "%s column is named \"%.*s\": give --columns the numbers, from 1",
                  found ? "more than one" : "no", QUOTED(name));
}

static bool choose_as_told(reader_t *reader, heading_t heading, size_t *chosen)
{
    const char *at = reader->request->columns;
    for (size_t k = 0; k < reader->request->wanted; k++) {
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

static bool is_data(heading_t heading, size_t column, size_t wanted)
{
    char name[NAME_BYTES] = "?";
    if (heading.width == wanted)
        return true;
    if (heading.names)
        simplify(heading.names[column], name);
    return (!heading.numeric || heading.numeric[column]) && *name &&
           !is_among(name, " id index idx no nr row unnamed0 ");
}

bool choose_columns(reader_t *reader, heading_t heading, size_t *chosen)
{
    size_t wanted = reader->request->wanted, found = 0;
    if (reader->request->columns)
        return choose_as_told(reader, heading, chosen);
    group_t groups[MAX_GROUPS] = {0};
    size_t count =
        heading.names && wanted >= 3 ? find_groups(heading.names, heading.width, groups) : 0;
    if (count > 0)
        return choose_groups(reader, groups, count, chosen);

    for (size_t column = 0; column < heading.width; column++)
        if (is_data(heading, column, wanted) && found++ < wanted)
            chosen[found - 1] = column;
    if (found == wanted || (found > wanted && wanted == 3 && heading.points_first))
        return true;
    if (wanted < 3)
        return refuse(reader, "it has %zu columns of numbers, but must have %s", found,
                      wanted == 1 ? "one weight in each row, written with a decimal point"
                                  : "two indices in each row");
    if (found > wanted)
        return refuse(reader,
                      "it has %zu columns of numbers and nothing says which %zu are the points: "
                      "choose them with --columns, such as --columns %s",
                      found, wanted, wanted == 3 ? "1,2,3" : "1,2,3,4,5,6");
    return refuse(
        reader, "it has %zu column%s of numbers, but %s", found, found == 1 ? "" : "s",
        wanted == 3
            ? "points need three"
            : "pairs need six (source xyz, target xyz): give points as a SOURCE and a TARGET file");
}

bool choose_orientation(reader_t *reader, size_t rows, size_t width, bool *transposed)
{
    /* A point seldom has more attributes than a colour and an intensity. */
    const size_t attributes = 4, wanted = reader->request->wanted;
    *transposed = reader->request->transposed;
    if (*transposed)
        return rows == wanted ||
               refuse(reader, "with --transposed it must have just %zu rows", wanted);
    if (reader->request->columns || rows != wanted || width <= wanted)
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
