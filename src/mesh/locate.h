/* Finds the cell that holds a point. */
#ifndef GBH_LOCATE_H
#define GBH_LOCATE_H

#include "mesh/mesh.h"

typedef struct locator locator;

/* The mesh must outlive the locator. */
locator *locator_alloc(const mesh *m);
void locator_free(locator *l);

/* Returns the cell and the point's barycentric coordinates in it, or -1 outside the mesh. A point on a
 * facet, up to rounding, is inside. `hint` is a cell to try first, or -1. Threads may share a locator. */
int32_t locator_find(const locator *l, const double point[3], int32_t hint, double lambda[4]);

/* A cell other than `except` that holds the point, or -1. */
int32_t locator_find_other(const locator *l, const double point[3], int32_t except);

/* Whether the point is in the mesh, or is so but for `slack` times the size of the mesh's coordinates.
 * It is then moved inside. */
bool locator_snap(const locator *l, double slack, double point[3]);

/* A point's barycentric coordinates in any cell, and how far rounding may have moved each. */
void locator_coordinates(const locator *l, int32_t cell, const double point[3], double lambda[4],
                         double slack[4]);

typedef void cell_visitor(void *context, int32_t cell);

/* Visits the cells whose bounding boxes overlap that of a cell of another mesh. */
void locator_visit_near(const locator *l, const mesh *m, int32_t cell, cell_visitor *visit, void *context);

#endif
