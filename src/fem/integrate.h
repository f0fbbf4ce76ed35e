/* Integrals of a case's functions. The rule is raised, cell by cell, until it no longer matters. */
#ifndef GBH_INTEGRATE_H
#define GBH_INTEGRATE_H

#include "expr/field.h"
#include "fem/space.h"

/* load_i += the integral of f phi_i. `degree` asks for at least that much from the rules. */
bool integrate_load(const space *s, const field *f, double t, int degree, double *load, error *err);

/* The squared L2 norms of u - exact and of its broken gradient. `exact` comes with its gradient.
 * `size` is the L2 norm of u, which tells what is mere rounding. */
bool integrate_error(const space *s, const field *exact, double t, int degree, const double *u, double size,
                     double squares[2], error *err);

#endif
