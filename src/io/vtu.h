/* Fields as a VTK unstructured grid, for ParaView and meshio. */
#ifndef GBH_VTU_H
#define GBH_VTU_H

#include "fem/space.h"

/* Writes u; and v, and `unit` times the roots of the cells' squared indicators, unless they are NULL. Above
 * degree 1 the cells are VTK's Lagrange ones. CR and DG give each cell points of its own, and so keep their
 * jumps. On failure errno has the cause. */
bool vtu_write(const char *path, const space *s, const double *u, const double *v, const double *squares,
               double unit);

#endif
