/* Estimates of the discretization error that need no exact solution. */
#ifndef GBH_ESTIMATE_H
#define GBH_ESTIMATE_H

#include "fem/equation.h"

/* The residual estimator of the steady equation's error in the broken H1 seminorm: fills in each cell's
 * squared indicator, of the error in the given unit. `source` is NULL for zero. */
bool estimate_cells(const equation *e, const field *source, const double *u, double unit, double *square,
                    error *err);

/* The order of magnitude of the error in the unknowns, in their Euclidean norm, at little cost. It is zero
 * for a polynomial of the degree. */
double estimate_nodal_error(const space *s, const double *u);

/* Marks the fewest cells whose squares make up the given part of the total, with any that tie with the last
 * of them, so that a symmetric problem keeps a symmetric mesh. */
void estimate_mark(int32_t cells, const double *square, double bulk, char *marked);

#endif
