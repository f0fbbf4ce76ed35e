/* The function through values on a grid: a trigonometric polynomial along each periodic axis, and a
 * not-a-knot cubic spline along any other. */
#ifndef GBH_INTERPOLANT_H
#define GBH_INTERPOLANT_H

#include "expr/bound.h"
#include "expr/places.h"

typedef struct interpolant interpolant;

/* The nodes rise along each axis. With a period above 0 they divide one evenly; else there are two or more.
 * It copies all that it is given. */
interpolant *interpolant_alloc(const places *nodes, const double period[3], const double *values);
void interpolant_free(interpolant *f);

void interpolant_values(const interpolant *f, const places *where, partial d, double *values);

/* Over the region in which the coordinates have these bounds. */
bound interpolant_bound(const interpolant *f, const bound x[3]);

#endif
