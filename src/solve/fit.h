/* A first guess from values at scattered points. */
#ifndef GBH_FIT_H
#define GBH_FIT_H

#include "solve/solver.h"

/* Each value is moved to the nearest node of its cell. Sets u to the mean of those at each node that has any,
 * to the Dirichlet data, and to a harmonic function in between. The equation is CG's, with its data loaded.
 */
bool fit_values(const solver *s, const equation *e, int32_t count, const double (*x)[3], const double *value,
                double *u);

#endif
