/* A state at its latest times, and what an implicit step takes from those. */
#ifndef GBH_TRAJECTORY_H
#define GBH_TRAJECTORY_H

#include "solve/history.h"
#include "solve/state.h"

/* A step writes the derivatives as du/dt = rate (u - past) and dv/dt = rate (v - past_v). */
typedef struct {
    history u, v;
    double *past, *past_v; /* the second is NULL without gating */
} trajectory;

/* It keeps so many values of u and of v. */
trajectory trajectory_alloc(int32_t size, bool gating, int depth, int depth_of_v);
void trajectory_free(const trajectory *path);

/* `afresh` forgets the earlier states, as after a jump. */
void trajectory_add(trajectory *path, const state *now, bool afresh);

/* Interpolates the newest `terms` states. */
void trajectory_value(const trajectory *path, int terms, double t, state *at);

/* Sets `past` and `past_v` for BDF of this order at time t, and returns the rate. */
double trajectory_derivative(const trajectory *path, int order, double t);

/* The new v is of_past past_v + of_u u. */
typedef struct {
    double of_past, of_u;
} gating_update;

/* With that, du/dt + v has the form rate (u - past) too, for another rate and another past. */
gating_update trajectory_eliminate_v(const trajectory *path, const problem *p, double *rate);

#endif
