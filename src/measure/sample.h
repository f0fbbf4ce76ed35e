/* A discrete function at points that are not its own. */
#ifndef GBH_SAMPLE_H
#define GBH_SAMPLE_H

#include "expr/places.h"
#include "expr/range.h"
#include "fem/space.h"
#include "mesh/locate.h"

typedef struct {
    double value, gradient[3];
    int32_t cell; /* one that holds the point */
} sample;

/* u at x: the mean over the cells that meet there, or NaN outside the mesh. `hint` is a cell to try first,
 * or -1; it is left at the one that was found. */
sample sample_at(const space *s, const double *u, const locator *finder, const double x[3], int32_t *hint);

/* A continuous u, or a derivative of it, at very many points. Each is taken in one of the cells that hold it,
 * which is marked in `used`. */
void sample_on(const space *s, const double *u, const places *where, partial d, double *values, bool *used);

/* Of u at the nodes of a cell. */
range sample_range(const space *s, const double *u, int32_t cell);

/* Interpolates u in another space on the same domain. A node that u's mesh does not hold gets 0. */
void sample_transfer(const space *from, const double *u, const space *to, double *out);

/* Raises each cell's `most` to the largest distance, at its nodes, between u and its
 * interpolant of a lower degree. That is small only where the mesh resolves u. */
void sample_interpolation_error(const space *s, const double *u, int degree, double *most);

#endif
