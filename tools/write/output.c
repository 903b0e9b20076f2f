#include "output.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The full name that the file has, or will have. */
static bool resolve(const char *path, char *full)
{
    char folder[PATH_MAX], name[PATH_MAX], real_folder[PATH_MAX];
    if (realpath(path, full))
        return true;
    if (errno != ENOENT || !*path || path[strlen(path) - 1] == '/')
        return false;
    errno = ENAMETOOLONG;
    return snprintf(folder, sizeof folder, "%s", path) < PATH_MAX &&
           snprintf(name, sizeof name, "%s", path) > 0 && realpath(dirname(folder), real_folder) &&
           snprintf(full, PATH_MAX, "%s/%s", real_folder, basename(name)) < PATH_MAX;
}

static bool is_stdout(const char *path)
{
    struct stat file, out;
    return strcmp(path, "-") == 0 ||
           (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &out) == 0 && same_inode(&file, &out));
}

static int check_output(const char *path, const char *const *inputs, size_t input_count)
{
    struct stat file, input;
    char full[PATH_MAX];
    if (strcmp(path, "-") == 0)
        return 0;
    if (stat(path, &file) != 0)
        return resolve(path, full)
                   ? 0
                   : complain(EXIT_USAGE, "cannot write %s: %s", path, strerror(errno));
    if (S_ISDIR(file.st_mode))
        return complain(EXIT_USAGE, "cannot write %s: it is a folder", path);
    for (size_t i = 0; i < input_count && S_ISREG(file.st_mode); i++)
        if (inputs[i] &&
            (strcmp(inputs[i], "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(inputs[i], &input)) ==
                0 &&
            same_inode(&file, &input))
            return complain(EXIT_USAGE,
                            "%s is an input, and will not be overwritten: choose another name",
                            path);
    return 0;
}

static bool collide(const char *a, const char *b)
{
    char full_a[PATH_MAX], full_b[PATH_MAX];
    struct stat file;
    return (stat(a, &file) != 0 || S_ISREG(file.st_mode)) && resolve(a, full_a) &&
           resolve(b, full_b) && strcmp(full_a, full_b) == 0;
}

int check_outputs(const char *const *outputs, size_t output_count, const char *const *inputs,
                  size_t input_count)
{
    for (size_t k = 0; k < output_count; k++) {
        int status = outputs[k] ? check_output(outputs[k], inputs, input_count) : 0;
        if (status)
            return status;
        for (size_t other = 0; outputs[k] && other < k; other++)
            if (outputs[other] && collide(outputs[k], outputs[other]))
                return complain(EXIT_USAGE,
                                "%s is given for two outputs: choose another name for one",
                                outputs[k]);
    }
    return 0;
}

static int cannot_write(const char *path, int error)
{
    return complain(EXIT_SYSTEM, "cannot write %s: %s", path,
                    error ? strerror(error) : "the encoder failed");
}

/* Leaves the cause in errno. */
static bool write_and_close(FILE *stream, writer_t write, const void *data, bool to_disk)
{
    errno = 0;
    bool written = write(stream, data) && fflush(stream) == 0 && !ferror(stream) &&
                   (!to_disk || fsync(fileno(stream)) == 0);
    int error = errno;
    if (fclose(stream) != 0 && written)
        return false;
    errno = error;
    return written;
}

static int replace_file(const char *path, mode_t mode, writer_t write, const void *data)
{
    char full[PATH_MAX], folder[PATH_MAX], temporary[PATH_MAX + 32];
    if (!resolve(path, full))
        return cannot_write(path, errno);
    memcpy(folder, full, sizeof folder);
    snprintf(temporary, sizeof temporary, "%s/.aoresp-XXXXXX", dirname(folder));
    int file = mkstemp(temporary);
    if (file < 0)
        return cannot_write(path, errno);
    fchmod(file, mode); /* some file systems have no modes, which is no reason to fail */
    FILE *stream = fdopen(file, "wb");
    if (stream && write_and_close(stream, write, data, true) && rename(temporary, full) == 0)
        return 0;
    int error = errno;
    if (!stream)
        close(file);
    unlink(temporary);
    return cannot_write(path, error);
}

int write_file(const char *path, writer_t write, const void *data)
{
    struct stat file;
    if (is_stdout(path)) /* main() checks the stream */
        return write(stdout, data) || ferror(stdout) ? 0 : cannot_write(path, 0);
    if (stat(path, &file) != 0) {
        mode_t mask = umask(0);
        umask(mask);
        return replace_file(path, 0666 & ~mask, write, data);
    }
    if (S_ISREG(file.st_mode))
        return access(path, W_OK) == 0 ? replace_file(path, file.st_mode & 0777, write, data)
                                       : cannot_write(path, errno);
    FILE *stream = fopen(path, "wb");
    return stream && write_and_close(stream, write, data, false) ? 0 : cannot_write(path, errno);
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool has_any_extension(const char *path, const char *const *extensions)
{
    while (*extensions && !has_extension(path, *extensions))
        extensions++;
    return *extensions != NULL;
}

bool names_other_format(const char *path)
{
    return has_any_extension(path, (const char *[]){".pcd", ".las", ".laz", ".e57", ".stl", ".obj",
                                                    ".off", ".glb", ".npz", ".bin", NULL});
}

int check_ply_name(const char *path)
{
    static const char *const tables[] = {".npy", ".txt", ".csv", ".tsv",
                                         ".xyz", ".pts", ".asc", NULL};
    return path && (names_other_format(path) || has_any_extension(path, tables))
               ? complain(EXIT_USAGE,
                          "--output writes PLY: give it a name that ends in .ply, and not %s",
                          strrchr(path, '.'))
               : 0;
}

void write_npy_header(FILE *stream, char kind, size_t rows, size_t columns)
{
    enum { PADDED = 118 }; /* with the ten bytes before it, a multiple of 64 */
    const uint16_t one = 1;
    char shape[48], text[PADDED];
    if (columns)
        snprintf(shape, sizeof shape, "%zu, %zu", rows, columns);
    else
        snprintf(shape, sizeof shape, "%zu,", rows);
    snprintf(text, sizeof text, "{'descr': '%c%c4', 'fortran_order': False, 'shape': (%s), }",
             *(const char *)&one ? '<' : '>', kind, shape);
    fprintf(stream, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, PADDED, 0, PADDED - 1, text);
}

void write_ply_header(FILE *stream, size_t vertices, const char *properties)
{
    const uint16_t one = 1;
    fprintf(stream, "ply\nformat binary_%s_endian 1.0\nelement vertex %zu\n%send_header\n",
            *(const char *)&one ? "little" : "big", vertices, properties);
}

typedef struct {
    const int32_t *labels;
    size_t count;
    bool npy;
} labels_t;

static bool put_labels(FILE *stream, const void *data)
{
    const labels_t *l = data;
    if (l->npy) {
        write_npy_header(stream, 'i', l->count, 0);
        return fwrite(l->labels, sizeof *l->labels, l->count, stream) == l->count;
    }
    for (size_t i = 0; i < l->count; i++)
        if (fprintf(stream, "%d\n", (int)l->labels[i]) < 0)
            return false;
    return true;
}

int write_labels(const char *path, const int32_t *labels, size_t count)
{
    return write_file(path, put_labels, &(labels_t){labels, count, is_npy_path(path)});
}
