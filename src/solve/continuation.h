/* Ways to a steady solution: Newton's method, and two kinds of continuation for where it does not arrive. */
#ifndef GBH_CONTINUATION_H
#define GBH_CONTINUATION_H

#include "solve/solver.h"

typedef struct {
    bool arrived;
    int earlier_steps;   /* of Newton's method, before */
    newton_history last; /* the last iteration */
} attempt;

/* Improves u in place. `e` is the steady equation, with its data loaded. */
typedef attempt route(solver *s, const equation *e, const goal *wanted, double *u);

route newton_alone;

/* Natural parameter continuation: solves with a large nu, where diffusion rules, and lowers it to the
 * model's. */
route continue_in_nu;

/* Pseudo-transient continuation: lets u relax by backward Euler steps that grow. It finds a stable solution.
 */
route continue_in_time;

#endif
