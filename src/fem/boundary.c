#include "fem/boundary.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

#include "base/memory.h"

/* Lists the nodes of a Dirichlet facet. `place` has one more than each one's place in the list. */
static void hold_facet(boundary *b, int32_t facet, const int32_t *number, int32_t *place)
{
    const space *s = b->s;
    const int32_t cell = s->m->boundary[facet] / s->corners, f = s->m->boundary[facet] % s->corners;
    for (int j = 0; j < s->basis.size; j++) {
        if (s->basis.node[j][f] != 0)
            continue;
        int32_t *listed = &place[number[cell * s->basis.size + j]];
        if (!*listed) {
            space_point(s, cell, s->basis.node[j], b->node[b->nodes].x);
            *listed = ++b->nodes;
        }
        if (b->taken_by[facet] > b->node[*listed - 1].condition)
            b->node[*listed - 1].condition = b->taken_by[facet];
    }
}

/* Every unknown at a node of a Dirichlet facet is fixed: for DG, also in cells that only touch it. */
static void find_fixed(boundary *b)
{
    const space *s = b->s;
    const int32_t entries = s->m->cells * s->basis.size;
    int32_t *joined = s->kind == METHOD_DG ? NEW(int32_t, entries) : NULL;
    int32_t *place = NEW(int32_t, joined ? space_join(s->m, &s->basis, joined) : s->dofs);
    const int32_t *number = joined ? joined : s->dof;
    b->node = NEW(held_node, (ptrdiff_t)s->m->boundary_facets * s->basis.size);
    for (int32_t facet = 0; facet < s->m->boundary_facets; facet++)
        if (boundary_is_dirichlet(b, facet))
            hold_facet(b, facet, number, place);
    b->node_value = NEW(double, b->nodes);
    b->fixed = memory_reserve((size_t)s->dofs, sizeof(fixed_unknown));
    for (int32_t i = 0; i < entries; i++)
        if (place[number[i]] && !b->is_fixed[s->dof[i]]) {
            b->is_fixed[s->dof[i]] = true;
            b->fixed[b->fixed_count++] = (fixed_unknown){s->dof[i], place[number[i]] - 1};
        }
    memory_free(place);
    memory_free(joined);
}

/* The polynomials on a facet whose moments against the trace element are those of the identity. */
static void find_duals(boundary *b)
{
    const tabulation t = tabulate(&b->trace, &b->facet_rule, -1);
    const size_t size = (size_t)t.size;
    double *gram = NEW(double, size *size);
    b->dual = NEW(double, t.r.count *t.size);
    for (int q = 0; q < t.r.count; q++)
        for (size_t i = 0; i < size * size; i++)
            gram[i] += t.r.weight[q] * tabulation_at(&t, q)[i / size] * tabulation_at(&t, q)[i % size];
    gsl_matrix_view matrix = gsl_matrix_view_array(gram, size, size);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    for (int q = 0; q < t.r.count; q++) {
        gsl_vector_view row = gsl_vector_view_array(b->dual + q * t.size, size);
        memcpy(row.vector.data, tabulation_at(&t, q), size * sizeof(double));
        gsl_linalg_cholesky_svx(&matrix.matrix, &row.vector);
    }
    memory_free(gram);
    tabulation_free(&t);
}

boundary *boundary_alloc(const space *s, int conditions, const condition *list, bool weak, int degree)
{
    const mesh *m = s->m;
    boundary *b = NEW(boundary, 1);
    *b = (boundary){.s = s, .conditions = conditions, .weak = weak && s->kind == METHOD_DG, .steady = true};
    b->condition = memcpy(NEW(condition, conditions), list, (size_t)conditions * sizeof *list);
    b->taken_by = NEW(int, m->boundary_facets);
    for (int i = 0; i < conditions; i++) {
        b->steady &= list[i].data->steady;
        for (int32_t k = 0; i > 0 && k < m->group[list[i].group].count; k++)
            b->taken_by[m->group[list[i].group].facet[k]] = i;
    }
    const int k = s->basis.degree, most = s->dim == 3 ? 6 : MOST_DEGREE; /* as elements go */
    b->degree = degree;
    b->trace = element_make(s->dim - 1, k + 2 < most ? k + 2 : most, false);
    b->facet_rule = rule_alloc(s->dim - 1, (int)fmax(degree, s->dim < 3 ? fmax(23, 2 * k + 7) : 6 + 4 * k));
    find_duals(b);
    for (int f = 0; f < s->corners; f++)
        b->side[f] = tabulate(&s->basis, &b->facet_rule, f);
    b->is_fixed = NEW(bool, s->dofs);
    if (b->weak)
        b->data = NEW(double, (ptrdiff_t)m->boundary_facets * b->facet_rule.count);
    else
        find_fixed(b);
    return b;
}

void boundary_free(boundary *b)
{
    if (!b)
        return;
    rule_free(&b->facet_rule);
    EACH (f, 4)
        tabulation_free(&b->side[f]);
    void *arrays[] = {b->condition, b->taken_by,   b->dual,     b->data,
                      b->node,      b->node_value, b->is_fixed, b->fixed};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        memory_free(arrays[i]);
    memory_free(b);
}
