/* The linear stability of a solution. */
#ifndef GBH_GROWTH_H
#define GBH_GROWTH_H

#include "fem/equation.h"
#include "linear/linear.h"

/* The fraction of the bound below at which a rate cannot be told from none: a front that is free to shift has
 * one. */
static const double GROWTH_NEUTRAL = 1e-5;

/* Both overwrite the equation's matrix, which is the solver's. */

/* Whether a disturbance of u may grow, from one loose linear solve. */
bool growth_is_possible(const equation *e, linear *solver, const double *u, double bound);

/* The rate at which the fastest small disturbance of u grows in time: minus the least real part of an
 * eigenvalue of J w = lambda M w. `bound`, above 0, is known to exceed it. NaN if it is not found. */
double growth_rate(const equation *e, linear *solver, const double *u, double bound);

#endif
