/* LAZ, through LASzip where the build has it. */
#include "las.h"

#ifdef HAVE_LASZIP
#include <laszip/laszip_api.h>

static bool read_points(reader_t *reader, const las_t *las, laszip_POINTER zip)
{
    laszip_point_struct *point = NULL;
    laszip_CHAR *cause = NULL;
    laszip_BOOL is_compressed = 0;
    size_t row = 0;
    if (laszip_open_reader(zip, reader->request->path, &is_compressed) == 0) {
        laszip_get_point_pointer(zip, &point);
        while (row < las->count && laszip_read_point(zip) == 0 &&
               append_las_point(reader, las, (double[]){point->X, point->Y, point->Z}))
            row++;
        if (row == las->count)
            return true;
    }
    laszip_get_error(zip, &cause);
    return refuse(reader,
                  "it breaks off at point %zu of the %zu that its header promises, and so is cut "
                  "short or damaged. LASzip says: %.300s",
                  row + 1, las->count, cause ? cause : "nothing");
}

bool read_laz(reader_t *reader, const las_t *las)
{
    laszip_POINTER zip = NULL;
    if (!reader->mapping.at)
        return refuse(reader, "LAZ cannot be read from a pipe: give the file's name");
    if (laszip_create(&zip) != 0)
        return refuse_memory(reader);
    bool done = read_points(reader, las, zip);
    laszip_close_reader(zip);
    laszip_destroy(zip);
    return done;
}
#else
bool read_laz(reader_t *reader, const las_t *las)
{
    (void)las;
    return refuse(reader, "this is LAZ, and this aoresp was built without LASzip: convert it with "
                          "`laspy decompress FILE.laz`, from pip install 'laspy[cli,lazrs]'");
}
#endif
