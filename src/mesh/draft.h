/* Private to the module. Files, refinement and bisection each write a draft: points, cells and marked
 * facets, with no adjacency. One builder turns any draft into a mesh. */
#ifndef GBH_DRAFT_H
#define GBH_DRAFT_H

#include "mesh/arithmetic.h"
#include "mesh/mesh.h"

typedef struct {
    int dim, groups;
    int32_t vertices, cells, marks;
    double (*point)[3];
    int32_t *vertex;   /* dim + 1 for each cell, in any order */
    int32_t *mark;     /* dim vertices for each marked facet, group after group */
    mesh_group *group; /* `count` is the group's number of marks; `facet` is unset */
} draft;

/* Makes the mesh, which takes over the draft's arrays. Marks that are not on the boundary are dropped
 * with a note. If a facet has more than two cells, the sides after the second join the first one-way. */
mesh *draft_build(const draft *d);

/* Puts cell former[c] in place c, unless `former` is NULL, and numbers the vertices as the cells meet them.
 * Drops unused vertices. */
void draft_number_vertices(draft *d, const int32_t *former);

/* The same, with the cells sorted along a space-filling curve and repeated ones dropped. Returns the former
 * number of each cell, for the caller to free. */
int32_t *draft_renumber(draft *d);

/* Refuses cells that are flat or overlap and facets with three cells, and notes cracks. `label` is what
 * the user calls each cell. */
bool mesh_check(mesh *m, const int64_t *label, error *err);

#endif
