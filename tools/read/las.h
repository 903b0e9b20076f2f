/* What the readers of LAS and LAZ share. */
#ifndef AORESP_TOOLS_LAS_H
#define AORESP_TOOLS_LAS_H

#include "reader.h"

typedef struct {
    size_t count, first, record_bytes;
    size_t end; /* of the points: where the file ends, or what follows them begins */
    bool is_compressed;
    double scales[3], offsets[3];
    size_t chosen[MAX_WANTED];
} las_t;

/* Adds the point with these stored integers. */
bool append_las_point(reader_t *reader, const las_t *las, const double *stored);

/* laz.c. For a header that has been checked. */
bool read_laz(reader_t *reader, const las_t *las);

#endif
