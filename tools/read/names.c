/* What the names in a header say about their columns. */
#include <ctype.h>
#include <stdio.h>

#include "reader.h"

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

bool name_is_among(text_t name, const char *list)
{
    char simple[NAME_BYTES];
    simplify(name, simple);
    return is_among(simple, list);
}

int side_of(const char *tag)
{
    if (is_among(tag,
                 " source src s from a p before moving old original orig initial input local "))
        return -1;
    if (is_among(tag, " target tgt trg tar t dst dest destination d to b q after fixed ' new ref "
                      "reference transformed final output global world "))
        return 1;
    const char *digits = tag + strcspn(tag, "0123456789");
    return *digits ? *digits - '0' + 1 : 0;
}

/* Takes a word off either end of the name. */
static bool strip(char *name, const char *word)
{
    size_t length = strlen(name), size = strlen(word);
    if (length >= size && strncmp(name, word, size) == 0)
        memmove(name, name + size, length - size + 1);
    else if (length >= size && strcmp(name + length - size, word) == 0)
        name[length - size] = '\0';
    return strlen(name) < length;
}

/* `list` is words with a space after each. */
static bool holds_any(const char *name, const char *list)
{
    for (const char *word = list; *word; word += strcspn(word, " ") + 1)
        for (const char *at = name; *at; at++)
            if (strncmp(at, word, strcspn(word, " ")) == 0)
                return true;
    return false;
}

int side_of_index(text_t name)
{
    static const char *const words[] = {"indices", "indexes", "index", "idxs", "idx", "inds",
                                        "ids",     "ind",     "id",    "rows", "row", "keypoint",
                                        "points",  "point",   "pts",   "kp"};
    char tag[NAME_BYTES];
    simplify(name, tag);
    bool is_source = holds_any(tag, "source src query moving "),
         is_target = holds_any(tag, "target tgt dst dest train fixed ");
    if (is_source != is_target)
        return is_source ? -1 : 1;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        strip(tag, words[i]);
    return is_among(tag, " i left first ") ? -1
           : is_among(tag, " j right second match matches nn neighbor neighbour nearest ")
               ? 1
               : side_of(tag);
}

bool names_a_score(text_t name)
{
    char simple[NAME_BYTES];
    simplify(name, simple);
    return holds_any(
               simple,
               "score dist confidence weight similarity ratio cost error residual quality prob ") ||
           is_among(simple, " conf sim err ");
}

/* Each of these two takes the axis off a name, and returns it, or else -1. */
static int cartesian_axis(char *name)
{
    size_t last = *name ? strlen(name) - 1 : 0;
    bool leads = *name >= 'x' && *name <= 'z';
    int axis = name[leads ? 0 : last] - 'x';
    if (axis < 0 || axis > 2)
        return -1;
    memmove(name, name + leads, last);
    name[last] = '\0';
    return axis;
}

static int survey_axis(char *name)
{
    static const struct {
        const char *word;
        int axis;
    } words[] = {{"easting", 0}, {"northing", 1}, {"elevation", 2}, {"height", 2}, {"altitude", 2},
                 {"east", 0},    {"north", 1},    {"elev", 2},      {"alt", 2},    {"up", 2},
                 {"e", 0},       {"n", 1},        {"h", 2},         {"u", 2},      {"z", 2}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        char tag[NAME_BYTES];
        memcpy(tag, name, sizeof tag);
        /* A short word counts only alone or beside a side: "name" is no northing. */
        if (strip(tag, words[i].word) && (strlen(words[i].word) > 3 || !*tag || side_of(tag))) {
            memcpy(name, tag, sizeof tag);
            return words[i].axis;
        }
    }
    return -1;
}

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

static bool is_in_a_group(const group_t *groups, size_t count, size_t column)
{
    for (size_t k = 0; k < 3 * count; k++)
        if (groups[k / 3].columns[k % 3] == column)
            return true;
    return false;
}

enum { XY = 3, XYZ = 7 }; /* a bit for each axis */

/* Adds the complete groups that are not normals to the `found` that there are. */
static size_t add_groups(const text_t *names, size_t width, int (*axis_of)(char *), unsigned axes,
                         group_t *groups, size_t found)
{
    size_t count = found;
    for (size_t column = 0; column < width; column++) {
        char name[NAME_BYTES] = "";
        simplify(names[column], name);
        int axis = axis_of(name);
        if (axis >= 0 && !is_in_a_group(groups, found, column))
            add_to_groups(groups, &count, name, axis, column);
    }
    for (size_t g = found; g < count; g++)
        if (groups[g].seen == axes && !is_among(groups[g].tag, " n normal normals "))
            groups[found++] = groups[g];
    return found;
}

size_t find_groups(const text_t *names, size_t width, size_t wanted, group_t *groups)
{
    size_t count = add_groups(names, width, cartesian_axis, XYZ, groups, 0);
    size_t more =
        count < wanted ? add_groups(names, width, survey_axis, XYZ, groups, count) : count;
    /* Surveyors' names are too varied to refuse a file for: the other side may just be unknown. */
    return more >= wanted ? more : count;
}

size_t find_flat_groups(const text_t *names, size_t width, group_t *groups)
{
    size_t count = add_groups(names, width, cartesian_axis, XY, groups, 0);
    count = count ? count : add_groups(names, width, survey_axis, XY, groups, 0);
    for (size_t g = 0; g < count; g++)
        groups[g].columns[2] = groups[g].columns[1];
    return count;
}

bool names_coordinates(const text_t *names, size_t width)
{
    group_t groups[MAX_GROUPS];
    return find_groups(names, width, 1, groups) > 0;
}

bool is_northing_first(const text_t *names, const size_t *columns)
{
    char simple[3][NAME_BYTES] = {""};
    for (size_t k = 0; k < 3; k++)
        simplify(names[columns[k]], simple[k]);
    return survey_axis(simple[0]) == 1 && survey_axis(simple[1]) == 0 &&
           !strstr(simple[2], "down") && !strstr(simple[2], "depth") && strcmp(simple[2], "d") != 0;
}
