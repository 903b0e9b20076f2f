/* Which column names the rows. */
#include <stdio.h>

#include "reader.h"

static int merit_of(const reader_t *reader, heading_t heading, size_t column)
{
    text_t name = heading.names ? heading.names[column] : (text_t){0};
    bool is_early = column < reader->table->columns[0], has_names = reader->request->has_names;
    if (name_is_among(name, " name pointname "))
        return 5;
    if (name_is_among(name, " label ") && !heading.has_classes)
        return 4;
    if (name_is_among(name, " id point pointid pointno pt station marker no nr "))
        return 3;
    if (reader->request->wanted == 1 && heading.names && text_length(name) == 0 &&
        is_numeric(heading, column))
        return 0; /* pandas' own index */
    /* Text after the coordinates is more often a code, such as "wall". */
    if (!is_numeric(heading, column) && (is_early || has_names))
        return 1 + is_early;
    return column == 0 && (has_names || heading.numbered);
}

static bool find_as_told(reader_t *reader, heading_t heading, size_t *column)
{
    const char *wish = reader->request->name_column;
    text_t item = trimmed((text_t){wish, wish + strcspn(wish, ",")});
    if (!parse_count(item, column))
        return find_named(reader, heading, item, column);
    return --*column < heading.width ||
           refuse(reader, "--name-column asks for column %.*s, but they run from 1 to %zu",
                  QUOTED(item), heading.width);
}

bool choose_name_column(reader_t *reader, heading_t heading)
{
    table_t *table = reader->table;
    size_t best = heading.width;
    int most = 0;
    for (size_t column = 0; column < heading.width; column++) {
        bool taken = false;
        for (size_t k = 0; k < table->wanted; k++)
            taken |= table->columns[k] == column;
        if (!taken && merit_of(reader, heading, column) > most)
            most = merit_of(reader, heading, column), best = column;
    }
    if (reader->request->name_column && !find_as_told(reader, heading, &best))
        return false;
    table->name_column = best;
    if (best < heading.width && reader->request->has_names)
        describe_column(table->name_choice, sizeof table->name_choice, heading, best);
    return true;
}
