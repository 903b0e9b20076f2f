/* Which two columns of a table are indices, and which of them is the source's. */
#include <stdio.h>

#include "reader.h"

typedef struct {
    size_t count, at[MAX_COLUMNS];
} list_t;

static void drop(list_t *list, size_t k)
{
    list->count--;
    memmove(list->at + k, list->at + k + 1, (list->count - k) * sizeof *list->at);
}

static void drop_score(reader_t *reader, list_t *list, size_t k)
{
    snprintf(reader->table->note, sizeof reader->table->note,
             "column %zu was taken for scores, and is not used: see --weights", list->at[k] + 1);
    drop(list, k);
}

/* Do the names of the two columns from the k-th on say which is which? */
static bool are_sides(const text_t *names, const list_t *list, size_t k)
{
    int first = side_of_index(names[list->at[k]]), second = side_of_index(names[list->at[k + 1]]);
    return first != second && first != 0 && second != 0;
}

/* Takes out the columns that the header shows to be scores, or to number the rows. */
static void drop_named(reader_t *reader, const text_t *names, list_t *list)
{
    for (size_t k = list->count; k-- > 0;) {
        if (names_a_score(names[list->at[k]]))
            drop_score(reader, list, k);
        else if (list->count > 2 && name_is_among(names[list->at[k]], "  unnamed0 "))
            drop(list, k);
    }
    if (list->count > 2 &&
        name_is_among(names[list->at[0]], " id index idx no nr row match pair ") &&
        are_sides(names, list, 1))
        drop(list, 0);
    if (list->count == 3 && are_sides(names, list, 0))
        drop_score(reader, list, 2);
}

bool choose_indices(reader_t *reader, heading_t heading, size_t *chosen)
{
    list_t list = {0};
    for (size_t k = 0; k < heading.width; k++)
        if (heading.width == 2 || is_numeric(heading, k))
            list.at[list.count++] = k;
    if (heading.names)
        drop_named(reader, heading.names, &list);
    else if (list.count == 3)
        drop_score(reader, &list, 2);
    if (list.count != 2 && heading.names)
        return refuse(reader, "the header does not say which two columns are the indices: name "
                              "them source and target, and any third one score");
    if (list.count != 2)
        return refuse(reader,
                      "it has %zu columns of numbers, but must have two indices in each row, and "
                      "at most a score besides",
                      list.count);
    int first = heading.names ? side_of_index(heading.names[list.at[0]]) : -1,
        second = heading.names ? side_of_index(heading.names[list.at[1]]) : 1;
    chosen[first > second] = list.at[0], chosen[first <= second] = list.at[1];
    if (first == second)
        snprintf(reader->table->note, sizeof reader->table->note,
                 "the header does not say which indices are the source's, so they were taken to "
                 "come first: name them source and target");
    return true;
}
