/* The three spaces. Each is linear on a simplex; they differ in the basis and in the numbering. */
#ifndef GBH_SPACE_H
#define GBH_SPACE_H

#include "base/parallel.h"
#include "base/simd.h"
#include "fem/quadrature.h"
#include "mesh/mesh.h"

typedef enum { METHOD_CG, METHOD_CR, METHOD_DG } method;

/* The geometry of eight cells in a row. Lanes past the last cell are zero. */
typedef struct {
    pack volume;
    pack gradient[3][4]; /* [k][i]: the derivative of basis function i in direction k */
} shape;

typedef struct {
    const mesh *m;
    method kind;
    int dim, corners;
    double offset, slope; /* basis function i is offset + slope lambda_i */
    int32_t dofs, *dof;   /* by corner, in whole packs of cells */
    shape *shapes;
    schedule cells; /* chunks of one colour share no unknown */
} space;

/* The mesh must outlive the space. */
space *space_alloc(const mesh *m, method kind);
void space_free(space *s);

/* A rule whose `lambda` holds the values of the basis functions. */
rule space_rule(const space *s, int degree);

/* The value of u at a point of a cell, and its gradient there unless that is NULL. */
double space_value(const space *s, const double *u, int32_t cell, const double lambda[4], double gradient[3]);

/* The unknowns of the eight cells from `first` on. */
KERNEL void space_gather(int dim, const space *s, const double *u, int32_t first, pack local[4])
{
    EACH (i, dim + 1)
        local[i] = pack_gather(u, s->dof + first * (dim + 1) + i, dim + 1);
}

/* The sum of weight[i] local[i] over n terms. */
KERNEL pack blend(int n, const double weight[4], const pack local[4])
{
    pack sum = weight[0] * local[0];
    EACH (i, n - 1)
        sum += weight[i + 1] * local[i + 1];
    return sum;
}

/* The sum of derivative[i] local[i], for derivatives that add up to zero. Taking differences first
 * keeps the rounding error at the size of the result, not of u / h. */
KERNEL pack differentiate(int dim, const pack derivative[4], const pack local[4])
{
    pack sum = {0};
    EACH (i, dim)
        sum += derivative[i + 1] * (local[i + 1] - local[0]);
    return sum;
}

#endif
