/* The range of a discrete function, between its nodes too. */
#ifndef GBH_EXTREMES_H
#define GBH_EXTREMES_H

#include "expr/range.h"
#include "fem/boundary.h"

/* Beside a jump of the Dirichlet data u overshoots on every mesh. So a cell with fixed unknowns counts with
 * those alone, if u is further than `smooth` from its interpolant of the next lower degree there. */
range extremes_of(const boundary *b, const double *u, double smooth);

#endif
