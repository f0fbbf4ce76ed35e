/* Fields as a VTK unstructured grid, for ParaView and meshio. */
#ifndef GBH_VTU_H
#define GBH_VTU_H

#include "fem/space.h"

/* Writes u, and v unless it is NULL. CR and DG get a point for each corner, and so keep their jumps.
 * On failure errno has the cause. */
bool vtu_write(const char *path, const space *s, const double *u, const double *v);

#endif
