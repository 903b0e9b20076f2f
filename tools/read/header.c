/* Finds a text table's header among the lines above its rows. */
#include "dialect.h"

/* Takes off the marks of a comment. True if "columns =" followed them, as 3D Slicer has it. */
static bool strip_comment(text_t *line)
{
    while (line->at < line->end && strchr("#%/ ", *line->at))
        line->at++;
    const char *sign = memchr(line->at, '=', text_length(*line));
    if (!sign || !text_is_like(trimmed((text_t){line->at, sign}), "columns"))
        return false;
    line->at = sign + 1;
    return true;
}

static void take_names(text_t line, const text_t *names, size_t count, size_t shift,
                       dialect_t *dialect)
{
    for (size_t k = 0; k < dialect->width; k++)
        dialect->names[k] =
            k >= shift && k - shift < count ? names[k - shift] : (text_t){line.at, line.at};
    dialect->header = line;
}

/* As "[m]" and "(px)" are. */
static bool are_units(const text_t *names, size_t count)
{
    size_t units = 0, others = 0;
    for (size_t k = 0; k < count; k++)
        if (text_length(names[k]) > 0)
            ++*(strchr("[(", *names[k].at) ? &units : &others);
    return units > others;
}

static bool names_any_coordinates(const text_t *names, size_t width)
{
    group_t groups[MAX_GROUPS];
    return names_coordinates(names, width) || find_flat_groups(names, width, groups) > 0;
}

/* A header may be set out otherwise than the rows. */
void offer_header(text_t line, bool is_comment, dialect_t *dialect)
{
    if (dialect->header.at && names_coordinates(dialect->names, dialect->width))
        return;
    bool is_flat = dialect->header.at && names_any_coordinates(dialect->names, dialect->width);
    text_t names[MAX_COLUMNS + 1], bare = line;
    bool is_declared = is_comment && strip_comment(&bare);
    const char separators[] = {dialect->separator, ' ', ','};
    for (size_t i = 0; i < sizeof separators; i++) {
        size_t width = split_fields(bare, separators[i], names);
        bool coordinates = names_coordinates(names, width);
        if (!coordinates &&
            (are_units(names, width) || (is_flat && !names_any_coordinates(names, width))))
            continue;
        /* Cells after the coordinates may be empty in most rows. */
        if (width > dialect->width && width <= dialect->cells &&
            names_coordinates(names, dialect->width))
            dialect->width = width;
        /* R leaves the column of row names unnamed. */
        size_t shift = width + 1 == dialect->width && dialect->row_names && !is_declared;
        bool fits = width + shift == dialect->width || (is_declared && width < dialect->width);
        if (coordinates ? is_comment && !fits : is_comment || i > 0 || width != dialect->width)
            continue;
        take_names(line, names, width, shift, dialect);
        dialect->header_width = fits ? dialect->width : width;
        return;
    }
}
