/* Refines a pose on the scans' surfaces, and measures how well they then touch. */
#ifndef AORESP_SURFACES_H
#define AORESP_SURFACES_H

#include "refit/fit.h"
#include "scan.h"

typedef struct {
    scan_t *scans;
    watch_t *watch;
    const vec3 *axis;     /* NULL unless it is known */
    bool has_translation; /* which is known */
} surfaces_t;

typedef struct {
    double overlap; /* the share of the source that lies on the target */

    double share;    /* of the points that lie over the other scan, those that touch it */
    double firmness; /* the share of the contact that resists its loosest motion */
} touch_t;

/* One pass, which moves the scan `from` onto the other. It gives CONTACT_SUMS. */
bool aoresp__measure_contact(scan_t *scans, size_t from, contact_t contact, double *sums);

/* Replaces the model's pose, and sets its overlap. */
bool aoresp__refine_on_surfaces(const surfaces_t *s, aoresp_model *model, touch_t *touch);

#endif
