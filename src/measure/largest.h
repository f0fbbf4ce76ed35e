/* The largest error over the domain. */
#ifndef GBH_LARGEST_H
#define GBH_LARGEST_H

#include "integrate/piece.h"

/* The largest |u - exact|. Sets `doubtful` if a larger one could hide. */
double largest_error(const space *s, const field *exact, double t, const double *u, bool *doubtful);

#endif
