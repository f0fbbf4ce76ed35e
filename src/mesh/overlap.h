/* Cuts a cell of one mesh into simplices that each lie in one cell of another. */
#ifndef GBH_OVERLAP_H
#define GBH_OVERLAP_H

#include "mesh/locate.h"

typedef struct {
    int32_t cell, other_cell;
    double fraction;               /* of the cell's measure */
    double own[4][4], other[4][4]; /* each corner's barycentric coordinates in the two cells */
} overlap;

typedef void overlap_visitor(void *context, const overlap *piece);

/* Visits the pieces of a cell of m. One that lies in a cell of the other mesh, up to rounding, stays whole.
 * `hint` is as for locator_find; returns the hint for the next cell. */
int32_t overlap_visit(const mesh *m, int32_t cell, const locator *other, int32_t hint, overlap_visitor *visit,
                      void *context);

#endif
