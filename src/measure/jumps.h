/* The jumps of a discrete function and of its normal derivative across interior facets. */
#ifndef GBH_JUMPS_H
#define GBH_JUMPS_H

#include "fem/space.h"

/* On side f of the pack of cells from `first` on. The jumps are zero on the boundary. */
typedef struct {
    int32_t first;
    int f;
    pack area;
    pack value; /* the mean of [u]^2 over the side */
    pack slope; /* that of [du/dn]^2, if it was asked for */
    pack width; /* with `slope`: the heights of the two cells over the side, added up */
} jumps;

/* Calls for different threads have different chunk indices. */
typedef void jumps_visitor(void *context, int chunk_index, const jumps *found);

/* Visits each side of each cell, so every facet twice; or, if there are more than `most` packs of cells, the
 * sides of so many, scattered over the mesh. Returns the number of cells visited, roughly in that case. */
int32_t jumps_visit(const space *s, const double *u, bool with_slope, int32_t most, jumps_visitor *visit,
                    void *context);

/* The same with the slopes, for u / unit. */
int32_t jumps_visit_in_unit(const space *s, const double *u, double unit, int32_t most, jumps_visitor *visit,
                            void *context);

#endif
