#include "eigen.h"

#include <stdbool.h>
#include <string.h>

/* For a symmetric matrix with no negative eigenvalue. Each squaring squares the ratio of the
 * second eigenvalue to the first, until every column is the first's eigenvector. */
static quat top_eigenvector(double m[4][4])
{
    enum { MOST_SQUARINGS = 50 }; /* then the two are equal within a double, and either will do */
    double trace = m[0][0] + m[1][1] + m[2][2] + m[3][3];
    if (!(trace > 1e-150 && trace < 1e150))
        return (quat){1, 0, 0, 0};
    bool is_single = false;
    for (int step = 0; step < MOST_SQUARINGS && !is_single; step++) {
        double square[4][4], scale = 1 / (trace * trace);
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++)
                square[i][j] = scale * ((m[i][0] * m[0][j] + m[i][1] * m[1][j]) +
                                        (m[i][2] * m[2][j] + m[i][3] * m[3][j]));
        memcpy(m, square, sizeof square);
        trace = m[0][0] + m[1][1] + m[2][2] + m[3][3];
        is_single = trace > 1 - 1e-8;
    }
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = m[i][i] > m[best][best] ? i : best;
    return quat_unit((quat){m[best][0], m[best][1], m[best][2], m[best][3]});
}

quat aoresp__best_rotation(mat3 h)
{
    vec3 x = h.row[0], y = h.row[1], z = h.row[2];
    /* No eigenvalue is below minus this. */
    double shift = sqrt(3 * (vec_dot(x, x) + vec_dot(y, y) + vec_dot(z, z)));
    double m[4][4] = {{shift + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x},
                      {y.z - z.y, shift + x.x - y.y - z.z, x.y + y.x, z.x + x.z},
                      {z.x - x.z, x.y + y.x, shift - x.x + y.y - z.z, y.z + z.y},
                      {x.y - y.x, z.x + x.z, y.z + z.y, shift - x.x - y.y + z.z}};
    return top_eigenvector(m);
}

vec3 aoresp__main_axis(mat3 moment)
{
    double m[4][4] = {{0}};
    for (int i = 0; i < 3; i++)
        vec_store(moment.row[i], m[i]);
    quat v = top_eigenvector(m);
    return (vec3){v.w, v.x, v.y};
}
