/* The table that readers fill. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "aoresp.h"
#include "reader.h"

bool refuse(reader_t *reader, const char *format, ...)
{
    table_t *table = reader->table;
    if (table->error[0])
        return false;
    const char *path = reader->request->path;
    path = strcmp(path, "-") == 0 ? "standard input" : path;
    int used = reader->line
                   ? snprintf(table->error, sizeof table->error, "%.400s:%zu: ", path, reader->line)
                   : snprintf(table->error, sizeof table->error, "%.400s: ", path);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(table->error + used, sizeof table->error - (size_t)used, format, arguments);
    va_end(arguments);
    return false;
}

bool refuse_memory(reader_t *reader)
{
    reader->table->out_of_memory = true;
    return refuse(reader, "there is not enough memory to read it");
}

static size_t group_width(const table_t *table)
{
    return table->wanted < 3 ? table->wanted : 3;
}

bool table_reserve(reader_t *reader, size_t rows)
{
    table_t *table = reader->table;
    if (rows > AORESP_MAX_MATCHES)
        return refuse(reader, "%zu rows are more than the limit of %d", rows, AORESP_MAX_MATCHES);
    if (rows <= table->room)
        return true;
    size_t row_bytes = group_width(table) * (table->is_double ? sizeof(double) : sizeof(float));
    for (size_t g = 0; g * 3 < table->wanted; g++) {
        void *block =
            rows <= SIZE_MAX / row_bytes ? realloc(table->groups[g], rows * row_bytes) : NULL;
        if (!block)
            return refuse_memory(reader);
        table->groups[g] = block;
        prefer_huge_pages(block, rows * row_bytes);
    }
    if (reader->request->keep_lines && reader->line) {
        size_t *lines = realloc(table->lines, rows * sizeof *lines);
        if (!lines)
            return refuse_memory(reader);
        table->lines = lines;
    }
    table->room = rows;
    return true;
}

void table_set(table_t *table, size_t row, size_t column, double value)
{
    size_t at = row * group_width(table) + column % 3;
    if (table->is_double)
        ((double *)table->groups[column / 3])[at] = value;
    else
        ((float *)table->groups[column / 3])[at] = (float)value;
}

double table_get(const table_t *table, size_t row, size_t column)
{
    size_t at = row * group_width(table) + column % 3;
    return table->is_double ? ((const double *)table->groups[column / 3])[at]
                            : ((const float *)table->groups[column / 3])[at];
}

bool table_append(reader_t *reader, const double *values)
{
    table_t *table = reader->table;
    if (table->rows == table->room) {
        size_t room = 2 * table->room + 1024;
        if (room > AORESP_MAX_MATCHES)
            room = table->room < AORESP_MAX_MATCHES ? AORESP_MAX_MATCHES : table->room + 1;
        if (!table_reserve(reader, room))
            return false;
    }
    for (size_t k = 0; k < table->wanted; k++)
        table_set(table, table->rows, k, values[k]);
    if (table->lines)
        table->lines[table->rows] = reader->line;
    table->rows++;
    return true;
}

bool table_add_name(reader_t *reader, text_t name)
{
    table_t *table = reader->table;
    if (table->name_bytes + text_length(name) >= table->name_room) {
        size_t room = 2 * (table->name_bytes + text_length(name)) + 256;
        char *grown = realloc(table->names, room);
        if (!grown)
            return refuse_memory(reader);
        table->names = grown, table->name_room = room;
    }
    if (memchr(name.at, '\0', text_length(name)))
        return refuse(reader, "a name holds a zero byte: the file is damaged, or is not text");
    for (const char *at = name.at; at < name.end; at++) {
        table->names[table->name_bytes++] = *at;
        at += text_starts((text_t){at, name.end}, "\"\""); /* a doubled quote stands for one */
    }
    table->names[table->name_bytes++] = '\0';
    return true;
}

place_t place_of(const char *path, const table_t *table, size_t row)
{
    place_t place;
    if (table->lines && table->lines[row])
        snprintf(place.text, sizeof place.text, "%.400s:%zu", path, table->lines[row]);
    else
        snprintf(place.text, sizeof place.text, "%.400s, entry %zu", path, row + 1);
    return place;
}

void table_free(table_t *table)
{
    free(table->names);
    free(table->groups[0]);
    free(table->groups[1]);
    free(table->lines);
    free(table->triangles);
    *table = (table_t){0};
}
