/* The distance between two discrete functions, on two meshes of one domain. */
#ifndef GBH_DIFFERENCE_H
#define GBH_DIFFERENCE_H

#include "fem/space.h"

typedef struct {
    double squares[2]; /* of the L2 norms of the difference and of its broken gradient */
    double largest;
} difference;

difference difference_norms(const space *s, const double *u, const space *coarse, const double *coarse_u);

/* The largest distance at the vertices of the coarse mesh, where each function is the mean over the cells
 * that meet. NaN if the other mesh does not hold them all. */
double difference_at_vertices(const space *s, const double *u, const space *coarse, const double *coarse_u);

#endif
