/* Backward Euler for du/dt + (the steady terms) + v = f and dv/dt = epsilon (u - rho v). */
#ifndef GBH_STEPPING_H
#define GBH_STEPPING_H

#include "solve/run.h"

/* One step from the run's time to t. After a failure the run stays where it was. */
bool stepping_advance(run *r, double t, error *err);

#endif
