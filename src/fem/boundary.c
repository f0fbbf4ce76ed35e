#include "fem/boundary.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

#include "base/memory.h"
#include "integrate/integrate.h"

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

static bool update_nodes(boundary *b, int i, double t, error *err)
{
    evaluator e = evaluator_open(b->condition[i].data, t);
    bool ok = true;
    for (int32_t node = 0; ok && node < b->nodes; node++)
        if (b->node[node].condition == i) {
            EACH (k, 3)
                e.point[k].points[0] = b->node[node].x[k];
            ok = evaluator_run_checked(&e, 1, err);
            b->node_value[node] = ok ? e.value[0]->points[0] : 0;
        }
    evaluator_close(&e);
    return ok;
}

field boundary_field(const space *s, const int32_t *sides, int32_t count, const field *f, double t)
{
    const region over = region_of_sides(s, sides, count, f, t);
    field own = *f;
    evaluator e = evaluator_open(f, t);
    for (int32_t item = 0; item < count && own.recorded && f->call && f->outputs == 1; item++) {
        double x[3][4];
        piece_corners(&over, (const piece[]){piece_whole(item)}, x);
        EACH (k, 3) /* some point inside, off any line that a case would name */
            e.point[k].points[0] =
                x[k][0] + M_LOG10E * (x[k][over.dim] - x[k][0]) + M_1_PI * (x[k][over.dim / 2] - x[k][0]);
        own.recorded = evaluator_agrees(&e);
    }
    evaluator_close(&e);
    return own;
}

/* Puts g at the rule's points on one side into `data`, or adds the integrals of g phi_j to `load`. */
static void use_moments(const boundary *b, int32_t side, const double *moment, double factor, double *load)
{
    const space *s = b->s;
    const int32_t facet = -1 - s->m->across[side], *dof = s->dof + side / s->corners * s->basis.size;
    const bool dirichlet = boundary_is_dirichlet(b, facet);
    factor /= dirichlet ? side_area(s, side, (double[3]){0}) : 1;
    for (int q = 0; q < b->facet_rule.count; q++) {
        double g = 0;
        for (int i = 0; i < b->trace.size; i++)
            g += factor * moment[i] * b->dual[q * b->trace.size + i];
        if (dirichlet)
            b->data[(ptrdiff_t)facet * b->facet_rule.count + q] = g;
        for (int j = 0; !dirichlet && j < s->basis.size; j++)
            load[dof[j]] += b->facet_rule.weight[q] * g * tabulation_at(&b->side[side % s->corners], q)[j];
    }
}

static bool update_facets(const boundary *b, int i, double t, double nu, double *load, bool *doubtful,
                          error *err)
{
    const mesh *m = b->s->m;
    int32_t *sides = memory_reserve((size_t)m->boundary_facets, sizeof *sides), count = 0;
    for (int32_t facet = 0; facet < m->boundary_facets; facet++)
        if (b->taken_by[facet] == i)
            sides[count++] = m->boundary[facet];
    const field g = boundary_field(b->s, sides, count, b->condition[i].data, t);
    const integrand what = {region_of_sides(b->s, sides, count, &g, t), MOMENTS, &b->trace, NULL, NULL};
    double *moment = integrate(&what, b->degree, doubtful, err);
    for (int32_t k = 0; moment && k < count; k++)
        use_moments(b, sides[k], moment + k * b->trace.size, g.outputs > 1 ? nu : 1, load);
    memory_free(moment);
    memory_free(sides);
    return moment != NULL;
}

bool boundary_update(boundary *b, double t, double nu, double *load, bool *doubtful, error *err)
{
    bool ok = true;
    for (int i = 0; ok && i < b->conditions; i++)
        ok = b->weak || b->condition[i].neumann ? update_facets(b, i, t, nu, load, doubtful, err)
                                                : update_nodes(b, i, t, err);
    return ok;
}
