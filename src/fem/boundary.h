/* Boundary conditions, and their data at one time. */
#ifndef GBH_BOUNDARY_H
#define GBH_BOUNDARY_H

#include "expr/field.h"
#include "fem/space.h"

/* Neumann data with a gradient stands for nu times its normal derivative. */
typedef struct {
    int group; /* of the mesh */
    bool neumann;
    const field *data;
} condition;

typedef struct {
    int32_t dof, node;
} fixed_unknown;

typedef struct {
    int condition;
    double x[3];
} held_node;

typedef struct {
    const space *s;
    int conditions;
    condition *condition;
    int *taken_by; /* by boundary facet: its condition */
    bool weak;     /* DG's Dirichlet facet terms take the place of fixed unknowns */
    int degree;    /* the least of the rules */
    element trace; /* on a facet, the data's projection onto these polynomials stands for the data */
    rule facet_rule;
    double *dual; /* by point of that rule: what each moment, over the facet's size, adds to the projection */
    tabulation side[4]; /* the element at that rule's points */
    double *data;       /* with `weak`, by boundary facet: g at the points of the rule */
    int32_t nodes;      /* the points where strong values are held */
    held_node *node;
    double *node_value; /* by node: g */
    bool *is_fixed;     /* by unknown */
    int32_t fixed_count;
    fixed_unknown *fixed;
    bool steady; /* no data depends on time */
} boundary;

/* The first condition has no group and takes the facets that the others leave. Where Dirichlet
 * conditions meet, the later one holds. `degree` asks for at least that much from the rule. */
boundary *boundary_alloc(const space *s, int conditions, const condition *list, bool weak, int degree);
void boundary_free(boundary *b);

static inline bool boundary_is_dirichlet(const boundary *b, int32_t facet)
{
    return !b->condition[b->taken_by[facet]].neumann;
}

/* g at point q of the rule on side f, in the given lanes of the pack of cells from `first` on. */
KERNEL pack boundary_data(const boundary *b, int32_t first, int f, unsigned lanes, int q)
{
    pack g = {0};
    LANES_OF (l)
        if (lanes >> l & 1) {
            const ptrdiff_t facet = -1 - b->s->m->across[(first + l) * b->s->corners + f];
            g[l] = b->data[facet * b->facet_rule.count + q];
        }
    return g;
}

#endif
