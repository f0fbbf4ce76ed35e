/* Norms and other numbers that describe a discrete function. */
#ifndef GBH_NORMS_H
#define GBH_NORMS_H

#include "fem/equation.h"

typedef struct {
    double integral, l2, gradient; /* the last two are L2 norms */
    double power;                  /* the integral of |u|^(2 delta + 2) */
    double min, max;               /* over the unknowns */
} figures;

figures norms_figures(const equation *e, const double *u);

/* The largest cell Peclet number: (the speed) (the cell's extent in b . x) / (2 nu degree). */
double norms_peclet(const equation *e, const double *u);

/* The fastest that the flow is compressed: the greatest of minus its divergence, or 0. */
double norms_compression(const equation *e, const double *u);

/* DG: the integral of the squared jump of u - exact, over all facets; then the same over h. */
bool norms_jumps(const equation *e, const field *exact, double t, const double *u, double squares[2],
                 bool *doubtful, error *err);

#endif
