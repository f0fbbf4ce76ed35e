/* The geometry of a cell, and a mesh's upkeep. */
#include "mesh/mesh.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "mesh/arithmetic.h"

void mesh_free(mesh *m)
{
    if (!m)
        return;
    for (int g = 0; g < m->groups; g++)
        memory_free(m->group[g].facet);
    memory_free(m->group);
    memory_free(m->simplex);
    memory_free(m->boundary);
    memory_free(m->across);
    memory_free(m->vertex);
    memory_free(m->point);
    memory_free(m);
}

void mesh_note(mesh *m, const char *format, ...)
{
    const size_t used = strlen(m->notes), room = sizeof m->notes - used;
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(m->notes + used, room, format, arguments);
    va_end(arguments);
    if (length + 2 <= room)
        memcpy(m->notes + used + length, "\n", 2);
    else
        m->notes[used] = '\0';
}

static inline void cross(const double a[3], const double b[3], double product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* The gradients of lambda_1 ... lambda_3 are the basis dual to the edges from corner 0. A triangle
 * borrows the z axis as its third edge, and an interval the y axis too. */
double mesh_gradients(const mesh *m, int32_t cell, double gradient[4][3])
{
    const bool solid = m->dim == 3, line = m->dim == 1;
    const int32_t *v = m->vertex + cell * (m->dim + 1);
    const double *o = m->point[v[0]], *p = m->point[v[1]], *q = m->point[v[2 - line]],
                 *r = m->point[v[m->dim]];
    const double a[3] = {p[0] - o[0], p[1] - o[1], p[2] - o[2]};
    const double b[3] = {line ? 0 : q[0] - o[0], line ? 1 : q[1] - o[1], q[2] - o[2]};
    const double c[3] = {solid ? r[0] - o[0] : 0, solid ? r[1] - o[1] : 0, solid ? r[2] - o[2] : 1};
    double bc[3], ca[3], ab[3];
    cross(b, c, bc);
    cross(c, a, ca);
    cross(a, b, ab);
    const double determinant = a[0] * bc[0] + a[1] * bc[1] + a[2] * bc[2], inverse = 1 / determinant;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        gradient[1][k] = bc[k] * inverse;
        gradient[2][k] = line ? 0 : ca[k] * inverse;
        gradient[3][k] = solid ? ab[k] * inverse : 0;
        gradient[0][k] = -(gradient[1][k] + gradient[2][k] + gradient[3][k]);
    }
    return fabs(determinant) * (solid ? 1.0 / 6 : line ? 1 : 0.5);
}

/* A corner that is left out, or that the cell does not have, stands on another corner. */
double mesh_diameter(const mesh *m, int32_t cell, int without)
{
    const int32_t *v = m->vertex + cell * (m->dim + 1);
    const double *a = m->point[v[without == 0]];
    const double *b = without == 1 ? a : m->point[v[1]], *c = without == 2 || m->dim < 2 ? a : m->point[v[2]];
    const double *d = without == 3 || m->dim < 3 ? a : m->point[v[3]];
    return sqrt(greater(greater(greater(distance_squared(a, b), distance_squared(a, c)),
                                greater(distance_squared(a, d), distance_squared(b, c))),
                        greater(distance_squared(b, d), distance_squared(c, d))));
}
