/* The linear solver, and all that Newton's method knows of it: another library could stand here. */
#ifndef GBH_LINEAR_H
#define GBH_LINEAR_H

#include "linear/sparse.h"
#include "linear/status.h"

typedef struct linear linear;

/* Borrows the matrix, whose values may change between solves, and the prolongation from the
 * conforming linear space (NULL if that is the space itself). The mesh's dimension tells what an LU
 * factorization would cost; 0 rules one out. */
linear *linear_alloc(const sparse *a, const sparse *prolongation, int dim);
void linear_free(linear *l);

/* Finds an x with |b - A x| <= goal. */
bool linear_solve(linear *l, const double *b, double *x, double goal);

/* From now on a solve fails after `most` iterations, and does not fall back on factors; 0 lifts that. */
void linear_limit(linear *l, int most);

/* From now on LU factors are the first choice, as in 1D: for a small matrix that may be indefinite. */
void linear_prefer_factors(linear *l);

/* How the last solve ended. */
linear_status linear_outcome(const linear *l);

/* After a solve: estimates the norm of A^-1 b, which is far larger for a smooth b than for a rough one.
 * Returns 0 at no cost if the matrix is so well conditioned that it makes little difference. */
double linear_estimate(linear *l, const double *b);

/* Says that the matrix is a new one, so that nothing learnt from the old is kept. */
void linear_reset(linear *l);

/* Applications of the preconditioner, in all solves so far. */
int64_t linear_iterations(const linear *l);

#endif
