/* Newton's method on the discrete equation: the system that it sees, and the linear solver behind that. */
#ifndef GBH_SOLVER_H
#define GBH_SOLVER_H

#include "fem/equation.h"
#include "linear/linear.h"
#include "solve/newton.h"

/* The error allowed in the Euclidean norm of the unknowns: the sum of three parts, but at most `most`. */
typedef struct {
    double absolute;
    double relative;          /* times |u| */
    double of_discretization; /* times an estimate of the discretization error */
    double most;              /* 0 for no limit */
} tolerance;

/* What one solve is asked for. */
typedef struct {
    tolerance allowed;
    newton_policy policy;
    int most_iterations; /* of a linear solve, which then does not fall back on LU factors; 0 for no limit */
} goal;

typedef struct solver solver;

/* The equation must outlive it. */
solver *solver_alloc(const equation *e);
void solver_free(solver *s);

/* Solves the equation with these coefficients, from u and in its place. */
newton_history solver_solve(solver *s, coefficients c, const goal *wanted, double *u);

/* Gives the solver these coefficients, and returns its system, for another that is built on it. */
newton_system solver_system(solver *s, coefficients c, tolerance allowed);

/* Improves x as a solution of J x = f, for the equation's matrix as it stands, until this fraction of its
 * residual is left. Overwrites f. */
bool solver_improve(const solver *s, double *f, double *x, double fraction);

/* The solver for systems in the equation's matrix. It keeps its preconditioner from one solve to the next. */
linear *solver_linear(const solver *s);

/* Newton's linear systems so far. */
int64_t solver_systems(const solver *s);

/* Whether the machine or a library has failed, so that nothing else is worth trying. */
bool solver_is_broken(const solver *s);

/* Turns an iteration that has just failed into an error. */
bool solver_fail(const solver *s, const newton_history *h, error *err);

#endif
