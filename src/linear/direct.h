/* Sparse LU factorization, by UMFPACK. */
#ifndef GBH_DIRECT_H
#define GBH_DIRECT_H

#include "linear/sparse.h"

typedef struct direct direct;

/* NULL if the matrix is singular or its factors do not fit. */
direct *direct_alloc(const sparse *a);
void direct_free(direct *d);

void direct_solve(const direct *d, const double *b, double *x);

#endif
