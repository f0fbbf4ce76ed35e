/* The largest modulus of a polynomial on a simplex, by branch and bound in the Bernstein basis (Garloff,
 * Interval Mathematics 1985, LNCS 212). */
#ifndef GBH_BERNSTEIN_H
#define GBH_BERNSTEIN_H

#include "fem/element.h"

typedef struct {
    element nodes;                               /* a coefficient has the multi-index of a node */
    double from[MOST_FUNCTIONS][MOST_FUNCTIONS]; /* the values at the nodes to the coefficients */
    int8_t moved[4][4][MOST_FUNCTIONS];          /* [i][j][n]: index n plus e_i - e_j, or -1 */
} bernstein;

bernstein bernstein_make(int dim, int degree);

/* The greater of `known` and the largest |p|, for the p with these values at the nodes. */
double bernstein_largest(const bernstein *b, const double *value, double known);

#endif
