/* The penalty below which DG's diffusion form stops being coercive on a given mesh. */
#ifndef GBH_THRESHOLD_H
#define GBH_THRESHOLD_H

#include "fem/equation.h"

/* Approached from below, to about three digits. Overwrites the Jacobian. */
double threshold_find(const equation *e);

#endif
