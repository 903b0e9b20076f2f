#ifndef AORESP_EIGEN_H
#define AORESP_EIGEN_H

#include "algebra.h"

/* The rotation Q that makes the sum of q . Q p largest, from h, the sum of p q' (Horn, 1987). */
quat aoresp__best_rotation(mat3 h);

/* The unit eigenvector of a second moment's largest eigenvalue. */
vec3 aoresp__main_axis(mat3 moment);

#endif
