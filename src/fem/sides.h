/* What DG's facet terms need to know of the sides of each cell. */
#ifndef GBH_SIDES_H
#define GBH_SIDES_H

#include "fem/boundary.h"

/* One side of eight cells in a row. Functions outside are numbered like those inside: j is the one at
 * the same vertex, and the side's own number goes to the far vertex. */
typedef struct {
    pack share;    /* of this cell in the mean gradient: 1/2, 1 on a Dirichlet facet, 0 without terms */
    pack penalty;  /* area / h, doubled on a Dirichlet facet */
    pack flow;     /* area (n_1 + ... + n_d) */
    pack outer[4]; /* area dphi_j/dn / 2, for the functions outside */
    int32_t outside[4][LANES]; /* their unknowns; those inside on the boundary */
} side_pack;

typedef struct {
    side_pack *side;  /* [cell / LANES * corners + side] */
    uint8_t *carries; /* likewise: the lanes that have Dirichlet terms, as bits */
    double safe;      /* a penalty above this makes the form coercive, by a bound for each cell */
} sides;

/* h is the mean of the cells' diameters if `by_cell`, otherwise the facet's. */
sides sides_alloc(const boundary *b, bool by_cell);
void sides_free(const sides *all);

#endif
