#include "scan_options.h"

#include <float.h>
#include <math.h>

bool take_scan_option(scan_settings_t *s, int option, const char *name, const char *value)
{
    aoresp_register_options *o = &s->options;
    const char **texts[] = {&s->files.columns, &s->device, &s->output, &s->plot, &s->transform};
    switch (option) {
    case OPT_VOXEL:
        return option_number(name, value, DBL_MIN, DBL_MAX, &o->voxel);
    case OPT_AXIS:
        o->flags |= AORESP_AXIS;
        return option_vector(name, value, o->axis);
    case OPT_COARSE:
        o->flags |= AORESP_COARSE;
        return true;
    case OPT_SEED:
        return option_whole(name, value, 0, UINT64_MAX, &o->seed);
    case OPT_THREADS:
        return option_whole(name, value, 1, UINT32_MAX, &o->threads);
    case OPT_TIME_LIMIT:
        return option_number(name, value, 1e-9, INFINITY, &o->time_limit);
    case OPT_TRANSPOSED:
    case OPT_JSON:
        *(option == OPT_JSON ? &s->json : &s->files.transposed) = true;
        return true;
    default:
        *texts[option - OPT_COLUMNS] = value;
        return true;
    }
}
