#include "fem/boundary.h"

#include <string.h>

#include "base/memory.h"

double side_area(const space *s, int32_t side, double normal[3])
{
    const int32_t cell = side / s->corners;
    const shape *own = &s->shapes[cell / LANES];
    double length = 0;
    for (int k = 0; k < 3; k++) { /* -grad lambda points outwards, and is as long as 1 / height */
        normal[k] = -own->gradient[k][side % s->corners][cell % LANES] / s->slope;
        length += normal[k] * normal[k];
    }
    length = sqrt(length);
    for (int k = 0; k < 3; k++)
        normal[k] /= length;
    return s->dim * own->volume[cell % LANES] * length;
}

bool side_evaluate(const space *s, int32_t side, const rule *r, evaluator *e, error *err)
{
    const int f = side % s->corners;
    const int32_t *vertex = s->m->vertex + side - f;
    const double *origin = s->m->point[vertex[side_corner(f, 0)]];
    for (int k = 0; k < s->dim; k++) { /* by differences, so that on the side x = 1, x is exactly 1 */
        double edge[3] = {0};
        for (int j = 1; j < s->dim; j++)
            edge[j] = s->m->point[vertex[side_corner(f, j)]][k] - origin[k];
        for (int q = 0; q < r->count; q++)
            e->point[k].points[q] = origin[k] + r->lambda[q][1] * edge[1] + r->lambda[q][2] * edge[2];
    }
    return evaluator_run_checked(e, r->count, err);
}

/* The node of the unknown at a corner, or -1 if it has none. */
static int32_t node_of(const space *s, int32_t corner)
{
    if (s->kind != METHOD_CR)
        return s->m->vertex[corner];
    return s->m->across[corner] < 0 ? -1 - s->m->across[corner] : -1;
}

static void find_fixed(boundary *b)
{
    const space *s = b->s;
    const mesh *m = s->m;
    b->nodes = s->kind == METHOD_CR ? m->boundary_facets : m->vertices;
    b->held_by = NEW(int, b->nodes);
    b->node_value = NEW(double, b->nodes);
    b->is_fixed = NEW(bool, s->dofs);
    b->fixed = memory_reserve((size_t)s->dofs, sizeof(fixed_unknown));
    for (int32_t node = 0; node < b->nodes; node++)
        b->held_by[node] = -1;
    if (b->weak)
        return;
    for (int32_t facet = 0; facet < m->boundary_facets; facet++) {
        const int32_t side = m->boundary[facet], f = side % s->corners;
        for (int k = 0; k < s->dim && boundary_is_dirichlet(b, facet); k++) {
            const int32_t node = s->kind == METHOD_CR ? facet : m->vertex[side - f + side_corner(f, k)];
            if (b->taken_by[facet] > b->held_by[node])
                b->held_by[node] = b->taken_by[facet];
        }
    }
    for (int32_t corner = 0; corner < m->cells * s->corners; corner++) {
        const int32_t node = node_of(s, corner);
        if (node >= 0 && b->held_by[node] >= 0 && !b->is_fixed[s->dof[corner]]) {
            b->is_fixed[s->dof[corner]] = true;
            b->fixed[b->fixed_count++] = (fixed_unknown){s->dof[corner], node};
        }
    }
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
    const int least = s->dim == 2 ? 23 : 11, most = 21; /* 11 x 11 points fit a batch */
    b->facet_rule = rule_alloc(s->dim - 1, degree < least                 ? least
                                           : s->dim == 3 && degree > most ? most
                                                                          : degree);
    if (b->weak)
        b->data = NEW(double, (ptrdiff_t)m->boundary_facets * b->facet_rule.count);
    find_fixed(b);
    return b;
}

void boundary_free(boundary *b)
{
    if (!b)
        return;
    rule_free(&b->facet_rule);
    void *arrays[] = {b->condition, b->taken_by, b->data, b->held_by, b->node_value, b->is_fixed, b->fixed};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        memory_free(arrays[i]);
    memory_free(b);
}

static bool evaluate_node(const boundary *b, int32_t node, evaluator *e, error *err)
{
    const space *s = b->s;
    if (s->kind == METHOD_CR) {
        double centroid[1][4] = {{0, 1.0 / s->dim, 1.0 / s->dim}};
        return side_evaluate(s, s->m->boundary[node], &(rule){1, NULL, centroid}, e, err);
    }
    for (int k = 0; k < 3; k++)
        e->point[k].points[0] = s->m->point[node][k];
    return evaluator_run_checked(e, 1, err);
}

/* load_i += the integral of g phi_i over the side */
static void add_neumann(const boundary *b, int32_t side, const evaluator *e, double nu, double *load)
{
    const space *s = b->s;
    const rule *r = &b->facet_rule;
    const int f = side % s->corners;
    double normal[3];
    const double area = side_area(s, side, normal);
    for (int q = 0; q < r->count; q++) {
        double g = e->f->outputs == 1 ? e->value[0]->points[q] : 0;
        for (int k = 0; k < 3 && e->f->outputs > 1; k++)
            g += nu * normal[k] * e->value[k + 1]->points[q];
        g *= area * r->weight[q];
        load[s->dof[side]] += g * s->offset;
        for (int k = 0; k < s->dim; k++)
            load[s->dof[side - f + side_corner(f, k)]] += g * (s->offset + s->slope * r->lambda[q][k]);
    }
}

static bool update_condition(boundary *b, int i, evaluator *e, double nu, double *load, error *err)
{
    const mesh *m = b->s->m;
    const size_t count = (size_t)b->facet_rule.count;
    for (int32_t node = 0; node < b->nodes; node++)
        if (b->held_by[node] == i) {
            if (!evaluate_node(b, node, e, err))
                return false;
            b->node_value[node] = e->value[0]->points[0];
        }
    for (int32_t facet = 0; facet < m->boundary_facets; facet++)
        if (b->taken_by[facet] == i && (b->weak || b->condition[i].neumann)) {
            if (!side_evaluate(b->s, m->boundary[facet], &b->facet_rule, e, err))
                return false;
            if (b->condition[i].neumann)
                add_neumann(b, m->boundary[facet], e, nu, load);
            else
                memcpy(b->data + (size_t)facet * count, e->value[0]->points, count * sizeof(double));
        }
    return true;
}

bool boundary_update(boundary *b, double t, double nu, double *load, error *err)
{
    bool ok = true;
    for (int i = 0; ok && i < b->conditions; i++) {
        evaluator e = evaluator_open(b->condition[i].data, t);
        ok = update_condition(b, i, &e, nu, load, err);
        evaluator_close(&e);
    }
    return ok;
}
