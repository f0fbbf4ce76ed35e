/* du/dt as the equation gives it, from u and its derivatives in space. */
#ifndef GBH_RATE_H
#define GBH_RATE_H

#include "expr/sampling.h"
#include "solve/problem.h"

typedef struct {
    const double *u, *drift, *laplacian; /* at each point; the drift is b . grad u */
} jets;

/* Leaves out v and any kernel. */
bool rate_of_change(const problem *p, const places *where, double t, jets at, double *rate, error *err);

#endif
