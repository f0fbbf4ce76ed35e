/* Newton's method for a solution other than those that are known: the deflation of Farrell, Birkisson and
 * Funke (SIAM J. Sci. Comput. 37, 2015). It solves m(u) F(u) = 0, with their power 2 and shift 1:
 *
 *     m(u) = the product over the known u_i of (1 + 1 / |u - u_i|^2).
 */
#ifndef GBH_DEFLATION_H
#define GBH_DEFLATION_H

#include "solve/newton.h"

typedef struct {
    int count;
    const double *const *known;
    const double *weight; /* |v|^2 is the sum of weight v^2 */
} deflation;

/* As newton_solve_once. */
newton_history deflation_solve(newton_system plain, const deflation *d, const newton_policy *policy,
                               double *u);

#endif
