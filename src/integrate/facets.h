/* The boundary data at one time: values at the fixed nodes, and integrals over the facets. */
#ifndef GBH_FACETS_H
#define GBH_FACETS_H

#include "fem/boundary.h"

/* Evaluates the Dirichlet data at time t, and adds the Neumann data's terms to `load`. Sets `doubtful`
 * as integrate does. */
bool facets_update(boundary *b, double t, double nu, double *load, bool *doubtful, error *err);

/* The Dirichlet data at the fixed nodes alone. */
bool facets_update_nodes(boundary *b, double t, error *err);

/* Lists the sides that a condition takes, and returns how many. */
int32_t facets_of(const boundary *b, int condition, int32_t *sides);

/* The field to integrate over these sides. A case may well test `x == 1` there, which a recording cannot see:
 * if the function itself disagrees on any side, the copy that is returned calls it at every point. */
field facets_field(const space *s, const int32_t *sides, int32_t count, const field *f, double t);

#endif
