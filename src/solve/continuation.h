/* Ways to a steady solution when Newton's method does not reach it from the first guess. */
#ifndef GBH_CONTINUATION_H
#define GBH_CONTINUATION_H

#include "solve/newton.h"

/* Each starts from u and returns its last attempt, whose `counted` then includes all earlier steps. */

/* Solves with a large nu, where diffusion rules, and lowers it to the model's. */
attempt continue_in_nu(newton *n, double *u, accuracy goal);

/* Lets u relax under the time-dependent equation, in growing steps. This finds a stable solution. */
attempt continue_in_time(newton *n, double *u, accuracy goal);

#endif
