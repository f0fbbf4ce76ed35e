/* Smoothed aggregation: a coarse space found from the matrix alone. */
#ifndef GBH_AGGREGATE_H
#define GBH_AGGREGATE_H

#include "linear/sparse.h"

/* The prolongation for an arranged matrix of numbers. Rows without couplings, such as those of
 * Dirichlet values, get nothing from the coarse space. */
sparse *aggregate_prolongation(const sparse *a);

#endif
