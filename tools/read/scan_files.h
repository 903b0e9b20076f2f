/* Many files of scans, with one in memory at a time. */
#ifndef AORESP_TOOLS_SCAN_FILES_H
#define AORESP_TOOLS_SCAN_FILES_H

#include "matches.h"

typedef struct {
    const char *const *paths;
    size_t count;
    request_t request; /* but for the path */
    table_t table;
    aoresp_points points;
    size_t seen; /* the files that have been read once, whose notes are not repeated */
    int status;  /* 0, or the exit status after a complaint */
} scan_files_t;

/* Refuses what cannot be read twice, and a file that is there twice. */
int check_scan_files(const scan_files_t *files);

/* Into `table`, which the caller frees at the end. False after a complaint. */
bool read_scan_file(scan_files_t *files, size_t index);

/* An aoresp_loader. */
int load_scan_file(void *files, size_t index, aoresp_surface *surface);

#endif
