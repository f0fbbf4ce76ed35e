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

/* How the initial conditions enter the space: by default as their L2 projections. */
typedef struct {
    bool at_nodes;   /* as their interpolants */
    const double *u; /* u has entered it already, as this */
} beginning;

/* Sets u and v to their initial conditions, whose integrals count in d->doubtful. */
bool state_start(const state *now, discretization *d, beginning how, error *err);

/* u = the L2 projection of f at t = 0, only as closely as a first guess needs. */
bool state_guess(const discretization *d, const field *f, double *u, error *err);

#endif
