/* When the data could do something that values at the ends of a step would not show. */
#ifndef GBH_PULSES_H
#define GBH_PULSES_H

#include "solve/discretization.h"

/* A span of time around a pulse, a front or a jump; of each there are ever shorter ones. */
typedef struct {
    double middle, length;
    const condition *of; /* NULL for the source */
    double hidden;       /* how much of that could hide in it, if the search ends there; else 0 */
} pulse;

typedef void pulse_found(void *context, const pulse *found);

/* Searches the recorded source and boundary data from 0 to `stop`. It goes no finer once more than `most`
 * spans of one length are suspect. */
void pulses_find(const discretization *d, double stop, int most, pulse_found *found, void *context);

/* How large the data at time t would make u, roughly: the largest and the sum of the unknowns after one
 * Jacobi sweep from zero, for a step of the given length. Overwrites the equation's matrix. */
bool pulses_drive(discretization *d, double t, double length, double drive[2], error *err);

#endif
