/* The two linear-algebraic parts of pseudo-arclength continuation for F(u, p) = 0 (Keller, 1977): the
 * corrector and the tangent. A point x has the unknowns of u, and then p. */
#ifndef GBH_ARCLENGTH_H
#define GBH_ARCLENGTH_H

#include "solve/solver.h"

typedef struct {
    solver *s;
    const equation *e;
    bool (*pose)(void *context, double p); /* gives e the coefficients and the data of p, if there are any */
    void *context;
    double increment; /* of p, for the difference quotient that stands for dF/dp */
} family;

/* Newton's method for F = 0 within the hyperplane through x that has this normal. */
newton_history arclength_correct(const family *f, const goal *wanted, const double *normal, double *x);

/* Sets the tangent at a solution x to (du/dp, 1). */
bool arclength_tangent(const family *f, const double *x, double *tangent);

#endif
