/* Newton's steps as the paper counts them, read from a finished iteration. */
#ifndef GBH_COUNTS_H
#define GBH_COUNTS_H

#include "solve/newton.h"

/* The paper counts its steps to this, and does not say in which norm. */
static const double COUNTS_TOLERANCE = 1e-6;

/* The steps until the residual met it, absolutely or relative to the first; all, if it never did. */
int counts_by_residual(const newton_history *h);

/* The steps until one changed no unknown by more, that one included. An iteration that converged before so
 * small a step would have shown it by the next, which is counted. */
int counts_by_update(const newton_history *h);

#endif
