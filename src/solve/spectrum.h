/* The rightmost eigenvalues of the equation linearized about u. A disturbance exp(s t) w has -J w = s M w. */
#ifndef GBH_SPECTRUM_H
#define GBH_SPECTRUM_H

#include "fem/equation.h"
#include "linear/linear.h"

typedef struct {
    double shift;     /* above 0, and above the real part of every s */
    double radius;    /* every s within this distance of the shift is wanted, as often as it is repeated */
    int least;        /* and at least so many of the nearest */
    double tolerance; /* of s, beside its distance from the shift; its square, for a self-adjoint J */
} spectrum_window;

typedef struct {
    double rate, frequency; /* the real and the imaginary part of s */
    double *w;              /* of a complex pair, one has the real part and the other the imaginary part */
} mode;

typedef struct {
    int count;  /* 0 after a failure */
    mode *mode; /* by falling rate */
} spectrum;

/* Overwrites the equation's matrix, which is the solver's. */
spectrum spectrum_find(const equation *e, linear *solver, const double *u, spectrum_window window);
void spectrum_free(const spectrum *s);

#endif
