/* The discrete solution at one time, and how data become one. */
#ifndef GBH_STATE_H
#define GBH_STATE_H

#include "solve/discretization.h"

typedef struct {
    double t;
    double *u, *v; /* v is NULL without gating */
} state;

/* Zero at t = 0. */
state state_alloc(const discretization *d);
void state_free(const state *now);

/* Sets u and v to the L2 projections of their initial conditions, whose integrals count in d->doubtful. */
bool state_start(const state *now, discretization *d, error *err);

/* u = the L2 projection of f at t = 0, only as closely as a first guess needs. */
bool state_guess(const discretization *d, const field *f, double *u, error *err);

#endif
