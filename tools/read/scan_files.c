#include "scan_files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

int check_scan_files(const scan_files_t *files)
{
    struct stat *facts = calloc(files->count, sizeof *facts);
    int status = facts ? 0 : out_of_memory();
    for (size_t k = 0; facts && k < files->count && !status; k++) {
        const char *path = files->paths[k];
        if (strcmp(path, "-") != 0 && stat(path, &facts[k]) != 0)
            status = complain(EXIT_USAGE, "cannot read %s: %s", path, strerror(errno));
        else if (strcmp(path, "-") == 0 || !S_ISREG(facts[k].st_mode))
            status = complain(EXIT_USAGE,
                              "%s is not a plain file, and each scan is read more than once: name "
                              "the scans' files",
                              path);
        for (size_t other = 0; other < k && !status; other++)
            if (facts[other].st_dev == facts[k].st_dev && facts[other].st_ino == facts[k].st_ino)
                status = complain(
                    EXIT_USAGE,
                    "%s and %s are the same file, which would confirm its own links: give it once",
                    files->paths[other], path);
    }
    free(facts);
    return status;
}

bool read_scan_file(scan_files_t *files, size_t index)
{
    request_t request = files->request;
    request.path = files->paths[index], request.is_quiet = index < files->seen;
    table_free(&files->table);
    files->status = load_table(request, &files->table);
    files->seen += index == files->seen;
    return files->status == 0;
}

int load_scan_file(void *files, size_t index, aoresp_surface *surface)
{
    scan_files_t *f = files;
    if (!read_scan_file(f, index))
        return 1;
    f->points = points_of(&f->table, 0);
    *surface = surface_of(&f->table, &f->points);
    return 0;
}
