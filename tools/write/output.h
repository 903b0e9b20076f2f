/* Output files, written whole or not at all. The functions that return int give 0 or, after a
 * complaint, an exit status. */
#ifndef AORESP_TOOLS_OUTPUT_H
#define AORESP_TOOLS_OUTPUT_H

#include "common/cli.h"

/* Refuses an output that is an input or another output, or that has no folder to go in. Entries of
 * both lists may be NULL. */
int check_outputs(const char *const *outputs, size_t output_count, const char *const *inputs,
                  size_t input_count);

/* False if it failed in a way that the stream does not show. */
typedef bool (*writer_t)(FILE *stream, const void *data);

/* Writes beside the file and renames. Devices, pipes and "-" are written to directly. */
int write_file(const char *path, writer_t write, const void *data);

/* In any case. */
bool has_extension(const char *path, const char *extension);

static inline bool is_npy_path(const char *path)
{
    return has_extension(path, ".npy");
}

/* Does the name promise a format of points other than PLY, .npy and text? */
bool names_other_format(const char *path);

/* Refuses a name for --output that promises anything but PLY. It may be NULL. */
int check_ply_name(const char *path);

/* Of a binary PLY in this machine's order, whose vertices have these `properties`. Other elements
 * may follow them there. */
void write_ply_header(FILE *stream, size_t vertices, const char *properties);

/* `kind` is 'f' or 'i', for four bytes in this machine's order. No columns make it a vector. */
void write_npy_header(FILE *stream, char kind, size_t rows, size_t columns);

/* int32 .npy or text, by the name. */
int write_labels(const char *path, const int32_t *labels, size_t count);

#endif
