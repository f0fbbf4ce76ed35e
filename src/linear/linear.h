/* The linear solver, and all that Newton's method knows of it: another library could stand here. */
#ifndef GBH_LINEAR_H
#define GBH_LINEAR_H

#include "linear/sparse.h"

typedef struct linear linear;

/* Borrows the matrix, whose values may change between solves, and the prolongation from the
 * conforming space (NULL if there is none). Systems of up to `direct_size` unknowns are factored
 * if iteration fails on them. */
linear *linear_alloc(const sparse *a, const sparse *prolongation, int32_t direct_size);
void linear_free(linear *l);

/* Finds an x with |b - A x| <= goal. */
bool linear_solve(linear *l, const double *b, double *x, double goal);

/* After a solve: estimates the norm of A^-1 b, which is far larger for a smooth b than for a rough one.
 * Returns 0 at no cost if the matrix is so well conditioned that it makes little difference. */
double linear_estimate(linear *l, const double *b);

/* Says that the matrix is a new one, so that nothing learnt from the old is kept. */
void linear_reset(linear *l);

/* Applications of the preconditioner, in all solves so far. */
int64_t linear_iterations(const linear *l);

#endif
