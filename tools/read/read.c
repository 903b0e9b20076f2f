/* Gets a file's bytes, tells its format from them, and decodes text. */
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "reader.h"

#define MAX_STREAM_BYTES ((size_t)1 << 30) /* of a pipe, which has to be held in memory */

static bool is_foreign(reader_t *reader)
{
    static const struct {
        const char *magic, *what;
    } formats[] = {
        {"\x1f\x8b", "compressed with gzip: pipe it through zcat, and give - as the file"},
        {"PK\x03\x04",
         "a zip archive, such as .npz or .xlsx: save one array as .npy, or the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "an Office file: save the sheet as CSV"},
        {"MATLAB ", "a MATLAB .mat file: save the matrix with writematrix()"},
        {"ASTM-E57", "an E57 file: export it as LAS, PLY or text"},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (text_starts(reader->rest, formats[i].magic) &&
            memchr(reader->rest.at, '\0', text_length(reader->rest)))
            return !refuse(reader, "this is %s", formats[i].what);
    return false;
}

static bool dispatch(reader_t *reader)
{
    if (text_starts(reader->rest, "\xef\xbb\xbf"))
        reader->rest.at += 3;
    if (text_starts(reader->rest, "ply\n") || text_starts(reader->rest, "ply\r"))
        return read_ply(reader);
    return is_pcd(reader->rest)  ? read_pcd(reader)
           : is_text_stl(reader) ? read_text_stl(reader)
           : is_obj(reader)      ? read_obj(reader)
                                 : read_text(reader);
}

/* The encoding of wide text, by its byte-order mark or by where the zeros of ASCII fall. */
static const char *wide_encoding(text_t bytes)
{
    if (text_length(bytes) < 4)
        return NULL;
    const char *b = bytes.at;
    if (memcmp(b, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (memcmp(b, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (memcmp(b, "\xff\xfe", 2) == 0 || (b[0] && !b[1] && b[2] && !b[3]))
        return "UTF-16LE";
    if (memcmp(b, "\xfe\xff", 2) == 0 || (!b[0] && b[1] && !b[2] && b[3]))
        return "UTF-16BE";
    return NULL;
}

static bool read_wide(reader_t *reader, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return refuse(reader, "this system cannot convert %s: save the file as UTF-8", encoding);
    size_t left = text_length(reader->rest), room = left / 2 * 3 + 4;
    char *in = (char *)reader->rest.at, *narrow = malloc(room), *out = narrow;
    bool done = false;
    if (!narrow) {
        refuse_memory(reader);
    } else if (iconv(converter, &in, &left, &out, &room) == (size_t)-1) {
        refuse(reader,
               "it starts as %s, but breaks off at byte %td: it is cut short, or is not text",
               encoding, in - reader->rest.at);
    } else {
        reader->rest = (text_t){narrow, out};
        done = dispatch(reader);
    }
    iconv_close(converter);
    free(narrow);
    return done;
}

static bool parse_bytes(const request_t *request, text_t bytes, text_t mapping, table_t *table)
{
    *table = (table_t){.wanted = request->wanted, .is_double = true};
    reader_t reader = {.request = request, .table = table, .rest = bytes, .mapping = mapping};
    const char *encoding = wide_encoding(reader.rest);
    bool is_scan = is_kitti(&reader);
    if (!is_scan && is_foreign(&reader))
        return false;
    bool done = is_scan                                 ? read_kitti(&reader)
                : text_starts(reader.rest, "\x93NUMPY") ? read_npy(&reader)
                : is_las(&reader)                       ? read_las(&reader)
                : is_binary_stl(&reader)                ? read_binary_stl(&reader)
                : encoding                              ? read_wide(&reader, encoding)
                                                        : dispatch(&reader);
    done = done && finish_faces(&reader);
    free(reader.faces.words);
    reader.line = 0;
    return done && !table->error[0] && (table->rows > 0 || refuse(&reader, "it holds no rows"));
}

bool parse_table(const request_t *request, const char *bytes, size_t size, table_t *table)
{
    return parse_bytes(request, (text_t){bytes, bytes + size}, (text_t){0}, table);
}

static bool read_stream(reader_t *reader, int file)
{
    char *bytes = NULL;
    size_t size = 0, room = 0;
    for (ssize_t got = 1; got != 0 && !reader->table->error[0];) {
        if (size == room) {
            room = room ? 2 * room : 1 << 16;
            char *grown = room <= MAX_STREAM_BYTES ? realloc(bytes, room) : NULL;
            if (room > MAX_STREAM_BYTES)
                refuse(reader, "a pipe is limited to %zu GiB: save the data to a file",
                       MAX_STREAM_BYTES >> 30);
            if (!grown) {
                refuse_memory(reader);
                reader->table->out_of_memory = room <= MAX_STREAM_BYTES;
                break;
            }
            bytes = grown;
        }
        got = read(file, bytes + size, room - size);
        if (got < 0 && errno != EINTR)
            refuse(reader, "cannot read it: %s", strerror(errno));
        size += got > 0 ? (size_t)got : 0;
    }
    bool done =
        !reader->table->error[0] && parse_table(reader->request, bytes, size, reader->table);
    free(bytes);
    return done;
}

bool read_table(const request_t *request, table_t *table)
{
    *table = (table_t){0};
    reader_t reader = {.request = request, .table = table};
    if (strcmp(request->path, "-") == 0)
        return read_stream(&reader, STDIN_FILENO);
    int file = open(request->path, O_RDONLY);
    if (file < 0)
        return refuse(&reader, "cannot open it: %s", strerror(errno));
    struct stat status;
    size_t size = fstat(file, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    char *map = size ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0) : MAP_FAILED;
    text_t bytes = {map, map == MAP_FAILED ? map : map + size};
    bool done =
        map == MAP_FAILED ? read_stream(&reader, file) : parse_bytes(request, bytes, bytes, table);
    if (map != MAP_FAILED)
        munmap(map, size);
    close(file);
    return done;
}
